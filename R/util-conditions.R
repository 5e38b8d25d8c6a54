# Conditions. Each line of a message is finished text: a user's words are only ever arguments of
# sprintf(), never part of a template, and their spacing is kept.

fail <- function(class, problem, ...) {
  hints <- c(...)
  rlang::abort(
    c(problem, rlang::set_names(hints %||% character(), rep("i", length(hints)))),
    class = c(paste0("peakstats_error_", class), "peakstats_error"),
    call = user_call(),
    use_cli_format = FALSE,
    problem = problem,
    hints = hints
  )
}

caution <- function(class, ...) {
  warning(warningCondition(
    paste(c(...), collapse = " "),
    class = c(paste0("peakstats_warning_", class), "peakstats_warning")
  ))
}

tell <- function(...) {
  text <- paste0(paste(c(...), collapse = "\n"), "\n")
  message(structure(
    list(message = text, call = NULL),
    class = c("peakstats_message", "message", "condition")
  ))
}

quietly <- function(expr) {
  withCallingHandlers(expr, peakstats_message = function(note) invokeRestart("muffleMessage"))
}

# The call by which the user entered the package. Following callers, not the stack, gives the right
# step of a pipeline, whose arguments are evaluated inside later steps.
user_call <- function() {
  parents <- sys.parents()
  frame <- sys.nframe()
  entry <- frame
  while (frame > 0 && parents[frame] < frame) {
    if (identical(environment(sys.function(frame)), environment(user_call))) {
      entry <- frame
    }
    frame <- parents[frame]
  }
  sys.frame(entry)
}

# What a condition says, without the call that raised it.
condition_lines <- function(condition) {
  c(condition[["problem"]] %||% conditionMessage(condition), condition[["hints"]])
}
