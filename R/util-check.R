# Checks of arguments. Each names the argument as the caller wrote it.

describe_value <- function(value) {
  if (is.character(value) && length(value) == 1) {
    return(quoted(value))
  }
  if (is.null(value) || (is.atomic(value) && length(value) == 1)) {
    return(format(value %||% "NULL"))
  }
  sprintf("an object of class %s and length %d", class(value)[1], length(value))
}

refuse <- function(value, arg, wanted, ...) {
  fail("argument", sprintf("`%s` must be %s, not %s.", arg, wanted, describe_value(value)), ...)
}

check_given <- function(value, arg) {
  if (missing(value)) fail("argument", sprintf("`%s` is needed, and has no default.", arg))
}

check_string <- function(value, arg = rlang::caller_arg(value)) {
  check_given(value, arg)
  if (!rlang::is_string(value) || !nzchar(value)) {
    refuse(value, arg, "one string")
  }
  invisible(value)
}

check_flag <- function(value, arg = rlang::caller_arg(value)) {
  if (!rlang::is_bool(value)) {
    refuse(value, arg, "TRUE or FALSE")
  }
  invisible(value)
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

check_number <- function(value, lower = -Inf, upper = Inf, arg = rlang::caller_arg(value)) {
  if (!is_number(value) || value < lower || value > upper) {
    bounds <- c(
      if (is.finite(lower)) paste("at least", lower),
      if (is.finite(upper)) paste("at most", upper)
    )
    refuse(value, arg, paste(c("a number", listed(bounds)[length(bounds) > 0]), collapse = " of "))
  }
  invisible(value)
}

check_count <- function(value, lower = 1, upper = 1e9, arg = rlang::caller_arg(value)) {
  check_given(value, arg)
  if (!is_number(value) || value != round(value) || value < lower || value > upper) {
    refuse(value, arg, sprintf("a whole number from %s to %s", big(lower), big(upper)))
  }
  invisible(as.integer(value))
}

# One value or several, each of which must pass `check`.
check_each <- function(values, arg, check, ...) {
  if (!is.numeric(values) || length(values) == 0) {
    refuse(values, arg, "one or more numbers")
  }
  unlist(lapply(unique(values), check, ..., arg = arg))
}

check_positive <- function(value, arg = rlang::caller_arg(value)) {
  if (!is_number(value) || value <= 0) {
    refuse(value, arg, "a positive number")
  }
  as.double(value)
}

check_seed <- function(seed) check_count(seed, -.Machine$integer.max, .Machine$integer.max)

check_choice <- function(value, choices, arg = rlang::caller_arg(value)) {
  if (!rlang::is_string(value) || !value %in% choices) {
    refuse(value, arg, listed(quoted(choices), most = 20, last = "or"))
  }
  invisible(value)
}

# `...` that only keeps later arguments from being matched by position or by a prefix.
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  name <- (...names() %||% "")[1]
  if (is.na(name) || !nzchar(name)) {
    fail("argument", "Further arguments must be given by name.")
  }
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  fail(
    "argument",
    sprintf("There is no argument %s.", code(name)),
    sprintf("Did you mean %s?", listed(code(nearest(name, known)), last = "or"))
  )
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(
      "argument",
      sprintf("%s needs the package %s.", purpose, package),
      "Install it, and try again."
    )
  }
}

check_pair <- function(compare, levels) {
  if (
    !is.atomic(compare) || length(compare) != 2 || length(intersect(as_key(compare), levels)) != 2
  ) {
    fail("argument", sprintf("`compare` must be two of the groups %s.", listed(quoted(levels), 12)))
  }
  as_key(compare)
}
