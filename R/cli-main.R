#' The command line
#'
#' Runs peakstats from a terminal. The script `bin/peakstats` of the installed package calls this
#' function. Link the script into a folder on your `PATH`, and then try `peakstats --help`.
#'
#' * `peakstats analyse` runs [analyse_study()] on files, and writes its report.
#' * `peakstats app` starts [run_app()].
#' * `peakstats protocol` runs [run_protocol()] on files.
#' * `peakstats secim <tool>` takes the tool names, flags and defaults of SECIMTools, and writes its
#'   files.
#' * `peakstats w4m` runs [w4m_filter_by_sample_class()].
#'
#' A command that fails prints one message, and writes none of its outputs.
#'
#' @param arguments The words of the command line.
#' @returns The exit status, invisibly: 0, or 1 after a failure, 2 after a wrong command line and
#'   130 after an interrupt.
#' @references
#' Kirpich et al. (2018). SECIMTools: a suite of metabolomics data analysis tools. *BMC
#' Bioinformatics*.
#' @examples
#' system.file("bin", "peakstats", package = "peakstats")
#' run_command(c("secim", "threshold_based_flags", "--help"))
#' @export
run_command <- function(arguments = commandArgs(trailingOnly = TRUE)) {
  say <- function(prefix, condition) {
    lines <- condition_lines(condition)
    writeLines(paste0(prefix, paste(trimws(lines, "right"), collapse = " ")), stderr())
  }
  status <- tryCatch(
    withCallingHandlers(
      {
        keeping_seed(dispatch_command(as.character(arguments), command_tree(), "peakstats"))
        0L
      },
      warning = function(warning) {
        say("peakstats: warning: ", warning)
        tryInvokeRestart("muffleWarning")
      }
    ),
    error = function(error) {
      say("peakstats: error: ", error)
      if (inherits(error, "peakstats_error_usage")) 2L else 1L
    },
    interrupt = function(interrupt) 130L
  )
  invisible(status)
}

# A command has `about`, and either `options` and `run`, or further `commands`.
command_tree <- function() {
  list(
    about = "Statistics for metabolomics feature tables.",
    commands = list(
      analyse = analyse_command(),
      app = app_command(),
      protocol = protocol_command(),
      secim = list(about = "The tools of SECIMTools.", commands = secim_tools()),
      w4m = w4m_command()
    )
  )
}

dispatch_command <- function(arguments, command, name) {
  if (is.null(command$commands)) {
    if (any(arguments %in% c("-h", "--help"))) {
      return(writeLines(options_help(command, name)))
    }
    return(command$run(parse_options(arguments, command$options, name)))
  }
  names <- names(command$commands)
  word <- sub("\\.py$", "", c(arguments, "")[1])
  if (word %in% c("-h", "--help")) {
    about <- vapply(command$commands, `[[`, "", "about")
    writeLines(c(
      sprintf("Usage: %s <command> [flags]", name),
      "",
      command$about,
      "",
      help_rows(names, about),
      "",
      "Each command has its own --help."
    ))
  } else if (word == "--version") {
    writeLines(paste("peakstats", utils::packageVersion("peakstats")))
  } else if (word %in% names) {
    dispatch_command(arguments[-1], command$commands[[word]], paste(name, word))
  } else {
    problem <- if (nzchar(word)) {
      sprintf("There is no command %s; the nearest is %s.", quoted(word), nearest(word, names, 1))
    } else {
      "A command is needed."
    }
    fail("usage", problem, sprintf("See `%s --help`.", name))
  }
}

# The arguments of `fun` after those that the command line gives itself, as flags of the same names.
function_options <- function(fun, types) {
  Map(
    function(name, about) {
      default <- formals(fun)[[name]]
      shown <- if (is.atomic(default) && length(default) == 1) sprintf(" [%s]", default)
      option(paste0("--", name), paste0(about[2], shown), about[1])
    },
    names(types),
    types
  )
}
