# What all per-feature tests share: one shape of result, adjustment, fold changes and printing.

#' The results of per-feature tests
#'
#' Every `test_*()` of single features returns a data frame in the study's order of features, with
#' `feature`, `statistic`, `p_value` and `p_adjusted`.
#'
#' A comparison has a row for each feature and pair of groups. `group2` is the later level, and
#' `estimate` and `statistic` are **`group2` minus `group1`**. Levels keep the order of a factor;
#' numbers go by size, and text by code point. `p_adjusted` is adjusted across the features of each
#' pair.
#'
#' `log2_fold_change` is the log2 ratio of the two means of intensities, or the difference of the
#' means of logarithms turned to base 2. It is `NA` where a mean is zero. Centred values have no
#' such ratio, so their results lack the column. Scaling changes no p-value of these tests, so test
#' the study before [scale_features()] to get both.
#'
#' Repeat injections are not independent samples. With `replicates`, the injections of each unit are
#' averaged first. The group, the replicates, and the blanks and QCs to leave out come from the
#' study's design unless you give them; see [set_design()].
#'
#' Missing values are skipped, and samples without a group are left out. A feature that cannot be
#' tested (too few values, or none that vary within the groups) keeps its row with `NA`, and does
#' not count as a test in the adjustment.
#'
#' @section What was measured:
#' An imputed value is a stand-in, so each row says how many samples had a measured one: `detected`,
#' or `detected1` and `detected2`. `evidence` sums that up.
#'
#' | `evidence` | means | the fold change is |
#' |---|---|---|
#' | `"measured"` | Every value was measured | measured |
#' | `"partly"` | Some values were not detected | in part a result of the imputation |
#' | `"one side"` | A group has no measured value | no measurement. Trust its sign, not its size |
#' | `"none"` | The group that seems highest has no measured value | meaningless |
#'
#' After imputation a row with `"none"` has no `p_adjusted`, and so is never drawn or marked as a
#' finding. It still counts as a test when the other rows are adjusted.
#'
#' @section When a test cannot be trusted:
#' In small or uneven groups, skewed and sparse values make the usual tests find too much. So the
#' t-tests, ANOVA and the rank tests are tried again on 200 shuffles of your labels, and warn if
#' they find something in clearly more than 5% of those. Groups of three or four allow few shuffles,
#' and then over 5% is enough if a tenth of the values are undetected. Slopes are checked too. The
#' check is skipped for groups of ten or more that differ in size by at most a quarter, and, with a
#' message, for over a million values. `options(peakstats.check_level = TRUE)` checks those large
#' tables too, and `FALSE` none. Tests that assume equal spreads also warn if a small group varies
#' more than a large one.
#'
#' Every test and classifier also reads the [provenance()], and warns if the cleaning used the
#' column that is tested, as imputing by group does.
#'
#' @name per-feature-tests
#' @seealso [autoplot.peakstats_test()] for plots.
NULL

# What a test says of itself. For the `role`, see `result_role()`. If its p-values are approximate,
# `like` names the test of `level_titles` that shares their weakness.
test_kind <- function(class, method, role, like = NULL) {
  list(class = class, method = method, role = role, like = like)
}

# The study as a test sees it: `grouped_units()`, and how to `adjust` its p-values.
tested_units <- function(x, group, replicates, adjust, skip_imputed = TRUE, ...) {
  x <- check_study(x)
  check_choice(adjust, adjust_methods)
  check_flag(skip_imputed)
  c(grouped_units(x, group, replicates, ...), list(adjust = adjust, skip_imputed = skip_imputed))
}

# Adds the `alternative` of a test that may look at one side only.
with_alternative <- function(tested, alternative) {
  check_choice(alternative, c("two.sided", "greater", "less"), "alternative")
  c(tested, list(alternative = alternative))
}

sides_of <- function(tested) tested[["alternative"]] %||% "two.sided"

