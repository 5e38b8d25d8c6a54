#' Correlate each feature with something else
#'
#' Asks which features rise or fall with a number: a bioactivity, a dose or any other numeric
#' metadata, the axes of an ordination, or each feature of a second table such as microbial counts.
#' A compound that correlates with an activity is a candidate for it, and so is everything that is
#' in the same fractions.
#'
#' Spearman's correlation compares ranks, so it needs no logarithms, and one extreme sample cannot
#' make it. Kendall's also uses ranks, and its values lie nearer to 0. Pearson's measures a straight
#' line, and on plain intensities it often rests on one sample. Zeros count as low values, and
#' missing values are skipped. A feature that was measured in fewer than two samples has no
#' `p_adjusted`.
#'
#' The p-values are those of [stats::cor.test()], except where that is clearly too small:
#' * If both sides are mostly zeros (or another lowest value), p is at least that of Fisher's exact
#'   test of whether they are present in the same samples.
#' * For ranks, p is never smaller than shuffling the samples could make it. That matters with few
#'   samples or many ties. Below 0.00001, where R's series for Spearman's p can drop to 0, it is at
#'   least that of the t-test.
#'
#' With `covariates`, their straight-line or group effects are first taken out of both sides (a
#' partial correlation). For the two rank methods that is done on the ranks, and Kendall's p is then
#' at least Spearman's.
#'
#' If the design has subjects, a metadata column that changes within them gets the subject as a
#' covariate. For one that does not, such as a birth weight, each subject's samples are averaged.
#'
#' @section Many against many:
#' Against a second study, or more than 20 variables, only the pairs with `p_adjusted` below `alpha`
#' are kept. They are adjusted over all pairs together, by Benjamini and Hochberg's method, and the
#' other pairs are never held in memory. Correlations between shares, such as microbial counts of a
#' fixed total, can come from that total alone.
#'
#' @inheritParams test_anova
#' @param with Names of numeric metadata columns; an ordination; or a second study, matrix or data
#'   frame whose row names are samples. By default the numeric terms of the design's formula.
#' @param method `"spearman"`, `"pearson"` or `"kendall"`.
#' @param covariates Metadata columns to allow for; by default the design's batch. Numbers count as
#'   trends, except for the design's batch and random terms. `FALSE` for none.
#' @param axes Which axes of an ordination to use. They were made from these features, so the
#'   p-values only rank the features, and are no evidence.
#' @param keep `"all"` pairs, or the `"significant"` ones.
#' @param alpha The limit for `"significant"`.
#' @param exact `FALSE` gives the p-values of `cor.test(exact = FALSE)`, without the safeguards.
#' @returns A data frame with a row for each `feature` and `variable`: the number `n` of samples, in
#'   how many the feature was `detected`, the correlation as `estimate`, `p_value` and `p_adjusted`.
#'   With `keep = "all"`, each variable is adjusted on its own. [write_cytoscape()] puts it onto the
#'   network.
#' @references
#' Nothias LF, Nothias-Esposito M, da Silva R, et al. (2018). Bioactivity-based molecular networking
#' for the discovery of drug leads in natural product bioassay-guided fractionation. *Journal of
#' Natural Products* 81, 758-767.
#' @examples
#' study <- example_study("clean")
#' result <- test_correlation(study, "ATTRIBUTE_Injection_Order")
#' result
#' plot_correlations(study, result)
#' @export
test_correlation <- function(
  x,
  with = NULL,
  method = "spearman",
  covariates = NULL,
  replicates = NULL,
  adjust = "BH",
  axes = 1:2,
  keep = NULL,
  alpha = 0.05,
  exact = TRUE
) {
  x <- without_controls(check_study(x))
  check_choice(method, names(correlation_titles))
  check_choice(adjust, adjust_methods)
  with <- evaluated(with, "with") %||% needed(design_trends(x), "with")
  covariates <- setdiff(from_design_covariates(x, covariates), if (is.character(with)) with)
  replicates <- design_replicates(x, replicates)
  if (is.character(with)) {
    subject <- subject_unit(x, with)
    covariates <- union(covariates, if (is.null(subject)) random_columns(x$design$formula))
    replicates <- subject %||% replicates
  }
  paired <- paired_with(x, with, axes, covariates, replicates)
  x <- paired$x
  variables <- paired$variables
  many <- inherits(with, "peakstats_study") || ncol(variables) > 20
  keep <- check_choice(
    keep %||% if (many) "significant" else "all",
    c("all", "significant"),
    "keep"
  )
  found <- correlated(
    paired,
    method,
    keep,
    adjust,
    check_number(alpha, 1e-12, 1),
    check_flag(exact)
  )
  if (is.character(with)) {
    check_cleaning(x, with, dilution = FALSE)
  }
  if (method == "pearson") {
    warn_extremes(x$intensities, variables)
  }
  table <- found$table
  new_table(
    table,
    x,
    "peakstats_correlation",
    method = correlation_titles[[method]],
    role = if (inherits(with, "peakstats_fit")) "quality" else "trend",
    covariates = covariates,
    replicates = replicates,
    adjust = adjust,
    alpha = if (keep == "significant") alpha,
    tests = found$tests,
    times = rlang::set_names(x$features$rt, colnames(x)),
    variables = variables[, unique(table$variable), drop = FALSE]
  )
}

