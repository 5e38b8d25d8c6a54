# Arguments that a call leaves out, taken from the study's design. In all of these a `value` of NULL
# asks for the design's, FALSE for none, and anything else stands.

# Forces an argument. A column's name without quotes is the usual reason for that to fail.
evaluated <- function(value, arg) {
  tryCatch(value, error = function(error) {
    if (inherits(error, "peakstats_error")) {
      stop(error)
    }
    fail(
      "argument",
      sprintf("`%s` cannot be evaluated: %s", arg, conditionMessage(error)),
      "Put the name of the column in quotes."
    )
  })
}

stated_or <- function(value, arg, stated) {
  value <- evaluated(value, arg)
  if (!isFALSE(value)) value %||% stated
}

from_design <- function(x, value, role) stated_or(value, role, x$design[[role]])

needed <- function(value, arg) {
  value %||%
    fail(
      "argument",
      sprintf("`%s` is needed, and has no default.", arg),
      "Give it here, or state it once for all steps with `set_design()`.",
      if (arg == "group") {
        "In a design's formula, a column of numbers is a group only as `factor(column)`."
      }
    )
}

# The column of groups: the design's first factor.
design_group <- function(x, group) {
  stated_or(group, "group", {
    # A study of only QCs has none of the groups.
    factors <- Filter(function(column) !all(is.na(x$samples[[column]])), design_factors(x))
    if (length(factors) > 0 && length(fixed_columns(x$design$formula)) > 1) {
      tell(sprintf(
        "This takes one column of groups, so it uses %s and ignores %s. Choose with `group`.",
        code(factors[1]),
        listed(code(setdiff(fixed_columns(x$design$formula), factors[1])))
      ))
    }
    if (length(factors) > 0) factors[1]
  })
}

# The design's formula; or the name of its column, if it is just one of groups.
design_model <- function(x, formula, arg) {
  model <- stated_or(formula, arg, {
    formula <- x$design$formula
    columns <- fixed_columns(formula)
    if (identical(formula_columns(formula), design_factors(x)) && length(columns) == 1) {
      columns
    } else if (length(columns) > 0) {
      formula
    }
  })
  needed(model, arg)
}

# The columns of numbers that the design's formula has as trends, or NULL. A batch is none, even
# if it is numbered.
design_trends <- function(x) {
  columns <- setdiff(fixed_columns(x$design$formula), c(design_factors(x), x$design$batch))
  if (length(columns) > 0) columns
}

# The design's is not used once each unit has one sample, as after `collapse_samples()`.
design_replicates <- function(x, replicates) {
  column <- x$design$replicates
  stated_or(replicates, "replicates", if (anyDuplicated(replicate_units(x, column))) column)
}

# The column that marks blanks and QCs, which may also be given as `group`.
design_type <- function(x, type, group = NULL) {
  given <- list(type = evaluated(type, "type"), group = evaluated(group, "group"))
  if (all(lengths(given) > 0)) {
    fail("argument", "`type` and `group` are two names of one argument. Give only `type`.")
  }
  from_design(x, given$type %||% given$group, "type")
}

# The values of the column `type` that mark the "blanks" or the "qc". Of the design's, only those
# that the study still has.
design_marks <- function(x, values, role, type) {
  stated_or(values, role, {
    present <- if (rlang::is_string(type)) intersect(x$design[[role]], as_key(x$samples[[type]]))
    if (length(present) > 0) present
  })
}

# As `design_marks()`, for a step that cannot do without them.
needed_marks <- function(x, values, role, type) {
  if (!is.null(type)) {
    metadata_column(x$samples, type, "type")
  }
  left_out <- is.null(values)
  values <- design_marks(x, values, role, type)
  if (left_out && is.null(values) && !is.null(x$design[[role]]) && identical(type, x$design$type)) {
    fail(
      "data",
      sprintf(
        "None of the design's %s is left in the study.",
        c(blanks = "blanks", qc = "QCs")[[role]]
      ),
      "Take this step before the one that removed them; `provenance()` lists the steps."
    )
  }
  needed(type, "type")
  needed(values, role)
}

# Which samples the design marks as "blanks" or "qc".
is_control <- function(x, roles = c("blanks", "qc")) {
  marks <- unlist(x$design[roles])
  if (is.null(marks)) logical(nrow(x)) else as_key(x$samples[[x$design$type]]) %in% marks
}

# The blanks and QCs that a comparison by `group` leaves out. It keeps them if they are all that
# there is to compare: in a study of only QCs, or by a column of just "Blank", "QC" and "Sample".
uncompared_controls <- function(x, group) {
  controls <- is_control(x)
  type <- x$design$type
  by_type <- identical(if (rlang::is_formula(group)) all.vars(group) else group, type)
  wanted <- all(controls) || (by_type && nlevels(as_groups(x$samples[[type]][!controls])) < 2)
  controls & !wanted
}

# The blanks and QCs that have the label of a group of samples, in one of the design's factors.
mislabelled_controls <- function(x, group) {
  controls <- is_control(x) & group %in% formula_columns(x$design$formula)
  if (!any(controls)) {
    return(controls)
  }
  labels <- x$samples[[group]]
  controls & !is.na(labels) & labels %in% labels[!controls]
}

without_controls <- function(x, group = NULL) {
  if (any(is_control(x))) keep_samples(x, which(!uncompared_controls(x, group))) else x
}

# The design's random factor, if it has one sample in each of several groups. `x` is of whole units.
design_pair <- function(x, pair, group) {
  pairs <- function(column) {
    cells <- table(as_groups(x$samples[[column]]), as_groups(x$samples[[group]]))
    length(cells) > 0 && max(cells) == 1 && max(rowSums(cells)) > 1
  }
  stated_or(pair, "pair", Find(pairs, random_columns(x$design$formula)))
}

# `handled` are the columns that the analysis allows for, and `rows` the samples that it counts.
warn_dependent <- function(x, handled = NULL, rows = TRUE) {
  recurs <- function(column) anyDuplicated(x$samples[[column]][rows], incomparables = NA) > 0
  ignored <- Filter(recurs, setdiff(random_columns(x$design$formula), handled))
  if (length(ignored) > 0) {
    caution(
      "dependent",
      sprintf(
        "The design has several samples of each %s, and this counts them as independent.",
        listed(code(ignored))
      ),
      "The result may look more certain than it is. `test_differences()` and `test_permanova()`",
      "allow for it, if their formula has that random term."
    )
  }
}

# For work that has settled every role already, and passes each on by name.
without_design <- function(x) replace(x, "design", list(list()))
