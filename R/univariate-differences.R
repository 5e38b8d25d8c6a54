#' Which compounds differ?
#'
#' The test that we recommend. It takes any design, and is made for studies with few samples, uneven
#' groups and many zeros. Remove the blanks and normalise first. It takes logarithms itself, and
#' uses only what was measured, so imputing changes nothing.
#'
#' It compares each pair of a factor's levels, averaged over the other factors. With an interaction,
#' as in `~ strain * phase`, it also compares the pair at each level of the other factor, and tests
#' whether those differences differ. A column of numbers gives a slope: the log2 change for one unit
#' of it. A subject, cage or site with several samples goes in as `(1 | subject)`. The design's
#' batch is allowed for if it is in the formula, but its levels are not compared.
#'
#' @section Method:
#' 1. A comparison tests the features that were detected in at least three of its samples, or in as
#'    many as its smallest group has.
#' 2. A gap counts as half of its feature's smallest value.
#' 3. The features are sorted into those without gaps, with a few, and with half or more, if that
#'    leaves 50 in each class. Each feature's variance is drawn towards those of its class, as in
#'    limma. Other groups in which it was never detected do not count towards it.
#' 4. The labels are shuffled as the design allows: within batches, other factors or subjects, or
#'    between whole subjects. The shuffled statistics of a class together give a second
#'    p-value, which is extrapolated beyond the largest. `p_value` is the larger of the two.
#' 5. `p_adjusted` is Benjamini and Hochberg's, within each contrast. Many contrasts give chance
#'    many tries, though. So findings only stand if something is also significant when all
#'    contrasts, and all those of the same factor, are adjusted together. If not, `p_adjusted` is
#'    raised to that.
#'
#' With random terms, each feature has its own variances. To make shuffling fast, the samples of
#' an unbalanced design are weighted as suits the typical feature, so the estimates can differ a
#' little from those of [test_contrasts()].
#'
#' Three samples against three can be shuffled in only ten ways, which cannot rule out chance. There
#' is a warning of such designs.
#'
#' @inheritParams test_anova
#' @inheritParams impute_missing
#' @param formula A one-sided formula of metadata columns, such as `~ strain * phase` or
#'   `~ diet * week + (1 | mouse)`, or the name of one column of groups. By default the design's.
#' @param overall `TRUE` tests each term as a whole: whether any of its levels differ.
#' @param permutations The most shuffles of each contrast.
#' @param alpha The level at which you will read `p_adjusted`, for the last step of the method.
#' @returns A data frame with a row for each feature and contrast:
#' * `term`, a readable `contrast`, its `group1` and `group2`, and the level of another factor
#'   `within` which they are compared.
#' * `log2_fold_change` of `group2` over `group1`, with 95% limits `conf_low` and `conf_high`. The
#'   limits do not allow for step 4. `estimate` is the same number, under the name that all tests
#'   use.
#' * `n1` and `n2`, the samples on each side, and in how many it was `detected1` and `detected2`. A
#'   slope has all its samples on the second side.
#' * `evidence`: `"measured"`; `"partly"` if some values were below the limit; `"one side"` if a
#'   group has none, so that the fold change is only a bound, and its outer limit infinite; or
#'   `"none"` if it was not tested. An interaction is not tested if it would rest on how far below
#'   the limit a group lies.
#' * `statistic` (t), its `df`, `p_value` and `p_adjusted`.
#'
#' With `overall`, a row for each feature and `term`, with `n`, `detected`, `evidence`, `statistic`
#' (F), `df`, `df_residual`, `p_value` and `p_adjusted`.
#' @references
#' Smyth GK (2004). Linear models and empirical Bayes methods for assessing differential expression
#' in microarray experiments. *Statistical Applications in Genetics and Molecular Biology* 3, 3.
#'
#' Freedman D, Lane D (1983). A nonstochastic interpretation of reported significance levels.
#' *Journal of Business and Economic Statistics* 1, 292-298.
#' @seealso [analyse_study()], which cleans a study and runs this.
#' @examples
#' study <- set_design(
#'   example_study(), ~ ATTRIBUTE_Area + ATTRIBUTE_Month,
#'   type = "ATTRIBUTE_Sample_Type", blanks = "Blank", qc = "QC", replicates = "ATTRIBUTE_Extract"
#' )
#' differences <- study |> remove_blanks() |> normalize_samples("pqn") |> test_differences()
#' differences
#' plot(differences, compare = c("Estuary", "Harbour"))
#' @export
test_differences <- function(
  x,
  formula = NULL,
  overall = FALSE,
  replicates = NULL,
  permutations = 100,
  seed = 1,
  alpha = 0.05
) {
  x <- check_study(x)
  check_flag(overall)
  check_number(alpha, 0, 1)
  settings <- list(
    formula = with_margins(design_model(x, formula, "formula")),
    overall = overall,
    permutations = check_count(permutations, 0, 1e5),
    seed = check_seed(seed),
    alpha = alpha
  )
  model <- measured_model(x, settings$formula, replicates)
  x <- model$x
  questions <- model_questions(model, overall)
  answered <- answered_questions(x$intensities, model, questions, settings)
  warn_unanswered(answered, questions, model$frame, permutations)
  table <- differences_table(x, answered, alpha)
  columns <- fixed_columns(settings$formula)
  warn_false_differences(
    x,
    setdiff(columns, x$design$batch),
    any(table$p_adjusted < alpha, na.rm = TRUE)
  )
  factors <- factor_columns(x, model$frame)
  factors <- c(setdiff(factors, x$design$batch), intersect(factors, x$design$batch))
  new_table(
    table,
    x,
    c("peakstats_differences", "peakstats_test"),
    method = "Differences",
    role = "means",
    group = if (length(factors) > 0) factors[1],
    replicates = model$replicates,
    adjust = "BH",
    left_out = model$left_out,
    spans = if (overall) {
      filled <- structure(core(rs_half_filled, x$intensities), dimnames = dimnames(x))
      group_spans(filled, x$scale, term_groups(model$frame))
    },
    model = model_title(model),
    continuous = continuous_terms(x, model$frame),
    factors = if (length(factors) > 1) setdiff(factors, x$design$batch) else factors,
    settings = replace(settings, "formula", list(bare_formula(settings$formula)))
  )
}

