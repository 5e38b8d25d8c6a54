#' Precision, recall and F1 of a classifier
#'
#' Three ways to judge how well each group is predicted, from the samples that the classifier had
#' not seen. *Recall* is the share of a group's samples that were put into it. *Precision* is the
#' share of the samples put into a group that belong there. *F1* is their harmonic mean, which is
#' high only if both are.
#'
#' Precision depends on how common each group is in your study, so it does not carry over to a
#' population with other shares. Recall does.
#'
#' @param fit A fit of [fit_forest()], [fit_plsda()], [fit_lda()], [fit_svm()],
#'   [fit_elastic_net()] or [fit_boosting()]. A forest is judged out of bag, and the others in the
#'   first repeat of their cross-validation.
#' @returns A data frame of `class`, `n`, `precision`, `recall` and `f1`, with a row for each group
#'   and a last row of their means. A group that was never predicted has no precision, and counts as
#'   0 in that mean.
#' @references
#' Sokolova M, Lapalme G (2009). A systematic analysis of performance measures for classification
#' tasks. *Information Processing & Management* 45, 427-437.
#' @examples
#' study <- collapse_samples(example_study("clean"), "ATTRIBUTE_Extract")
#' score_classes(fit_forest(study, "ATTRIBUTE_Area", trees = 100))
#' @export
score_classes <- function(fit) {
  check_given(fit, "fit")
  if (!inherits(fit, c("peakstats_forest", "peakstats_classifier"))) {
    refuse(fit, "fit", "a classifier, such as `fit_forest()` gives")
  }
  check_version(fit)
  confusion <- fit[["confusion"]]
  if (sum(confusion) == 0) {
    fail("data", "This classifier was not validated.", "Fit it again with cross-validation.")
  }
  sizes <- as.integer(rowSums(confusion))
  data.frame(
    class = distinct_names(c(rownames(confusion), "Mean")),
    n = c(sizes, sum(sizes)),
    rs_class_scores(unclass(confusion) + 0)
  )
}
