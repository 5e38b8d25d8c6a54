adjust_methods <- c("BH", "fdr", "BY", "holm", "hochberg", "hommel", "bonferroni", "storey", "none")

#' Adjust p-values for the number of tests
#'
#' Among thousands of features, hundreds reach p < 0.05 by chance. `"BH"` limits the share of false
#' findings among those reported, and suits most studies. `"holm"` limits the chance of even one.
#'
#' @section Notebook steps:
#' 59 to 80, after each test.
#'
#' @param p P-values. Missing ones stay missing and do not count as tests.
#' @param method A method of [stats::p.adjust()], with which it agrees; or `"storey"` for Storey's
#'   q-values, which are BH times the estimated share of true nulls, as
#'   `qvalue::qvalue(p, lambda = lambda)` gives.
#' @param lambda For `"storey"`: p-values from here up are taken to be null. If there are none, the
#'   result is that of BH.
#' @returns The adjusted p-values, with the names and dimensions of `p`.
#' @examples
#' adjust_p(c(a = 0.001, b = 0.02, c = 0.04, d = NA))
#' @export
adjust_p <- function(p, method = "BH", lambda = 0.5) {
  check_given(p, "p")
  if (!is.numeric(p) && !(is.logical(p) && all(is.na(p)))) {
    refuse(p, "p", "numeric")
  }
  check_choice(method, adjust_methods)
  check_number(lambda, 0, 0.99)
  outside <- which(p < 0 | p > 1)
  if (length(outside) > 0) {
    fail(
      "argument",
      sprintf("P-values lie from 0 to 1, but `p[%d]` is %s.", outside[1], p[outside[1]])
    )
  }
  if (length(p) > 0) {
    p[] <- core(rs_adjust, as.double(p), families = 1L, method = method, lambda = lambda)
  }
  p
}