# As `linear_frame()`, of the log2 of what was measured, and with the frame centred.
measured_model <- function(x, formula, replicates) {
  x <- measured_logs(without_controls(x, formula))
  replicates <- model_replicates(x, replicates, formula)
  model <- linear_frame(x, formula, replicates, "formula")
  check_support(model$frame, model$random)
  model$frame[] <- Map(in_time_order, model$frame, as.list(model$x$samples)[names(model$frame)])
  model$frame <- centred_frame(model$frame, covariates = TRUE)
  c(model, list(replicates = replicates))
}

measured_logs <- function(x) {
  x <- without_baseline(x)
  if (x$scale$kind == "relative") {
    fail(
      "data",
      "Fold changes need intensities or their logarithms, and these values are neither.",
      linear_remedy(x, "Test the study before `scale_features()` or another transformation.")
    )
  }
  values <- if (x$scale$kind == "linear") {
    from_origin(rs_measured_logs, x, x$intensities)
  } else if (log_offset(x) > 0) {
    # The offset would shrink every fold change.
    log2(undetected_as_na(pmax(x$scale$base^measured_values(x) - log_offset(x), 0)))
  } else {
    measured_values(x) * log2(x$scale$base)
  }
  replace(replace_values(x, values), "scale", list(list(kind = "log", base = 2)))
}

model_questions <- function(model, overall) {
  questions <- if (overall) {
    term_questions(model$frame)
  } else {
    contrast_questions(model$frame, ncol(model$x), model$x$design$batch)
  }
  if (length(questions) == 0) {
    fail("data", "The formula has no groups or slopes to compare.", "Use `overall = TRUE`.")
  }
  questions
}

# The `questions` that the design can answer, their `columns` for the features of `logs`, and their
# numbers of `arrangements`.
answered_questions <- function(logs, model, questions, settings) {
  per_value <- 40 + 8 * length(model$random)
  check_memory(
    300 * length(questions) * ncol(logs) + per_value * length(logs),
    "All these comparisons"
  )
  found <- core(
    rs_differences,
    logs,
    cbind(1, model_design(model$frame)$columns),
    shuffling_plan(model$frame, model$random, questions),
    permutations = settings$permutations,
    seed = settings$seed,
    progress = "Testing and shuffling"
  )
  # Where cells are empty, the part that is left of a factor's test must not pass for all of it.
  df <- matrix(found$columns$df, length(questions))
  whole <- vapply(
    seq_along(questions),
    function(at) {
      question <- questions[[at]]
      length(question$variables) > 1 || !any(df[at, ] < length(question$functions), na.rm = TRUE)
    },
    NA
  )
  possible <- found$arrangements > 0 & whole
  if (!any(possible)) {
    fail("data", "These samples allow none of the formula's comparisons.", "Use fewer terms.")
  }
  list(
    questions = questions[possible],
    columns = if (all(possible)) {
      found$columns
    } else {
      lapply(found$columns, `[`, rep(possible, ncol(logs)))
    },
    arrangements = found$arrangements[possible]
  )
}

question_keys <- function(questions) do.call(rbind, lapply(questions, `[[`, "keys"))

