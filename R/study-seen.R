# Reading the provenance before a test: did the cleaning put the answer into the table?

# `columns` are those that a test or a classifier is about.
check_cleaning <- function(x, columns, dilution = has_step(x, "normalize_samples")) {
  columns <- intersect(columns, names(x$samples))
  warn_seen(x, columns)
  warn_reached(x)
  if (dilution) {
    lapply(setdiff(columns, x$design$batch), warn_diluted, x = x)
  }
}

factor_steps <- c("normalize_samples", "correct_drift", "correct_batch")
checked_steps <- c("impute_missing", "drop_flagged", factor_steps)

# Each step that can see a column: the `argument` that names it, what it `did`, and the `remedy`.
label_steps <- list(
  list(
    step = "impute_missing",
    argument = "group",
    did = "filled in values within the groups of %s",
    remedy = "Impute without `group`."
  ),
  list(
    step = "correct_batch",
    argument = "protect",
    methods = "combat",
    did = "was told by `protect` to keep the differences of %s",
    remedy = paste(
      "Test the uncorrected study with the batch as a term, as in",
      "`test_differences(x, ~ factor(batch) + group)`, or correct by the QCs."
    )
  ),
  list(
    step = "drop_flagged",
    argument = "group",
    did = "dropped what was flagged within the groups of %s",
    remedy = "Check that a finding is there without that step, or flag with `group = FALSE`."
  )
)

warn_seen <- function(x, columns, except = NULL) {
  for (kind in Filter(function(own) !own$step %in% except, label_steps)) {
    seen <- columns_used(x, kind$step, kind$argument, kind$methods)
    told <- Filter(function(column) any(vapply(seen, tells_of, NA, column, x)), columns)
    if (length(told) > 0) {
      seen <- Filter(function(own) any(vapply(told, tells_of, NA, seen = own, x = x)), seen)
      caution(
        "circular",
        sprintf("`%s()` %s.", kind$step, sprintf(kind$did, listed(code(seen)))),
        sprintf(
          "That makes even random groups differ, so p-values and accuracies for %s are too good.",
          listed(code(told))
        ),
        kind$remedy
      )
    }
  }
  evened <- intersect(columns_used(x, "correct_batch", "batch"), columns)
  if (length(evened) > 0 && length(columns) == 1) {
    caution(
      "circular",
      sprintf("`correct_batch()` evened out the groups of %s.", code(evened)),
      "So finding no difference between them shows nothing; see `judge_correction()`."
    )
  }
}

# The metadata columns that the provenance gives as `argument` of a `step` with one of `methods`.
columns_used <- function(x, step, argument, methods = NULL) {
  calls <- Filter(
    function(call) is.null(methods) || any(methods %in% names_in(call$method)),
    recorded_arguments(x, step)
  )
  unique(as.character(unlist(lapply(calls, function(call) names_in(call[[argument]])))))
}

# Whether knowing the column `seen` gives `column` away: it is the same, or Cramer's V of the two
# is over a half. A column in which no two samples agree, as of averaged injections, gives nothing.
tells_of <- function(seen, column, x) {
  # Averaging injections drops the columns in which they differ.
  samples <- if (seen %in% names(x$samples)) x$samples else all_samples(x)
  if (seen == column || !all(c(seen, column) %in% names(samples))) {
    return(seen == column)
  }
  pair <- stats::na.omit(data.frame(
    a = as_groups(samples[[seen]]),
    b = as_groups(samples[[column]])
  ))
  cells <- table(droplevels(pair))
  shared <- sum(cells^2 / outer(rowSums(cells), colSums(cells))) - 1
  min(dim(cells)) > 1 && max(dim(cells)) < nrow(pair) && shared > 0.25 * (min(dim(cells)) - 1)
}

spared_text <- "Imputed values took no factor."

# Steps that followed an imputation and did not leave its values out.
warn_reached <- function(x) {
  steps <- x$provenance
  reached <- steps$step %in%
    factor_steps &
    cumsum(steps$step == "impute_missing") > 0 &
    !grepl(spared_text, steps$note, fixed = TRUE) &
    !steps$note %in% "Replayed."
  if (any(reached) && any(filled_cells(x))) {
    caution(
      "imputed",
      sprintf(
        "%s rescaled the imputed values along with their samples.",
        listed(code(paste0(unique(steps$step[reached]), "()")))
      ),
      "Groups that differ only in dilution or batch then seem to differ in all features with gaps.",
      "Clean the study again, with the default `skip_imputed = TRUE`."
    )
  }
}

# Enough to judge the samples by, from all over the table.
some_features <- function(x) colnames(x)[unique(round(seq(1, ncol(x), length.out = 1000)))]

# How high a typical feature is in each group, if that differs by a quarter and by more than chance.
group_levels <- function(logs, groups) {
  logs[!is.finite(logs)] <- NA
  own <- describe_features(t(logs) - colMeans(logs, TRUE))$median
  found <- exp(tapply(own, groups, mean, na.rm = TRUE))
  if (nlevels(groups) > 1 && isTRUE(max(found) > 1.25 * min(found))) {
    test <- core(rs_test_groups, own, as.integer(groups), test = "anova", sides = "two.sided")
    if (isTRUE(test$p_value < 0.05)) found
  }
}

# Normalisation evens out what was measured, but a dilute group has also lost its weakest features.
warn_diluted <- function(x, column) {
  groups <- droplevels(as_groups(x$samples[[column]]))
  if (original_scale(x)$kind != "linear" || ncol(x) < 20) {
    return(invisible())
  }
  totals <- group_levels(log(values_as_read(x, some_features(x))), groups)
  rates <- tapply(sample_detections(x) / ncol(x), groups, mean)
  ends <- c(which.min(totals), which.max(totals))
  if (length(ends) > 0 && rates[ends[2]] > 1.02 * rates[ends[1]]) {
    caution(
      "diluted",
      sprintf(
        paste(
          "Before normalisation, %s had %s of the signal of %s,",
          "and %s of its values detected against %s."
        ),
        quoted(names(ends)[1]),
        percent(totals[ends[1]] / totals[ends[2]], 0),
        quoted(names(ends)[2]),
        percent(rates[ends[1]], 0),
        percent(rates[ends[2]], 0)
      ),
      "A feature may be missing there through dilution alone, which no normalisation undoes.",
      "Only features that all compared samples have are safe from this. To test just those, keep",
      "`x[, apply(detected(x), 2, all)]` before you normalise."
    )
  }
}