correlation_titles <- c(spearman = "Spearman's", pearson = "Pearson's", kendall = "Kendall's")

from_design_covariates <- function(x, covariates) {
  columns <- as.character(stated_or(covariates, "covariates", x$design$batch))
  lapply(columns, metadata_column, samples = x$samples, arg = "covariates")
  columns
}

correlated <- function(paired, method, keep, adjust, alpha, exact) {
  x <- paired$x
  count <- ncol(paired$variables)
  if (keep == "all") {
    hint <- "Use `keep = \"significant\"`."
    check_memory(pair_bytes * count * ncol(x), "A row for every pair", hint)
  } else if (!adjust %in% c("BH", "fdr")) {
    fail("argument", "`keep = \"significant\"` adjusts only by \"BH\".")
  }
  if (method == "kendall") {
    check_memory(count * nrow(x)^2 / 8, "Kendall's correlation", "Use Spearman's.")
  }
  settings <- list(method = method, exact = exact, most = min(2e9, memory_limit() / pair_bytes))
  settings$alpha <- if (keep == "significant") alpha
  found <- core(
    rs_test_correlation,
    check_magnitude(x$intensities),
    check_magnitude(paired$variables),
    paired$covariates,
    settings,
    progress = "Correlating"
  )
  if (keep == "all") {
    found$p_adjusted <- core(
      rs_adjust,
      found$p_value,
      families = count,
      method = adjust,
      lambda = 0.5
    )
  }
  table <- data.frame(
    feature = colnames(x)[found$feature],
    variable = colnames(paired$variables)[found$variable],
    n = found$n,
    detected = as.integer(feature_detections(x))[found$feature],
    found[c("estimate", "p_value", "p_adjusted")]
  )
  table$p_adjusted[table$detected < 2] <- NA
  list(table = take_rows(table, keep == "all" | table$detected >= 2), tests = found$tests)
}

# What a row of the result takes, on its way from Rust to R.
pair_bytes <- 200

warn_extremes <- function(values, variables) {
  rests_on_one <- function(table) {
    about <- describe_features(table)
    (about$max - about$mean)^2 > (0.5 + 2 / about$n) * (about$n - 1) * about$sd^2 & about$n >= 8
  }
  share <- mean(rests_on_one(values), na.rm = TRUE)
  if (isTRUE(share > 0.1 || mean(rests_on_one(variables), na.rm = TRUE) > 0.1 && share > 0.01)) {
    caution(
      "liberal",
      sprintf("In %s of the features, one sample makes most of the variation.", percent(share, 0)),
      "Pearson's p-values are then too small. Take logarithms, or use Spearman's correlation."
    )
  }
}

correlation_text <- function(result, alpha) {
  found <- result[which(result$p_adjusted < alpha), ]
  variables <- unique(result$variable)
  with <- if (length(variables) %in% 1:3) listed(code(variables), last = "or") else "any variable"
  if (nrow(found) == 0) {
    return(sprintf("No feature is shown to correlate with %s (adjusted p < %s).", with, alpha))
  }
  sprintf(
    "%s with %s (%s rising, %s falling; adjusted p < %s).",
    count_of(length(unique(found$feature)), "feature correlates", "features correlate"),
    sub("^any", "some", with),
    big(sum(found$estimate > 0)),
    big(sum(found$estimate < 0)),
    alpha
  )
}

#' @export
print.peakstats_correlation <- function(x, ...) {
  about <- details(x)
  if (!is_whole(x) && !identical(about$rows, 0L)) {
    print(plain_table(x), ...)
    return(invisible(x))
  }
  writeLines(c(
    sprintf("%s correlation, in %s", about$method, count_of(about$tests, "test")),
    if (length(about$covariates) > 0) sprintf("Allowing for %s.", listed(code(about$covariates))),
    sprintf("Samples with the same %s were averaged.", about[["replicates"]]),
    correlation_text(x, about[["alpha"]] %||% 0.05),
    if (!is.null(about[["alpha"]])) "Only those pairs were kept.",
    if (about$role == "quality") {
      "The axes come from these features, so the p-values only rank them."
    }
  ))
  if (nrow(x) > 0) {
    print_rows(plain_table(x)[order(is.na(x$p_adjusted), x$p_value), ])
  }
  invisible(x)
}
