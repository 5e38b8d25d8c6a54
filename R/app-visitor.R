# One visitor: a private folder, what has been done so far, and at most one running job.
#
#   files     the uploaded files' `names` and `roles`
#   task      the GNPS task that they add to, if any
#   read      the plan that was last read, with what `work_on()` said of it
#   analysed  the same for the analysis
#   errors    for each control, the lines of its error
#   progress  a line on the running job

# `host` is shared by all visitors, and has the `limits` and the number of `running` jobs.
new_visitor <- function(session, host) {
  dir <- tempfile("visitor")
  lapply(file.path(dir, c("inputs", "scratch")), dir.create, recursive = TRUE, mode = "0700")
  visitor <- rlang::env(dir = dir, host = host, job = NULL, state = shiny::reactiveValues())
  session$onSessionEnded(function() {
    stop_job(visitor)
    unlink(dir, recursive = TRUE)
  })
  shiny::observe({
    if (!is.null(visitor$state$progress)) {
      shiny::invalidateLater(200)
      shiny::isolate(watch_job(visitor))
    }
  })
  visitor
}

# Runs `action`. An error goes beside `control`, and everything else stays as it was.
guarded <- function(visitor, control, action) {
  visitor$state$errors <- NULL
  tryCatch(action, error = function(error) show_error(visitor, control, condition_lines(error)))
}

show_error <- function(visitor, control, lines) {
  visitor$state$errors <- rlang::set_names(list(lines), control)
}

check_idle <- function(visitor) {
  if (!is.null(visitor$job)) {
    fail("usage", "Something is still running.", "Wait for it, or cancel it.")
  }
}

# `task` is "read" or "analyse". `done(outcome)` is called when it has ended, even with an error.
start_job <- function(visitor, task, plan, control, done) {
  check_idle(visitor)
  limits <- visitor$host$limits
  if (visitor$host$running >= limits$jobs) {
    problem <- sprintf("This server runs %s at a time, and is busy.", count_of(limits$jobs, "job"))
    fail("usage", problem, "Try again in a minute.")
  }
  log <- file.path(visitor$dir, "progress.txt")
  process <- callr::r_bg(
    work_on,
    list(task, checked_plan(plan), limits),
    stdout = NULL,
    stderr = log,
    env = c(callr::rcmd_safe_env(), TMPDIR = file.path(visitor$dir, "scratch")),
    wd = visitor$dir,
    user_profile = FALSE,
    package = TRUE
  )
  visitor$host$running <- visitor$host$running + 1
  visitor$job <- list(
    process = process,
    log = log,
    control = control,
    done = done,
    since = Sys.time()
  )
  visitor$state$progress <- "Starting"
}

stop_job <- function(visitor) {
  if (!is.null(visitor$job)) {
    visitor$job$process$kill_tree()
    # This removes the files in which the process got its task and left its result.
    visitor$job$process$finalize()
    visitor$host$running <- visitor$host$running - 1
    visitor$job <- NULL
    visitor$state$progress <- NULL
  }
}

watch_job <- function(visitor) {
  job <- visitor$job
  seconds <- as.numeric(Sys.time() - job$since, units = "secs")
  minutes <- visitor$host$limits$minutes
  if (job$process$is_alive() && seconds < 60 * minutes) {
    lines <- c("Starting", readLines(job$log, warn = FALSE))
    visitor$state$progress <- sprintf("%s (%.0f s)", lines[length(lines)], seconds)
    return(invisible())
  }
  outcome <- if (job$process$is_alive()) {
    list(
      error = sprintf("This took longer than the limit of %s minutes, and was stopped.", minutes)
    )
  } else {
    tryCatch(job$process$get_result(), error = function(error) {
      list(error = "The work stopped unexpectedly, perhaps for lack of memory.")
    })
  }
  stop_job(visitor)
  if (!is.null(outcome[["error"]])) {
    show_error(visitor, job$control, c(outcome$error, outcome[["warnings"]]))
  }
  job$done(outcome)
}

# Reads the study of `plan`. If that fails, the study that was read before stays.
start_reading <- function(visitor, plan, control) {
  start_job(visitor, "read", plan, control, function(outcome) {
    visitor$state$files <- outcome[["plan"]]$files %||% visitor$state$files
    if (is.null(outcome[["error"]])) {
      visitor$state$read <- outcome
      visitor$state$task <- outcome$plan$source[["task"]]
      visitor$state$analysed <- NULL
    }
  })
}

# Puts `contents`, a named list of bytes, among the visitor's files, whose roles are `roles`.
store_files <- function(visitor, contents, roles = "unknown") {
  check_idle(visitor)
  names <- upload_names(names(contents))
  if (anyDuplicated(tolower(names))) {
    fail("file", sprintf("Two files are called %s.", quoted(names[anyDuplicated(tolower(names))])))
  }
  old <- visitor$state$files
  kept <- !old$names %in% names
  paths <- function(names) file.path(visitor$dir, "inputs", names)
  limit <- visitor$host$limits$upload
  if (
    sum(file.size(paths(old$names[kept])), lengths(contents)) > 1e6 * limit ||
      sum(kept, length(names)) > 100
  ) {
    fail(
      "file",
      sprintf("A visitor may have 100 files, of %s MB in all.", limit),
      "Start again to free that."
    )
  }
  Map(write_bytes, contents, paths(names))
  # What was read from a file that has been replaced could not be saved again.
  if (!all(kept)) {
    visitor$state$read <- visitor$state$analysed <- NULL
  }
  visitor$state$files <- list(
    names = c(old$names[kept], names),
    roles = c(old$roles[kept], rep_len(roles, length(names)))
  )
}

forget_files <- function(visitor) {
  check_idle(visitor)
  unlink(file.path(visitor$dir, c("inputs/*", "results", "study.rds")), recursive = TRUE)
  visitor$state$files <- visitor$state$task <- visitor$state$read <- visitor$state$analysed <- NULL
}

# The bytes of what a file input received, named by file. A browser can make up an input's value,
# but only Shiny makes a data frame of it, and puts the files in a folder of their own.
uploaded <- function(upload) {
  paths <- if (is.data.frame(upload)) normalizePath(upload$datapath, mustWork = FALSE)
  own <- dirname(dirname(as.character(paths))) == normalizePath(tempdir()) &
    grepl("^[0-9a-f]+$", basename(dirname(as.character(paths))))
  if (length(paths) == 0 || !all(own)) {
    fail("file", "The upload did not arrive.", "Choose the files again.")
  }
  on.exit(unlink(dirname(paths), recursive = TRUE))
  rlang::set_names(lapply(paths, function(path) readBin(path, "raw", file.size(path))), upload$name)
}
