#' Follow transformations along the network
#'
#' Asks, for each edge of the molecular network, whether one compound falls as its neighbour rises
#' over time or with a dose. That suggests that the one is turned into the other. The score is that
#' of ChemProp: half the difference between the two ends' correlations with `order`. It is 1 if
#' `from` falls and `to` rises in a straight line, and -1 for the reverse.
#'
#' An edge also gets a score if only one end changes. `opposite` marks those in which one end falls
#' and the other rises, each with p < 0.05 on its own. Even that does not prove a reaction.
#'
#' Each edge's p-value comes from shuffling `order` among the samples, until 30 shuffles have
#' reached its score. If the design has subjects that were followed, or batches, the shuffles stay
#' within them. If those were sampled at different times, the correlations are taken within them
#' too. The p-values are adjusted over the edges by Benjamini and Hochberg's method.
#'
#' @inheritParams test_anova
#' @inheritParams impute_missing
#' @param order The metadata column of times or doses: numbers, or a factor with its levels in
#'   order. By default the first numeric term of the design's formula. It is not the order of
#'   injection.
#' @param method `"pearson"`, as in ChemProp, or `"spearman"`, which also suits curves and uneven
#'   steps.
#' @param permutations The most shuffles for one edge.
#' @returns A data frame with a row for each edge of [network_edges()]:
#' * `from`, `to`, and `mass_shift`, the m/z of `to` less that of `from`;
#' * `correlation_from`, `correlation_to`, `score`, `p_value`, `p_adjusted` and `opposite`;
#' * `source` and `product`: the ends with the lower and the higher correlation; and `change`, what
#'   the product has more or less, if the mass shift is a common one such as "+O (oxidation)".
#'
#' [write_cytoscape()] draws those that are significant and opposite as arrows.
#' @references
#' Besag J, Clifford P (1991). Sequential Monte Carlo p-values. *Biometrika* 78, 301-304.
#' @examples
#' study <- example_study("clean", "cultures")
#' sample_info(study)$hours <- ifelse(sample_info(study)$phase == "early", 6, 24)
#' result <- test_edges(study, "hours")
#' result
#' plot(result)
#' @export
test_edges <- function(
  x,
  order = NULL,
  method = "pearson",
  replicates = NULL,
  permutations = 99999,
  seed = 1
) {
  x <- without_controls(check_study(x))
  order <- evaluated(order, "order") %||% needed(design_trends(x)[1], "order")
  check_choice(method, c("pearson", "spearman"))
  edges <- network_edges(x)[c("from", "to")]
  if (nrow(edges) == 0) {
    fail("data", "This study has no edges between its features.", "Read it with its `network`.")
  }
  replicates <- design_replicates(x, replicates)
  course <- course_of(x, order, replicates)
  used <- unique(c(edges$from, edges$to))
  x <- keep_features(course$x, match(used, colnames(x)), "", "")
  ends <- rbind(match(edges$from, used), match(edges$to, used))
  values <- check_magnitude(complete_values(if (x$scale$kind == "linear") as_undetected(x) else x))
  sides <- within_strata(list(values, cbind(course$values)), course$strata)
  found <- core(
    rs_test_edges,
    sides[[1]],
    as.vector(ends),
    c(sides[[2]]),
    as.integer(course$strata),
    method = method,
    permutations = check_count(permutations, 1, 1e7),
    seed = check_seed(seed),
    progress = "Testing the edges"
  )
  # An edge from a node to itself says nothing, and nor does an end that was never measured.
  seen <- feature_detections(x) > 0
  found <- lapply(found, replace, ends[1, ] == ends[2, ] | !seen[ends[1, ]] | !seen[ends[2, ]], NA)
  mz <- matrix(x$features$mz[ends], 2)
  forward <- replace(found$score > 0, found$score %in% 0, NA)
  table <- data.frame(
    edges,
    mass_shift = mz[2, ] - mz[1, ],
    found[names(found) != "opposite"],
    p_adjusted = adjust_p(found$p_value),
    opposite = replace(found$opposite == 1, is.na(found$score), NA),
    source = as.character(ifelse(forward, edges$from, edges$to)),
    product = as.character(ifelse(forward, edges$to, edges$from)),
    change = shift_names((mz[2, ] - mz[1, ]) * ifelse(forward, 1, -1), pmax(mz[1, ], mz[2, ]))
  )
  new_table(
    table,
    x,
    "peakstats_edges",
    role = "edges",
    order = order,
    method = method,
    replicates = replicates
  )
}

