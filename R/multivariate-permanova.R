#' PERMANOVA: does the metadata explain the distances?
#'
#' Permutational multivariate analysis of variance (PERMANOVA) asks whether groups differ over all
#' features together. It splits the variation between samples among the terms of a model, and tests
#' each term by shuffling the samples, as `vegan::adonis2(by = "terms")` does.
#'
#' The statistic F compares the variation that a term explains with the variation left over. The
#' p-value is (1 + the shuffles with an F at least as large) / (1 + all shuffles). If the samples
#' have no more possible orders than `permutations`, each order is used once and the p-value is
#' exact. Two groups of three cannot give a p-value below 0.1, and designs so small get a warning.
#'
#' A random term marks related samples, as in `~ diet * week + (1 | mouse)`. Each mouse has one
#' diet, so diet is tested on the mice's centres, by shuffling whole mice. Week changes within a
#' mouse, so week and its interaction with diet are tested by shuffling each mouse's samples. `r2`
#' is still a share of all variation.
#'
#' A small p-value can also come from groups that differ in spread; see [test_dispersion()].
#'
#' @section Notebook steps:
#' 37.
#'
#' @inheritParams fit_pca
#' @inheritParams impute_missing
#' @param formula A one-sided formula of metadata columns, such as `~ site + area * month`. Put
#'   awkward names in backticks. A column of numbers is continuous unless written `factor(column)`.
#'   Or the name of one column as a string, which is always categorical. By default the design's.
#' @param permutations How many shuffles; or a matrix with one order of the samples in each row.
#' @param strata A metadata column, such as the batch or the subject. Samples are then shuffled only
#'   within its levels. Such shuffles cannot test a term that is constant within each level, such as
#'   a subject's diet, so the term's `p_value` is `NA`.
#' @param replicates A metadata column that names what was injected more than once, such as the
#'   extract. The injections of each such unit are replaced by their centre, so the test, its
#'   degrees of freedom and its `r2` are about whole units. A sample without a value is a unit. By
#'   default it is the design's, and `FALSE` ignores the design. A centre of more injections is less
#'   noisy. So if some groups were injected more often than others, each unit's later injections are
#'   left out until the groups are alike, and the result says so.
#' @param pairwise `TRUE` to test each pair of groups on its own; or, if the model has several
#'   categorical terms, the name of the one whose pairs to test.
#' @param by `"terms"` tests each term after those before it, so their order matters. `"margin"`
#'   tests each after all others, and leaves out terms that are part of an interaction. `"adjusted"`
#'   tests each term after all terms that do not contain it, and removes their effects before
#'   shuffling. This finds a weak effect much more easily when another factor is strong.
#' @param adjust How to adjust the pairs' p-values; see [adjust_p()].
#' @returns A data frame of `term`, `df`, `sum_sq`, `r2` (the share of variation), `statistic`
#'   (pseudo-F) and `p_value`, with a row for each term, then `Residual` and `Total`. With
#'   `pairwise`, a row for each pair instead, which adds `group1`, `group2` and `p_adjusted`.
#' @references
#' Anderson MJ (2001). A new method for non-parametric multivariate analysis of variance. *Austral
#' Ecology* 26, 32-46.
#'
#' McArdle BH, Anderson MJ (2001). Fitting multivariate models to community data: a comment on
#' distance-based redundancy analysis. *Ecology* 82, 290-297.
#' @examples
#' study <- example_study("clean")
#' test_permanova(study, ~ ATTRIBUTE_Month + ATTRIBUTE_Area, "bray")
#' test_permanova(study, ~ATTRIBUTE_Area, "bray", pairwise = TRUE)
#' @export
test_permanova <- function(
  x,
  formula = NULL,
  distance = "euclidean",
  permutations = 999,
  strata = NULL,
  replicates = NULL,
  pairwise = FALSE,
  seed = 1,
  by = "terms",
  adjust = "BH"
) {
  x <- check_study(x)
  check_seed(seed)
  check_choice(by, c("terms", "margin", "adjusted"))
  check_choice(adjust, adjust_methods)
  if (!rlang::is_string(pairwise)) {
    check_flag(pairwise)
  }
  formula <- shuffled_model(x, formula, !is.null(strata) || is.matrix(permutations), by)
  x <- without_controls(x, formula)
  replicates <- model_replicates(x, replicates, formula)
  random <- random_factors(x, formula)
  frame <- model_frame(x, formula)
  blocks <- if (is.null(strata)) rep(1L, nrow(x)) else as_groups(metadata_column(x$samples, strata))
  used <- Reduce(`&`, lapply(c(random, list(blocks)), Negate(is.na)), stats::complete.cases(frame))
  tell_left_out(x$samples$sample[!used], c(names(frame), strata, random_columns(formula)))
  rows <- which(used)
  x <- keep_samples(x, rows)
  injections <- NULL
  if (is.null(replicates)) {
    warn_uneven_injections(x, fixed_columns(formula))
  } else {
    shared <- c(frame[rows, , drop = FALSE], x$samples[c(strata, random_columns(formula))])
    units <- replicate_units(x, replicates, shared)
    even <- even_injections(units, x$samples[fixed_columns(formula)])
    injections <- even$most
    distance <- unit_distances(keep_samples(x, even$rows), distance, units[even$rows])
    rows <- rows[!duplicated(units)]
    x <- keep_samples(x, which(!duplicated(units)))
  }
  warn_dependent(x, c(strata, formula_columns(formula)))
  check_cleaning(x, fixed_columns(formula))
  plan <- list(
    frame = frame[rows, , drop = FALSE],
    blocks = blocks[rows],
    random = useful_terms(lapply(random, `[`, rows)),
    strata = strata,
    by = by,
    seed = seed,
    permutations = check_permutations(permutations, nrow(x), is.null(strata) && isFALSE(pairwise))
  )

  distances <- resolve_distances(x, distance, if (length(random) > 0 || ncol(frame) > 1) 8 else 4)
  table <- if (isFALSE(pairwise)) {
    permanova_terms(distances, plan)
  } else {
    permanova_pairs(x, distance, plan, pairwise, adjust)
  }
  if (by == "terms") {
    warn_order(
      plan$frame,
      if (any(attr(attr(frame, "terms"), "order") > 1)) "adjusted" else "margin"
    )
  }
  new_table(
    plain_table(table),
    x,
    "peakstats_permanova",
    distance = attr(distances, "method"),
    strata = strata,
    replicates = replicates,
    injections = injections,
    seed = seed,
    by = by,
    permutations = attr(table, "permutations") %||% plan$permutations,
    exact = isTRUE(attr(table, "exact")),
    shuffled = attr(table, "shuffled"),
    continuous = continuous_terms(x, frame),
    left_out = sum(!used)
  )
}