question_labels <- function(questions) {
  keys <- question_keys(questions)
  keys[["contrast"]] %||% keys$term
}

differences_table <- function(x, answered, alpha) {
  questions <- answered$questions
  columns <- answered$columns
  keys <- question_keys(questions)
  counts <- question_evidence(x$intensities, questions, columns)
  # What has no p-value has no other number either.
  baseless <- which(counts$evidence == "none" & !is.na(columns$p_value))
  if (length(baseless) > 0) {
    columns <- lapply(columns, replace, baseless, NA)
  }
  bound <- which(counts$evidence == "one side")
  columns$conf_high[bound[which(columns$estimate[bound] > 0)]] <- Inf
  columns$conf_low[bound[which(columns$estimate[bound] < 0)]] <- -Inf
  tests <- if (is.null(keys[["contrast"]])) {
    c(counts, columns[c("statistic", "df", "df_residual")])
  } else {
    c(
      list(log2_fold_change = columns$estimate),
      columns[c("conf_low", "conf_high")],
      counts,
      columns[c("estimate", "std_error")],
      list(statistic = columns$estimate / columns$std_error, df = columns$df_residual)
    )
  }
  list2DF(c(
    list(feature = rep(colnames(x), each = nrow(keys))),
    lapply(keys, rep, times = ncol(x)),
    tests,
    list(
      p_value = columns$p_value,
      p_adjusted = adjusted_contrasts(columns$p_value, questions, alpha)
    )
  ))
}

# BH within each question. Its findings are then held back unless something is significant among
# all questions, and among all that compare each of its variables.
adjusted_contrasts <- function(p, questions, alpha, method = "BH") {
  count <- length(questions)
  adjusted <- matrix(core(rs_adjust, p, families = count, method = method, lambda = 0.5), count)
  p <- matrix(p, count)
  variables <- lapply(questions, `[[`, "variables")
  families <- lapply(unique(unlist(variables)), function(name) {
    which(vapply(variables, `%in%`, NA, x = name))
  })
  for (family in unique(c(families, list(seq_len(count))))) {
    # What passes Bonferroni's limit passes BH's, and that spares sorting them all.
    if (method == "BH" && min(1, p[family, ], na.rm = TRUE) * length(family) * ncol(p) < alpha) {
      next
    }
    joint <- min(1, adjust_p(as.vector(p[family, ]), method), na.rm = TRUE)
    held <- family[joint >= alpha & rowSums(adjusted[family, , drop = FALSE] < alpha, TRUE) > 0]
    adjusted[held, ] <- pmax(adjusted[held, ], joint)
  }
  as.vector(adjusted)
}

warn_unanswered <- function(answered, questions, frame, permutations) {
  labels <- question_labels(answered$questions)
  lost <- setdiff(question_labels(questions), labels)
  if (length(lost) > 0) {
    empty <- empty_cells(frame)
    caution(
      "confounded",
      sprintf("These cannot be compared, and are left out: %s.", listed(quoted(lost), 3)),
      if (length(empty) > 0) {
        sprintf("No sample has %s.", listed(empty, 3, "or"))
      } else {
        "Their samples differ in another term too."
      }
    )
  }
  few <- answered$arrangements < few_arrangements & answered$arrangements <= permutations
  if (any(few)) {
    ways <- min(answered$arrangements)
    caution(
      "small_groups",
      sprintf(
        "The samples of %s can be arranged in only %s, too few to rule out chance.",
        listed(quoted(labels[few]), 3),
        count_of(ways, "way")
      ),
      "If the samples happen to be of two kinds, that passes for a finding. Confirm findings with",
      "more samples."
    )
  }
}

# What can make findings false, beyond chance. `x` holds the logarithms that were tested.
warn_false_differences <- function(x, columns, found) {
  warn_seen(x, columns, except = "impute_missing")
  factors <- Filter(function(column) !is.numeric(x$samples[[column]]), columns)
  for (column in if (found) factors) {
    groups <- droplevels(as_groups(x$samples[[column]]))
    warn_spread(x, groups)
    if (has_step(x, "normalize_samples")) {
      warn_diluted(x, column)
    } else {
      warn_unnormalised(x, groups)
    }
  }
}

warn_unnormalised <- function(x, groups) {
  logs <- log(2) * x$intensities[, some_features(x), drop = FALSE]
  levels <- if (ncol(x) >= 20) group_levels(logs, groups)
  if (!is.null(levels)) {
    caution(
      "diluted",
      sprintf(
        "A typical feature is %.1f times as high in %s as in %s.",
        max(levels) / min(levels),
        quoted(names(which.max(levels))),
        quoted(names(which.min(levels)))
      ),
      "If that is a matter of dilution or amount, use `normalize_samples(x, \"pqn\")` first."
    )
  }
}
