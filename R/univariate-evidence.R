# What was measured behind each row of a test, and the one rule that follows from it.
#
# The `sides` of a result say which samples each of a feature's rows is about. `cells` sort the
# samples, and `first` and `second` are cells by rows matrices that mark those of the two sides. A
# test of several groups at once has neither, and a model of several `terms` has cells for each.

# The sides of a test of `groups`. A level may list several, as a pooled meta-analysis does.
group_sides <- function(groups, keys) {
  marks <- function(names) outer(levels(groups), names, `==`)
  if ("group2" %in% names(keys)) {
    second <- marks(keys$group2)
    pooled <- colSums(second) == 0
    second[, pooled] <- !marks(keys$group1[pooled])
    list(cells = groups, first = marks(keys$group1), second = second)
  } else {
    list(cells = groups, first = if ("group" %in% names(keys)) marks(keys$group))
  }
}

# The counts of detections and the `evidence`, with `each` consecutive rows for each feature.
evidence_columns <- function(x, sides, each, estimate) {
  if (!is.null(sides$terms)) {
    terms <- lapply(sides$terms, function(cells) evidence_columns(x, list(cells = cells), 1))
    return(lapply(do.call(Map, c(list(rbind), terms)), as.vector))
  }
  counts <- unit_detections(x, seq_len(nrow(x)), sides$cells)
  sizes <- tabulate(sides$cells, nlevels(sides$cells))
  side <- function(marks) {
    detected <- as.integer(crossprod(marks, t(counts)))
    list(detected = detected, gaps = detected < as.vector(sizes %*% marks))
  }
  first <- side(sides$first %||% matrix(1, length(sizes), each))
  if (is.null(sides$second)) {
    absent <- if (is.null(sides$first)) absent_groups(x, sides$cells, counts)
    evidence <- evidence_of(
      first$gaps,
      rep(absent$any %||% logical(ncol(x)), each = each),
      first$detected == 0 | rep(absent$highest %||% logical(ncol(x)), each = each)
    )
    return(list(detected = first$detected, evidence = evidence))
  }
  second <- side(sides$second)
  pair_evidence(first$detected, second$detected, first$gaps | second$gaps, estimate)
}

pair_evidence <- function(detected1, detected2, gaps, estimate) {
  evidence <- c("measured", "partly")[1L + gaps]
  # Few rows have a side without a detection, and only for those does the direction matter.
  bare <- which(pmin(detected1, detected2) == 0)
  rises <- ifelse(is.na(estimate[bare]), detected2[bare] > 0, estimate[bare] >= 0)
  higher <- ifelse(rises, detected2[bare], detected1[bare])
  evidence[bare] <- evidence_of(gaps[bare], TRUE, higher == 0)
  list(detected1 = detected1, detected2 = detected2, evidence = evidence)
}

evidence_names <- c("measured", "partly", "one side", "none")

# A place among those names.
evidence_level <- function(gaps, one_side, none) 1L + pmax(gaps, 2L * one_side, 3L * none)

evidence_of <- function(gaps, one_side, none) evidence_names[evidence_level(gaps, one_side, none)]

# For each feature, whether `any` group has no detection, and whether the `highest` has none.
absent_groups <- function(x, groups, counts) {
  empty <- counts == 0 & rep(tabulate(groups, ncol(counts)) > 0, each = nrow(counts))
  any <- rowSums(empty) > 0
  highest <- any
  if (any(any)) {
    means <- t(means_by_group(x$intensities, groups)[, any, drop = FALSE])
    highest[any] <- empty[cbind(which(any), largest_column(means))]
  }
  list(any = any, highest = highest)
}

#' Count detections beside a comparison
#'
#' Adds the number of samples of each group in which the feature was detected. Every test gives
#' these counts itself (see [per-feature-tests]), so use this for a comparison that was saved
#' without them.
#'
#' @inheritParams detected
#' @param result A comparison of pairs of groups, such as that of [test_t()] or [test_dunn()].
#' @param replicates The metadata column that names what was injected more than once; by default
#'   the one that `result` used.
#' @returns The result with `detected1`, `detected2` and `evidence`, and without the `p_adjusted` of
#'   rows whose evidence is `"none"`.
#' @examples
#' study <- example_study("clean")
#' add_detections(test_t(study, "ATTRIBUTE_Month", skip_imputed = FALSE), study)
#' @export
add_detections <- function(result, x, replicates = NULL) {
  check_given(result, "result")
  if (!is.data.frame(result) || !all(c("group1", "group2", "estimate") %in% names(result))) {
    refuse(result, "result", "a comparison of pairs of groups, such as that of `test_t()`")
  }
  about <- need_details(result)
  x <- check_study(x)
  locate(unique(result$feature), colnames(x), "feature")
  if (is.null(result[["evidence"]]) || (!is.null(replicates) && is.null(result[["within"]]))) {
    # A result of these very files counted each of them, whatever the design says.
    by_files <- all(about$context$samples$sample %in% rownames(x))
    replicates <- stated_or(
      replicates,
      "replicates",
      about[["replicates"]] %||% if (!by_files) design_replicates(x, NULL)
    )
    columns <- recounted(result, without_controls(x, about$group), about$group, replicates)
    result[names(columns)] <- columns
  }
  result$p_adjusted[rests_on_imputed(result)] <- NA
  result
}

recounted <- function(result, x, group, replicates) {
  terms <- result[["term"]] %||% rep(group, nrow(result))
  found <- matrix(NA_integer_, nrow(result), 3)
  for (term in unique(terms)) {
    rows <- which(terms == term)
    column <- if (term %in% names(x$samples)) term else without_factor(term)
    counts <- quietly(detection_counts(x, column, replicates))
    sides <- lapply(result[rows, c("group1", "group2")], match, colnames(counts))
    at <- function(side) counts[cbind(match(result$feature[rows], colnames(x)), side)]
    sizes <- attr(counts, "sizes")
    found[rows, ] <- c(at(sides[[1]]), at(sides[[2]]), sizes[sides[[1]]] + sizes[sides[[2]]])
  }
  pair_evidence(found[, 1], found[, 2], found[, 1] + found[, 2] < found[, 3], result$estimate)
}