# Those who say how to shuffle, by `strata` or a matrix, get no random terms from the design.
shuffled_model <- function(x, formula, own_shuffles, by) {
  model <- design_model(x, formula, "formula")
  if (own_shuffles && ((has_random(model) && !is.null(formula)) || by == "adjusted")) {
    fail(
      "argument",
      "`strata` or a matrix of `permutations` cannot go with random terms or `by = \"adjusted\"`.",
      "Write the strata as a random term, as in `+ (1 | subject)`."
    )
  }
  if (own_shuffles) fixed_formula(model) else model
}

# A count, or a matrix with one column an order.
check_permutations <- function(permutations, size, free) {
  if (!is.matrix(permutations)) {
    return(check_count(permutations, lower = 0))
  }
  if (!free) {
    fail("argument", "A matrix of `permutations` cannot go with `strata` or `pairwise`.")
  }
  orders <- t(matrix(as.vector(permutations), nrow(permutations)))
  is_order <- function(order) setequal(order, seq_len(size))
  if (!is.numeric(orders) || nrow(orders) != size || !all(apply(orders, 2, is_order))) {
    fail("argument", sprintf("Each row of `permutations` must be an order of 1 to %d.", size))
  }
  as.integer(orders)
}

permanova_need <- function(size, terms) list(4 * size^2 * (terms + 5), "PERMANOVA of this model")

permanova_table <- function(distances, plan) {
  design <- model_design(plan$frame)
  size <- nrow(plan$frame)
  need <- do.call(check_need, permanova_need(size, length(design$labels)))
  if (length(plan$random) > 0 || plan$by == "adjusted") {
    return(permanova_by_level(distances, plan))
  }
  test <- core_parts(
    rs_permanova,
    distances,
    design$columns,
    design$terms,
    marginal = plan$by == "margin",
    plan$permutations,
    as.integer(factor(plan$blocks)),
    seed = plan$seed,
    permutations = if (length(plan$permutations) == 1) plan$permutations else 1,
    progress = "PERMANOVA",
    need = need
  )
  terms <- seq_along(design$labels)
  if (test$df[length(terms) + 1] == 0) {
    fail(
      "data",
      sprintf(
        paste(
          "The model has as many parameters as there are samples (%d), so nothing is left to test",
          "it by."
        ),
        size
      ),
      "Use fewer terms, or a column whose groups have more than one sample."
    )
  }
  table <- data.frame(
    term = c(design$labels, "Residual", "Total"),
    df = test$df,
    sum_sq = test$sum_sq,
    r2 = test$sum_sq / utils::tail(test$sum_sq, 1),
    statistic = c(test$statistic, NA, NA),
    p_value = c(permutation_p(test$reached, test$permutations), NA, NA)
  )
  stratified <- stratified_terms(design, plan)
  table$constant <- c(stratified$constant, FALSE, FALSE)
  table$liberal <- c(stratified$liberal, FALSE, FALSE)
  table$p_value[is.na(table$statistic) | table$constant | test$permutations == 0] <- NA
  shown <- if (plan$by == "margin") design$outermost else rep(TRUE, length(terms))
  structure(
    take_rows(table, c(shown, TRUE, TRUE)),
    permutations = test$permutations,
    exact = test$complete
  )
}

