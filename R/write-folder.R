# Writing a set of files all or nothing.

# Calls `write(staging)` on an empty folder, then moves what it wrote into `dir`. `earlier` are the
# paths within `dir` that this kind of result consists of: they are protected unless `overwrite`,
# and then replaced or removed. No other file in `dir` is touched. Returns the new paths.
write_folder <- function(dir, overwrite, earlier, write) {
  dir <- path.expand(check_string(dir))
  check_flag(overwrite)
  check_free(dir, earlier, overwrite)
  home <- existing_folder(dir)
  # Beside its destination, because only a move within one file system cannot stop half-way.
  scratch <- tempfile(".peakstats-", home)
  on.exit(unlink(scratch, recursive = TRUE, expand = FALSE))
  staging <- file.path(scratch, "new")
  if (!dir.create(staging, showWarnings = FALSE, recursive = TRUE)) {
    fail("file", sprintf("Cannot write in %s.", quoted(home)))
  }

  write(staging)
  files <- list.files(staging, recursive = TRUE, all.files = TRUE)
  check_free(dir, files, overwrite)
  old <- union(files, earlier)
  old <- old[utils::file_test("-f", file.path(dir, old))]
  suspendInterrupts(
    if (dir.exists(dir)) {
      move_all(
        c(file.path(dir, old), file.path(staging, files)),
        c(file.path(scratch, "old", old), file.path(dir, files))
      )
    } else {
      move_all(staging, dir)
    }
  )
  invisible(file.path(dir, files))
}

check_free <- function(dir, files, overwrite) {
  taken <- files[file.exists(file.path(dir, files))]
  if (length(taken) > 0 && !overwrite) {
    fail(
      "file",
      sprintf("%s already has %s.", quoted(dir), listed(quoted(taken), 3)),
      "Choose another `dir`, or replace them with `overwrite = TRUE`."
    )
  }
}

# If one move fails, those before it are undone.
move_all <- function(from, to) {
  for (index in seq_along(from)) {
    dir.create(dirname(to[index]), showWarnings = FALSE, recursive = TRUE)
    if (!suppressWarnings(file.rename(from[index], to[index]))) {
      done <- rev(seq_len(index - 1))
      file.rename(to[done], from[done])
      fail(
        "file",
        sprintf("Cannot put %s in place.", quoted(basename(to[index]))),
        "Close it if it is open in another program. Nothing was changed."
      )
    }
  }
}

# Writes files that may lie in different folders, all or nothing, over any that are there. `writers`
# are functions of a path, named by the file that each is for.
write_files <- function(writers) {
  if (length(writers) == 0) {
    return(invisible(character()))
  }
  targets <- path.expand(names(writers))
  # A device such as /dev/null is written to, and must not be replaced.
  direct <- grepl("^/(dev/(null|std(out|err)|fd/)|proc/)", targets)
  targets[!direct] <- normalizePath(targets[!direct], mustWork = FALSE)
  if (any(dir.exists(targets))) {
    fail("file", sprintf("%s is a folder, not a file.", quoted(targets[dir.exists(targets)][1])))
  }
  homes <- ifelse(direct, tempdir(), vapply(dirname(targets), existing_folder, ""))
  staged <- vapply(homes, function(home) tempfile(".peakstats-", home), "")
  on.exit(unlink(c(staged, paste0(staged, "-old")), expand = FALSE))
  lapply(homes, check_writable)
  Map(function(write, path) write(path), writers, staged)
  old <- which(file.exists(targets) & !direct)
  suspendInterrupts(move_all(
    c(targets[old], staged[!direct]),
    c(sprintf("%s-old", staged[old]), targets[!direct])
  ))
  if (any(direct)) {
    file.append(targets[direct], staged[direct])
  }
  invisible(targets)
}

check_writable <- function(dir) {
  if (file.access(dir, 2) != 0) fail("file", sprintf("Cannot write in %s.", quoted(dir)))
}

# The folder itself or the nearest above it that exists.
existing_folder <- function(dir) {
  while (!file.exists(dir) && dir != dirname(dir)) {
    dir <- dirname(dir)
  }
  if (!dir.exists(dir)) {
    fail("file", sprintf("%s is a file, not a folder.", quoted(dir)))
  }
  dir
}

# No file may be given for two purposes.
check_distinct_paths <- function(inputs, outputs) {
  paths <- as.character(c(inputs, outputs))
  paths <- paths[!startsWith(paths, "/dev/")]
  real <- normalizePath(
    file.path(normalizePath(dirname(paths), mustWork = FALSE), basename(paths)),
    mustWork = FALSE
  )
  if (anyDuplicated(real)) {
    fail(
      "argument",
      sprintf("The path %s is given twice.", quoted(paths[anyDuplicated(real)])),
      "Each input and output needs a file of its own."
    )
  }
}
