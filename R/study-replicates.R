# Repeat injections: which samples are one unit, and what follows from that.

# Each sample's unit, in order of appearance. A sample without a value is a unit of its own.
# `shared` are named columns in which the samples of a unit must agree.
replicate_units <- function(x, replicates, shared = list()) {
  names <- x$samples$sample
  if (!is.null(replicates)) {
    given <- as.character(as_groups(metadata_column(x$samples, replicates)))
    names <- replace(given, is.na(given), distinct_names(names, given)[is.na(given)])
  }
  units <- factor(names, unique(names))
  for (column in names(shared)) {
    values <- as.matrix(shared[[column]])
    mixed <- which(rowSums(values != values[match(units, units), , drop = FALSE]) > 0)
    if (length(mixed) > 0) {
      fail(
        "argument",
        sprintf(
          "The replicates with %s equal to %s differ in %s.",
          code(replicates),
          quoted(units[mixed[1]]),
          code(column)
        ),
        paste(
          "`replicates` must name what was injected more than once, such as the extract, and not",
          "number the injections."
        ),
        "For one subject under several conditions, use `pair`, `strata` or `folds`."
      )
    }
  }
  units
}

# The group of each unit.
unit_groups <- function(groups, units) groups[!duplicated(units)]

# One sample for each unit, with the mean of its injections.
average_replicates <- function(x, replicates) {
  if (is.null(replicates)) {
    return(x)
  }
  x$samples[[replicates]] <- replicate_units(x, replicates)
  # Its message would be of columns that only this copy loses.
  quietly(collapse_samples(x, replicates))
}

# As `average_replicates()`, after checking that the injections of a unit agree in `columns`.
as_units <- function(x, replicates, columns) {
  shared <- lapply(rlang::set_names(as.list(columns), columns), function(column) {
    addNA(as_groups(metadata_column(x$samples, column, "pair")))
  })
  replicate_units(x, replicates, lapply(shared, as.integer))
  average_replicates(x, replicates)
}

# The independent samples and their `groups`, with `group` and `replicates` from the design unless
# they are given: `x` is without blanks and QCs, and has one sample for each unit. `within` are
# further columns that the caller uses. With `fewest = 1` there need be no group.
grouped_units <- function(x, group, replicates, fewest = 2, within = NULL) {
  group <- design_group(x, group)
  if (fewest > 1) {
    needed(group, "group")
  }
  x <- without_controls(x, group)
  groups <- if (fewest > 1) sample_groups(x, group) else groups_or_all(x, group)
  left_out <- sum(is.na(groups))
  replicates <- design_replicates(x, replicates)
  if (!is.null(replicates)) {
    x <- as_units(keep_samples(x, which(!is.na(groups))), replicates, c(group, within))
    groups <- groups_or_all(x, group)
  }
  list(x = x, group = group, groups = groups, replicates = replicates, left_out = left_out)
}