# Rust gives the effect sizes of ranks last, and always.
with_wanted_effects <- function(columns, wanted) {
  sizes <- names(columns) %in% c("rank_biserial", "common_language")
  if (!any(sizes) || !isTRUE(wanted)) {
    return(columns[!sizes])
  }
  append(columns[!sizes], columns[sizes], match("estimate", names(columns)))
}

# `columns` come from Rust with `nrow(keys)` consecutive rows for each feature. `...` are details.
test_result <- function(tested, columns, keys, kind, ...) {
  x <- tested$x
  each <- max(1L, nrow(keys))
  columns <- with_wanted_effects(columns, tested[["effect_sizes"]])
  columns$p_adjusted <- core(
    rs_adjust,
    columns$p_value,
    families = each,
    method = tested$adjust,
    lambda = 0.5
  )
  if ("group2" %in% names(keys) && "mean1" %in% names(columns)) {
    change <- fold_changes(x$scale, columns$mean1, columns$mean2)
    columns <- append(
      columns,
      list(log2_fold_change = change)[!is.null(change)],
      match("estimate", names(columns))
    )
  }
  several <- is.null(columns[["estimate"]]) && kind$role != "assumption"
  if (several && is.null(tested$sides)) {
    attr(tested$groups, "means") <- means_by_group(x$intensities, tested$groups)
  }
  sides <- tested$sides %||% group_sides(tested$groups, keys)
  columns <- c(columns, evidence_columns(x, sides, each, columns$estimate))
  if (isTRUE(tested$skip_imputed)) {
    # Zeros that nothing replaced rightly show no difference.
    equal <- if (!was_imputed(x)) which(columns$estimate == 0)
    columns$p_adjusted[setdiff(which(columns$evidence == "none"), equal)] <- NA
  }
  if (kind$role != "assumption") {
    check_findings(tested, columns, kind)
  }
  keys <- lapply(keys, rep, times = ncol(x))
  table <- list2DF(c(list(feature = rep(x$features$feature, each = each)), keys, columns))
  untested <- sum(is.na(table$p_value))
  if (untested > 0) {
    tell(sprintf(
      "%s of %s could not be made, for too few values or no variation, and have NA.",
      big(untested),
      count_of(nrow(table), "test")
    ))
  }
  new_table(
    table,
    x,
    c(paste0("peakstats_", kind$class), "peakstats_test"),
    method = sided_method(kind$method, sides_of(tested)),
    role = kind$role,
    group = tested$group,
    replicates = tested$replicates,
    adjust = tested$adjust,
    left_out = tested$left_out,
    spans = if (several) {
      group_spans(x$intensities, x$scale, tested[["spanned"]] %||% list(all = tested$groups))
    },
    ...
  )
}

sided_method <- function(method, sides) {
  if (sides == "two.sided") method else sprintf("%s (one-sided, %s)", method, sides)
}

# All that can make a test's findings false, beyond chance.
check_findings <- function(tested, columns, kind) {
  x <- tested$x
  guessed <- any(columns$p_adjusted < 0.05 & columns$evidence != "measured", na.rm = TRUE)
  check_cleaning(x, tested$columns %||% tested$group, guessed && has_step(x, "normalize_samples"))
  if (!is.null(kind$like)) {
    check_level(x, tested$groups, kind$like, tested$adjust, sides_of(tested))
  }
}

fold_changes <- function(scale, mean1, mean2) {
  switch(
    scale$kind,
    linear = {
      change <- log2(pmax(mean2, 0) / pmax(mean1, 0))
      replace(change, !is.finite(change), NA)
    },
    log = (mean2 - mean1) * log2(scale$base)
  )
}

pairs_to_test <- function(tested) {
  groups <- tested$groups
  count <- choose(nlevels(groups), 2)
  check_memory(
    250 * count * ncol(tested$x),
    sprintf("Comparing %s of groups", count_of(count, "pair")),
    sprintf(
      "%s has %s levels. Keep those of interest with `filter_samples()`.",
      code(tested$group),
      big(nlevels(groups))
    )
  )
  level_pairs(groups)
}

