# testthat skips snapshots under R CMD check unless `cran` is set. Its own way of recording
# conditions depends on the versions of testthat and rlang, so they are written out here.

# What each call of a `{` block prints, after its messages and warnings.
expect_shown <- function(code, transform = identity) {
  expect_transcript(substitute(code), parent.frame(), TRUE, transform)
}

# The messages, warnings and error of each call of a `{` block, which must give at least one.
expect_said <- function(code, transform = identity) {
  expect_transcript(substitute(code), parent.frame(), FALSE, transform)
}

expect_transcript <- function(code, env, shown, transform) {
  calls <- if (rlang::is_call(code, "{")) as.list(code)[-1] else list(code)
  lines <- lapply(calls, function(call) {
    said <- transcript(call, env, shown)
    if (length(said) == 0) {
      stop("This call says nothing: ", deparse1(call))
    }
    c(paste(">", deparse1(call)), said, "")
  })
  text <- transform(trimws(utils::head(unlist(lines), -1), "right"))
  testthat::expect_snapshot(writeLines(text), cran = TRUE)
}

# Only the package's own conditions are recorded, so any other reaches testthat.
transcript <- function(call, env, shown) {
  record <- function(kind, condition) {
    writeLines(paste0(kind, ": ", trimws(conditionMessage(condition), "right")))
  }
  muffle <- function(kind) {
    function(condition) {
      record(kind, condition)
      invokeRestart(paste0("muffle", kind))
    }
  }
  utils::capture.output(withCallingHandlers(
    if (shown) {
      print(eval(call, env))
    } else {
      invisible(tryCatch(eval(call, env), peakstats_error = function(error) {
        record(sprintf("Error in `%s`", deparse1(error$call[[1]])), error)
      }))
    },
    peakstats_message = muffle("Message"),
    peakstats_warning = muffle("Warning")
  ))
}
