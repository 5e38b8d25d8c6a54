#' Keep one feature for each compound
#'
#' Replaces the ions of each compound by one feature, so that a compound with many ions counts once
#' in an ordination, a model and the adjustment of p-values.
#'
#' The feature keeps the id and the columns of the group's representative. If that has no name or no
#' molecular family, it gets those of another of its ions. The other ions are listed by
#' [dropped_features()], and their edges no longer count in [test_edges()] or in a distance.
#'
#' @inheritParams intensities
#' @param groups The result of [group_ions()], for this study or one with more features.
#' @param method `"representative"` keeps the most intense ion. `"sum"` adds up the ions, which
#'   evens out shifts between adducts; take it before imputation and logarithms.
#' @returns The study, whose features now also have their number of `ions`, and their `adduct` and
#'   `neutral_mass`.
#' @examples
#' study <- simulate_study(ions = 0.3)
#' collapse_features(study, group_ions(study))
#' @export
collapse_features <- function(x, groups = group_ions(x), method = "representative") {
  x <- check_study(x)
  check_choice(method, c("representative", "sum"))
  ions <- ions_of(x, groups, "groups")
  ranked <- order(!ions$representative, ions$isotope > 0, -ions$intensity)
  leader <- ranked[match(ions$compound, ions$compound[ranked])]
  kept <- which(leader == seq_len(ncol(x)))
  if (method == "sum") {
    x <- with_summed_ions(x, leader, kept)
  }
  for (column in c("name", "component")) {
    values <- x$features[[column]]
    best <- ranked[order(is.na(values[ranked]))]
    x$features[[column]] <- values[best][match(leader, leader[best])]
  }
  x$features <- bind_distinct(
    x$features,
    c(list(ions = tabulate(leader, ncol(x))), ions[c("adduct", "neutral_mass")])
  )
  reasons <- sprintf("an ion of the same compound as feature %s", colnames(x)[leader])
  x <- keep_features(x, kept, "collapse_features", reasons)
  record_step(x, "collapse_features", list(method = method))
}

# The rows of a result of `group_ions()` for the features of `x`, with each one's `intensity`.
ions_of <- function(x, groups, arg) {
  if (!inherits(groups, "peakstats_ions")) {
    refuse(groups, arg, "a result of `group_ions()`")
  }
  rows <- match(colnames(x), check_version(groups)$features$feature)
  if (anyNA(rows) || !identical(groups$peaks$mz[rows], x$features$mz)) {
    fail("argument", sprintf("%s was made from other features than this study has.", code(arg)))
  }
  take_rows(cbind(groups$features, groups$peaks["intensity"]), rows)
}

# The table as it was read gets the sums too, because it says what counts as detected.
with_summed_ions <- function(x, leader, kept) {
  check_linear(x, "Adding up ions")
  if (was_imputed(x) || original_scale(x)$kind != "linear") {
    fail(
      "data",
      "Only measured intensities can be added up, not imputed ones or those read as logarithms.",
      "Collapse the features before imputing, or keep the representative."
    )
  }
  sums <- function(values) {
    known <- rowsum(t(!is.na(values)) + 0, leader) > 0
    t(replace(rowsum(t(values), leader, na.rm = TRUE), !known, NA))
  }
  read <- x$original$intensities[, colnames(x), drop = FALSE]
  x$original$intensities[, colnames(x)[kept]] <- sums(read)
  values <- x$intensities
  values[, kept] <- sums(values)
  obstacle <- "Give the new samples the same `groups` in `collapse_features()`."
  with_step(x, unrepeatable_step(x, "collapse_features", list(), values, obstacle), values)
}