# Runs one of Rust's tests of independent groups. A `pairwise` one has a row for each pair.
test_groups <- function(tested, test, kind, pairwise = FALSE) {
  keys <- if (pairwise) pairs_to_test(tested)
  if (kind$role != "assumption") {
    warn_dependent(tested$x)
  }
  columns <- core(
    rs_test_groups,
    tested$x$intensities,
    as.integer(tested$groups),
    test = test,
    sides = sides_of(tested),
    progress = kind$method
  )
  test_result(tested, columns, keys, kind)
}

# The same for tests within the subjects that `pair` names.
test_paired <- function(tested, pair, test, kind, pairwise = TRUE) {
  keys <- if (pairwise) pairs_to_test(tested)
  samples <- paired_samples(tested$x, tested$groups, pair)
  columns <- core(
    rs_test_units,
    tested$x$intensities,
    samples,
    test = test,
    sides = sides_of(tested),
    progress = kind$method
  )
  test_result(tested, columns, keys, kind, pair = pair)
}

# `tested_units()` with the `pair` that was given, or that the design implies.
tested_pairs <- function(x, group, pair, replicates, adjust, skip_imputed) {
  pair <- evaluated(pair, "pair")
  within <- if (!isFALSE(pair)) pair
  tested <- tested_units(x, group, replicates, adjust, skip_imputed, within = within)
  c(tested, list(pair = design_pair(tested$x, pair, tested$group)))
}

#' @export
print.peakstats_test <- function(x, ...) {
  if (!is_whole(x)) {
    print(plain_table(x), ...)
    return(invisible(x))
  }
  about <- details(x)
  writeLines(c(
    paste0(
      about$method,
      if (!is.null(about[["model"]] %||% about$group)) {
        paste(" by", about[["model"]] %||% about$group)
      }
    ),
    sprintf(
      "%s of %s have p_adjusted < 0.05 (%s).",
      big(sum(x$p_adjusted < 0.05, na.rm = TRUE)),
      count_of(sum(!is.na(x$p_adjusted)), "test"),
      about$adjust
    ),
    if (!is.null(about[["replicates"]])) {
      sprintf("Injections with the same %s were averaged.", about[["replicates"]])
    },
    if (anyNA(x$p_value)) {
      sprintf("%s could not be made.", count_of(sum(is.na(x$p_value)), "more test"))
    },
    evidence_lines(x),
    if (about$left_out > 0) {
      sprintf("Left out %s without a group.", count_of(about$left_out, "sample"))
    },
    if (length(about$continuous) > 0) paste("Continuous, so a slope:", listed(about$continuous)),
    "Smallest p-values:"
  ))
  hidden <- c("mean1", "mean2", "conf_low", "conf_high", "detected", "detected1", "detected2")
  if ("contrast" %in% names(x)) {
    hidden <- c(hidden, "term", "group1", "group2", "within", "n1", "n2", "p_value")
  }
  if ("term" %in% names(x)) {
    hidden <- c(hidden, "df", "df_residual", "sum_sq")
  }
  if ("log2_fold_change" %in% names(x)) {
    hidden <- c(hidden, "estimate", "statistic", "df", "std_error")
  }
  print_rows(x[order(is.na(x$p_adjusted), x$p_value), setdiff(names(x), hidden)])
  invisible(x)
}

evidence_lines <- function(result) {
  noise <- sum(is.na(result$p_adjusted) & !is.na(result$p_value))
  guessed <- sum(result$p_adjusted < 0.05 & result[["evidence"]] != "measured", na.rm = TRUE)
  c(
    if (noise > 0) paste(count_of(noise, "more test"), "rested on imputed values alone."),
    if (guessed > 0 && "estimate" %in% names(result)) {
      sprintf(
        "The size of %s rests on undetected values; see `evidence`.",
        count_of(guessed, "finding")
      )
    }
  )
}
