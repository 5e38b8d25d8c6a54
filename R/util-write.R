# The one table writer: UTF-8, numbers to the last digit, and missing values empty.

cell_texts <- function(values, missing = "") {
  text <- if (is.logical(values)) c("false", "true")[values + 1] else as.character(values)
  replace(marked_utf8(text), is.na(text), missing)
}

# A column as Rust writes it: doubles, or the codes of its different `texts`. `change` is for those.
coded_cells <- function(values, missing = "", change = identity) {
  if (is.double(values) && !is.object(values)) {
    return(values)
  }
  if (is.object(values) || !typeof(values) %in% c("logical", "integer")) {
    values <- marked_utf8(as.character(values))
  }
  distinct <- unique(as.vector(values))
  # `as.character()` would write 100000 as 1e+05.
  texts <- cell_texts(if (is.integer(values)) sprintf("%d", distinct) else distinct)
  texts <- replace(change(texts), is.na(distinct), missing)
  structure(match(values, distinct), texts = texts)
}

# A table as `rs_write_table()` takes it. `further` has a column of more cells for each row, and
# their names as its row names. Text is guarded in the columns at `guarded`.
coded_table <- function(table, separator, missing, further = NULL, guarded = integer()) {
  if (any(lengths(table) != nrow(table))) {
    fail("argument", "A column that is itself a table cannot be written.")
  }
  column <- function(values, at) {
    is_text <- at %in% guarded && !is.numeric(values)
    coded_cells(values, missing, if (is_text) guard_text else identity)
  }
  header <- marked_utf8(c(rlang::names2(table), rownames(further)))
  list(
    header = replace(header, guarded, guard_text(header[guarded])),
    columns = Map(column, unname(as.list(table)), seq_along(table)),
    further = further %||% matrix(0, 0, nrow(table)),
    separator = separator,
    missing = missing
  )
}

table_bytes <- function(table, separator, missing = "") {
  core(rs_write_table, coded_table(table, separator, missing), file = raw())
}

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. A number
# is no formula.
formula_start <- "'*(?![-+][0-9]*\\.?[0-9]+(?:[eE][-+]?[0-9]+)?$)[-=+@\t\r]"

guard_text <- function(text) sub(paste0("^(", formula_start, ")"), "'\\1", text, perl = TRUE)

unguard_text <- function(text) sub(paste0("^'(", formula_start, ")"), "\\1", text, perl = TRUE)

# A CSV file is meant for spreadsheets, so its text is guarded; but not in the columns at `keys`,
# which other tables are joined on. Any other file is separated by tabs. A study is written with a
# row for each feature.
write_table <- function(
  table,
  path,
  keys = which(names(table) %in% c("feature", "sample")),
  missing = ""
) {
  is_csv <- endsWith(path, ".csv")
  separator <- if (is_csv) "," else "\t"
  coded <- if (inherits(table, "peakstats_study")) {
    coded_table(table$features["feature"], separator, missing, table$intensities)
  } else {
    guarded <- if (is_csv) setdiff(seq_along(table), keys)
    coded_table(plain_table(table), separator, missing, guarded = guarded)
  }
  write_by_core(path, rs_write_table, coded)
}

write_text <- function(text, path, ending = "\n") {
  text <- marked_utf8(text)
  size <- sum(as.double(nchar(text, "bytes")) + nchar(ending))
  write_checked(path, size, function(to) writeLines(text, to, ending, useBytes = TRUE))
}

write_bytes <- function(bytes, path) {
  write_checked(path, length(bytes), function(to) writeBin(bytes, to))
}

# `write(connection)` must write `size` bytes.
write_checked <- function(path, size, write) {
  force(size)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  attempt <- function() {
    connection <- file(path, "wb", raw = TRUE)
    on.exit(close(connection))
    write(connection)
  }
  naming_file(path, attempt())
  if (!isTRUE(file.size(path) == size)) {
    cannot_write(path, "The disk may be full.")
  }
  invisible(path)
}

# To R, a full disk is only a warning.
naming_file <- function(path, expr) {
  outcome <- tryCatch(expr, warning = identity, error = identity)
  if (inherits(outcome, "condition")) {
    cannot_write(path, conditionMessage(outcome))
  }
}

cannot_write <- function(path, why) {
  fail("file", sprintf("Cannot write %s.", quoted(basename(path))), why)
}

# Has a routine of Rust fill the new file `path`.
write_by_core <- function(path, routine, ...) {
  write_bytes(raw(), path)
  tryCatch(
    core(routine, ..., file = path_bytes(path), progress = "Writing"),
    peakstats_error_file = function(error) cannot_write(path, error$problem)
  )
  invisible(path)
}

path_bytes <- function(path) charToRaw(enc2native(path.expand(path)))

# As `saveRDS()`, but packed on all threads and less tightly, for speed.
write_object <- function(object, path) {
  plain <- paste0(path, ".plain")
  on.exit(unlink(plain, expand = FALSE))
  naming_file(path, saveRDS(object, plain, compress = FALSE))
  write_by_core(path, rs_gzip_file, path_bytes(plain), level = 1)
}