permanova_terms <- function(distances, plan) {
  table <- permanova_table(distances, plan)
  if (any(table$df == 0)) {
    caution(
      "aliased",
      sprintf(
        "Not tested, for adding nothing to the other terms: %s.",
        listed(code(table$term[table$df == 0]))
      )
    )
  }
  warn_strata(plan$strata, code(table$term), table$constant, table$liberal)
  if (!is.na(table$p_value[1])) {
    warn_few_shuffles(plan)
  }
  table$constant <- table$liberal <- NULL
  table
}

permanova_pairs <- function(x, distance, plan, pairwise, adjust) {
  categorical <- names(plan$frame)[vapply(plan$frame, is.factor, NA)]
  wanted <- if (!isTRUE(pairwise) && nzchar(pairwise)) {
    c(pairwise, deparse1(call("factor", as.name(pairwise))))
  }
  term <- intersect(if (isTRUE(pairwise)) categorical else wanted, categorical)
  if (length(term) != 1) {
    fail(
      "argument",
      "`pairwise` must point to one categorical term of the model.",
      sprintf(
        "The model has %s.",
        if (length(categorical)) listed(quoted(categorical)) else "none: write `factor(column)`"
      )
    )
  }
  groups <- droplevels(plan$frame[[term]])
  pairs <- level_pairs(groups)
  rows <- Map(
    function(first, second) {
      chosen <- which(groups %in% c(first, second))
      plan$frame <- plan$frame[chosen, , drop = FALSE]
      plan$blocks <- plan$blocks[chosen]
      plan$random <- quietly(useful_terms(lapply(plan$random, `[`, chosen)))
      permanova_pair(keep_samples(x, chosen), distance, plan, term)
    },
    pairs$group1,
    pairs$group2
  )
  table <- cbind(term = term, pairs, do.call(rbind, unname(rows)))
  if (anyNA(table$statistic)) {
    caution(
      "small_groups",
      sprintf(
        "%s could not be tested, for too few samples or for matching another term.",
        count_of(sum(is.na(table$statistic)), "pair")
      )
    )
  }
  labels <- paste(quoted(table$group2), "against", quoted(table$group1))
  warn_strata(plan$strata, labels, table$constant, table$liberal)
  warn_small_pairs(table[!is.na(table$p_value), ], groups, plan)
  table$constant <- table$liberal <- NULL
  table$p_adjusted <- adjust_p(table$p_value, adjust)
  table
}

warn_small_pairs <- function(pairs, groups, plan) {
  ways <- function(...) {
    chosen <- groups %in% c(...)
    arrangements(groups[chosen], plan$blocks[chosen])
  }
  few <- sum(unlist(Map(ways, pairs$group1, pairs$group2)) <= few_arrangements)
  if (few > 0 && ncol(plan$frame) == 1) {
    caution(
      "small_groups",
      sprintf(
        "%s too few samples for a p-value below 0.05, however much the groups differ.",
        count_of(few, "pair has", "pairs have")
      ),
      "Test all groups together, without `pairwise`."
    )
  }
}

permanova_pair <- function(x, distance, plan, term) {
  untested <- data.frame(
    df = NA_real_,
    sum_sq = NA_real_,
    r2 = NA_real_,
    statistic = NA_real_,
    p_value = NA_real_,
    constant = FALSE,
    liberal = FALSE
  )
  table <- tryCatch(
    permanova_table(resolve_distances(x, distance), plan),
    peakstats_error_data = function(error) NULL
  )
  if (term %in% table$term) table[table$term == term, names(untested)] else untested
}

#' @export
print.peakstats_permanova <- function(x, ...) {
  about <- details(x)
  if (is_whole(x)) {
    writeLines(c(
      sprintf(
        "PERMANOVA on %s, %s%s%s",
        distance_title(about$distance),
        if (about$exact) "all " else "",
        count_of(about$permutations, "permutation"),
        if (is.null(about$strata)) "" else paste(" within", about$strata)
      ),
      if (!is.null(about$replicates)) paste("Of whole units:", about$replicates),
      injections_text(about$injections),
      shuffled_lines(about[["shuffled"]]),
      if (length(about$continuous) > 0) paste("Continuous:", listed(about$continuous))
    ))
  }
  print_rows(x, 45)
  invisible(x)
}
