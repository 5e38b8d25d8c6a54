#' Make samples comparable
#'
#' Removes differences in overall concentration, such as those of dilution. Missing values are
#' skipped.
#'
#' * `"tic"`, `"mean"` and `"median"` divide each sample by its sum, mean or median. The first two
#'   mislead when a few large features change.
#' * `"pqn"`, probabilistic quotient normalisation, is robust to that. After TIC it divides each
#'   sample by the median of its quotients to a reference, which is each feature's median. Zeros and
#'   missing values give no quotient.
#' * `"reference"` divides by an internal standard, or by a measured amount such as weight.
#' * `"quantile"` gives all samples the same distribution, as `limma::normalizeQuantiles()`. It
#'   assumes that they truly have one, and it turns zeros into other values, so impute first.
#'
#' @section Notebook steps:
#' 27 (TIC) and 28 (PQN).
#'
#' @inheritParams intensities
#' @param method One of the above.
#' @inheritParams remove_blanks
#' @param qc For PQN, the value or values of `type` that mark the samples to take the reference
#'   from. By default those are the design's QCs, or without any all samples; `FALSE` uses all.
#' @param skip_imputed Whether to work out each sample's divisor as if [impute_missing()] had not
#'   been run. Choose it for PQN on a table with many imputed values, whose quotients are noise.
#' @param reference For `"reference"`: the name of a metadata column, or else a feature's id.
#' @returns A study.
#' @examples
#' study <- example_study()
#' head(rowSums(intensities(normalize_samples(study, "tic"))))
#' normalize_samples(study, "pqn", type = "ATTRIBUTE_Sample_Type", qc = "QC")
#' @export
normalize_samples <- function(
  x,
  method = "tic",
  group = NULL,
  qc = NULL,
  skip_imputed = FALSE,
  reference = NULL,
  type = NULL
) {
  x <- check_study(x)
  check_choice(method, c("tic", "pqn", "mean", "median", "quantile", "reference"))
  check_flag(skip_imputed)
  if (method != "quantile") {
    check_linear(x, "Normalisation")
  }
  named <- list(evaluated(type, "type"), evaluated(group, "group"), qc)
  given <- length(unlist(Filter(Negate(isFALSE), named))) > 0
  if (given && method != "pqn") {
    fail("argument", "`type` and `qc` are only for `method = \"pqn\"`.")
  }
  type <- design_type(x, type, group)
  qc <- if (given) {
    needed_marks(x, qc, "qc", type)
  } else if (method == "pqn") {
    design_marks(x, qc, "qc", type)
  }
  if (is.null(reference) == (method == "reference")) {
    fail("argument", "`reference` and `method = \"reference\"` go together.")
  }

  settings <- list(method = method, skip_imputed = skip_imputed, reference = reference)
  usual <- if (is.null(qc)) seq_len(nrow(x)) else which(samples_at(x, type, qc, "qc", "type"))
  arguments <- list(
    method = method,
    group = if (!is.null(qc)) type,
    qc = qc,
    skip_imputed = if (skip_imputed) TRUE,
    reference = reference
  )
  basis <- normalization_basis(x, settings)
  step <- learn_normalization(x, settings, basis, usual)
  record_step(with_step(x, step, normalized_values(x, step, basis)), "normalize_samples", arguments)
}

# `usual` are the samples that PQN takes its reference from.
learn_normalization <- function(x, settings, basis, usual) {
  names <- x$samples$sample
  learned <- switch(
    settings$method,
    pqn = core(rs_median_profile, basis, usual, samples = names),
    quantile = core(rs_mean_quantiles, x$intensities, samples = names)
  )
  by_column <- settings$method == "reference" && as_key(settings$reference)[1] %in% names(x$samples)
  new_step(x, "normalize_samples", settings, overall = list(usual = learned), across = !by_column)
}

normalization_basis <- function(x, settings) {
  if (settings$skip_imputed) measured_values(x) else x$intensities
}

normalized_values <- function(x, step, basis = normalization_basis(x, step$settings)) {
  settings <- step$settings
  names <- x$samples$sample
  usual <- as.double(step$overall$usual)
  if (settings$method == "quantile") {
    return(core(rs_to_quantiles, x$intensities, usual, samples = names))
  }
  x$intensities /
    if (settings$method == "reference") {
      reference_amounts(x, basis, settings$reference)
    } else {
      core(rs_divisors, basis, method = settings$method, profile = usual, samples = names)
    }
}

reference_amounts <- function(x, values, reference) {
  reference <- check_string(as_key(reference), "reference")
  if (!reference %in% c(names(x$samples), x$features$feature)) {
    fail(
      "argument",
      sprintf("%s is neither a metadata column nor a feature.", quoted(reference)),
      sprintf(
        "Did you mean %s?",
        listed(quoted(nearest(reference, c(names(x$samples)[-1], x$features$feature))), last = "or")
      )
    )
  }
  amounts <- if (reference %in% names(x$samples)) {
    numeric_column(x, reference, "reference")
  } else {
    values[, reference]
  }
  lacking <- x$samples$sample[is.na(amounts) | amounts <= 0]
  if (length(lacking) > 0) {
    fail(
      "data",
      sprintf(
        "%s is missing or not positive in %s: %s.",
        quoted(reference),
        count_of(length(lacking), "sample"),
        listed(quoted(lacking), 3)
      ),
      "Remove them with `filter_samples()`, or choose another reference."
    )
  }
  unname(amounts)
}