# The independent samples `x` that have `values` of `order`, and the `strata` to shuffle within.
course_of <- function(x, order, replicates) {
  numbers <- function(x) {
    values <- metadata_column(x$samples, order, "order")
    if (is.factor(values)) as.double(values) else numeric_column(x, order, "order")
  }
  known <- is.finite(numbers(x))
  if (length(unique(numbers(x)[known])) < 2) {
    fail("data", sprintf("%s needs at least two different values.", code(order)))
  }
  tell_left_out(rownames(x)[!known], order)
  x <- keep_samples(x, which(known))
  check_cleaning(x, order, dilution = FALSE)
  x <- as_units(x, replicates, order, NULL)
  subjects <- function(x) lapply(x$samples[random_columns(x$design$formula)], as_groups)
  # Samples of a subject that has one value are as good as repeats.
  x <- average_replicates(x, names(whole_unit(numbers(x), subjects(x))))
  varying <- Filter(
    function(levels) !is_constant_in(numbers(x), levels),
    c(subjects(x), lapply(x$samples[x$design$batch], as_groups))
  )
  strata <- addNA(
    c(varying[which.max(level_counts(varying))], list(factor(rep(1, nrow(x)))))[[1]],
    TRUE
  )
  warn_few_orders(numbers(x), strata)
  list(x = x, values = numbers(x), strata = droplevels(strata))
}

# `sides` are the values and the order. If the strata differ in their order, a step between them
# would pass for a trend, so both are then taken from their stratum's mean.
within_strata <- function(sides, strata) {
  centred <- function(values) {
    values - core(rs_present_means, values, as.integer(strata))[as.integer(strata), , drop = FALSE]
  }
  if (stats::var(c(centred(sides[[2]]))) > 0.9 * stats::var(c(sides[[2]]))) {
    return(sides)
  }
  tell("The batches or subjects differ in their order, so the correlations are those within them.")
  lapply(sides, centred)
}

warn_few_orders <- function(values, strata) {
  cells <- table(strata, values)
  ways <- round(exp(sum(lfactorial(rowSums(cells))) - sum(lfactorial(cells))))
  if (ways <= 2 * few_arrangements) {
    caution(
      "small_groups",
      sprintf(
        "These samples can be put in only %s, so hardly any edge can be significant.",
        count_of(ways, "order")
      )
    )
  }
}

edge_keys <- function(edges) paste(edges$from, edges$to, sep = "\r")

# Those that are significant, the clearest first.
found_edges <- function(result, alpha) {
  table <- plain_table(result)[which(result$p_adjusted < alpha), ]
  table[order(table$p_adjusted, -abs(table$score)), ]
}

edges_text <- function(result, alpha) {
  found <- found_edges(result, alpha)
  count <- sprintf(
    "In %s of %s, the two ends follow %s differently (adjusted p < %s).",
    big(nrow(found)),
    count_of(sum(!is.na(result$p_value)), "edge"),
    code(details(result)$order),
    alpha
  )
  if (nrow(found) == 0) {
    return(count)
  }
  opposite <- big(sum(found$opposite))
  sprintf("%s In %s of those, one clearly falls and the other rises.", count, opposite)
}

#' @export
print.peakstats_edges <- function(x, ...) {
  if (!is_whole(x)) {
    print(plain_table(x), ...)
    return(invisible(x))
  }
  writeLines(c(strwrap(edges_text(x, 0.05), 90), "The highest scores:"))
  table <- plain_table(x)[order(-abs(x$score)), ]
  table[c("mass_shift", "score")] <- table[c("mass_shift", "score")] * sign(table$score)
  shown <- c("source", "product", "mass_shift", "change", "score", "p_adjusted", "opposite")
  print_rows(with_masses_in_full(table[shown], "mass_shift"))
  invisible(x)
}
