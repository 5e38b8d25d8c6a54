#' Make samples comparable
#'
#' Removes differences in overall concentration, such as those of dilution. Missing values are
#' skipped.
#'
#' * `"tic"`, `"mean"` and `"median"` divide each sample by its sum, mean or median. The sum is the
#'   total ion current (TIC). The sum and the mean mislead when a few intense features change,
#'   because those features dominate both.
#' * `"pqn"`, probabilistic quotient normalisation, is not misled by a few features. After TIC, each
#'   value is compared with its feature's median, the reference. Each sample is then divided by the
#'   median of these quotients. Zeros and missing values give no quotient.
#' * `"reference"` divides by an internal standard, or by a measured amount such as weight.
#' * `"quantile"` gives all samples the same distribution, as `limma::normalizeQuantiles()` does. It
#'   assumes that their true distributions are the same. It turns zeros into other values, so impute
#'   first.
#'
#' Imputed values do not count towards a sample's divisor, and are not divided by it. Dividing would
#' write the sample's dilution into them, and tests would report the dilution as a difference.
#' Instead they keep their position relative to the feature's measured values. So it hardly matters
#' whether you impute before or after. Where over half of a sample was imputed, `"median"` uses the
#' median of the measured values.
#'
#' No normalisation brings back what a dilute sample lost below the limit of detection.
#'
#' @section Notebook steps:
#' 27 (TIC) and 28 (PQN).
#'
#' @inheritParams intensities
#' @param method One of the above.
#' @inheritParams remove_blanks
#' @param qc For PQN, the value or values of `type` that mark the samples to take the reference
#'   from. By default the design's QCs are used, or all samples if there are no QCs. `FALSE` uses
#'   all samples.
#' @param fewest For `"pqn"`, the fewest features in the reference. It normally has the features
#'   detected in at least half of its samples. If those are too few, the `fewest` most often
#'   detected are used.
#' @param skip_imputed `FALSE` treats imputed values as if they were measured, as the notebook does.
#' @param reference For `"reference"`: the name of a metadata column, or else a feature's id.
#' @returns A study.
#' @references
#' Dieterle F, Ross A, Schlotterbeck G, Senn H (2006). Probabilistic quotient normalization as
#' robust method to account for dilution of complex biological mixtures. *Analytical Chemistry* 78,
#' 4281-4290.
#'
#' Bolstad BM, Irizarry RA, Astrand M, Speed TP (2003). A comparison of normalization methods for
#' high density oligonucleotide array data based on variance and bias. *Bioinformatics* 19, 185-193.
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
  skip_imputed = TRUE,
  reference = NULL,
  type = NULL,
  fewest = 0
) {
  x <- check_study(x)
  if (is_merged(x)) {
    return(again_for_parts(x))
  }
  check_choice(method, c("tic", "pqn", "mean", "median", "quantile", "reference"))
  check_flag(skip_imputed)
  check_count(fewest, lower = 0)
  if (method != "quantile") {
    check_linear(x, "Normalisation")
  }
  marks <- quotient_marks(x, method, type, group, qc)
  type <- marks$type
  qc <- marks$qc
  check_reference(reference, method)

  imputed <- was_imputed(x)
  settings <- list(method = method, skip_imputed = skip_imputed && imputed, reference = reference)
  usual <- if (is.null(qc)) seq_len(nrow(x)) else which(samples_at(x, type, qc, "qc", "type"))
  arguments <- list(
    method = method,
    group = if (!is.null(qc)) type,
    qc = qc,
    skip_imputed = if (imputed) skip_imputed,
    reference = reference,
    fewest = if (fewest > 0) fewest
  )
  basis <- normalization_basis(x, settings)
  step <- learn_normalization(x, settings, basis, usual)
  if (method == "pqn" && sum(step$overall$usual > 0, na.rm = TRUE) < fewest) {
    step$overall$usual <- widened_profile(matrix_rows(basis, usual), fewest)
  }
  values <- measured_normalized(x, step, basis)
  # It can be a copy of the table, whose room the refill needs.
  rm(basis)
  if (settings$skip_imputed) {
    step$by_feature <- learn_moves(x, values)
    values <- refilled_values(x, values, step$by_feature, applied = TRUE)
  }
  note <- c(spared_note(settings$skip_imputed), if (method == "pqn") quotient_note(step))
  record_step(with_step(x, step, values), "normalize_samples", arguments, note = sentences(note))
}

check_reference <- function(reference, method) {
  if (is.null(reference) == (method == "reference")) {
    fail("argument", "`reference` and `method = \"reference\"` go together.")
  }
}

# The column of sample `type`s, and the `qc` values that mark PQN's reference, if there are any.
quotient_marks <- function(x, method, type, group, qc) {
  named <- list(evaluated(type, "type"), evaluated(group, "group"), qc)
  given <- length(unlist(Filter(Negate(isFALSE), named))) > 0
  if (given && method != "pqn") {
    fail("argument", "`type` and `qc` are only for `method = \"pqn\"`.")
  }
  type <- design_type(x, type, group)
  marks <- if (given) needed_marks else design_marks
  list(type = type, qc = if (method == "pqn") marks(x, qc, "qc", type))
}

# `usual` are the samples that PQN takes its reference from.
learn_normalization <- function(x, settings, basis, usual) {
  names <- x$samples$sample
  rows <- dividable(basis, settings)
  overall <- switch(
    settings$method,
    pqn = list(
      usual = core(
        rs_median_profile,
        matrix_rows(basis, rows),
        which(rows %in% usual),
        samples = names[rows]
      )
    ),
    quantile = list(usual = core(rs_mean_quantiles, basis, samples = names)),
    median = if (
      settings$skip_imputed &&
        any(rowMeans(matrix_rows(basis, rows) == 0, TRUE) >= 0.5, na.rm = TRUE)
    ) {
      list(usual = NULL, of_detected = TRUE)
    }
  )
  by_column <- settings$method == "reference" && as_key(settings$reference)[1] %in% names(x$samples)
  new_step(
    x,
    "normalize_samples",
    settings,
    overall = overall %||% list(usual = NULL),
    across = !by_column
  )
}

# PQN's reference from the `fewest` features that most samples have, and any that as many have.
widened_profile <- function(basis, fewest) {
  counts <- census(basis)$positive
  least <- max(1, sort(counts, decreasing = TRUE)[min(fewest, length(counts))])
  shares <- undetected_as_na(basis) / rowSums(basis, na.rm = TRUE)
  replace(describe_features(shares)$median[, 1], counts < least, 0)
}

# The values that a sample's divisor, or its ranks, come from. Small imputed values rank lowest.
normalization_basis <- function(x, settings) {
  if (!settings$skip_imputed) {
    x$intensities
  } else if (settings$method == "quantile" && all(imputations_of(x) %in% low_imputations)) {
    unfilled_values(x, if (x$scale$kind == "linear") 0 else min(unfilled_values(x), na.rm = TRUE))
  } else {
    unfilled_values(x)
  }
}

# An empty blank that was imputed has no value left to divide.
dividable <- function(basis, settings) {
  rows <- if (settings$skip_imputed) unname(which(rowSums(basis, na.rm = TRUE) != 0))
  if (length(rows) > 0) rows else seq_len(nrow(basis))
}

normalized_values <- function(x, step) {
  values <- measured_normalized(x, step, normalization_basis(x, step$settings))
  if (length(step$by_feature) == 0) {
    return(values)
  }
  refilled_values(x, values, learned_for(step, colnames(x)), applied = TRUE)
}

measured_normalized <- function(x, step, basis) {
  settings <- step$settings
  usual <- as.double(step$overall$usual)
  if (settings$method == "quantile") {
    return(core(rs_to_quantiles, basis, usual, samples = rownames(x)))
  }
  if (settings$method == "reference") {
    return(x$intensities / reference_amounts(x, basis, settings$reference))
  }
  rows <- dividable(basis, settings)
  if (length(rows) < nrow(x)) {
    caution(
      "empty",
      sprintf(
        "Nothing was detected in %s, so there is nothing to normalise.",
        listed(quoted(rownames(x)[-rows]), 3)
      ),
      "Unless that is a blank, remove it with `filter_samples()`."
    )
  }
  basis <- matrix_rows(basis, rows)
  divisors <- core(
    rs_divisors,
    if (isTRUE(step$overall$of_detected)) undetected_as_na(basis) else basis,
    method = settings$method,
    profile = usual,
    samples = rownames(basis)
  )
  if (settings$method == "pqn") {
    warn_few_quotients(basis, usual)
  }
  x$intensities / replace(rep(stats::median(divisors), nrow(x)), rows, divisors)
}

quotient_note <- function(step) {
  used <- sum(step$overall$usual > 0, na.rm = TRUE)
  if (used < length(step$features) / 2) {
    sprintf("The divisors rest on %s of %s.", big(used), count_of(length(step$features), "feature"))
  }
}

# A feature gives a quotient only if half of the reference's samples have it.
warn_few_quotients <- function(basis, usual) {
  used <- which(usual > 0)
  bare <- rownames(basis)[rows_without(basis, used)]
  few <- length(used) < max(ncol(basis) / 10, min(20, ncol(basis) / 2))
  if (few || length(bare) > 0) {
    caution(
      "few_quotients",
      sprintf(
        "PQN rests on %s of %s, those that most samples have.",
        big(length(used)),
        count_of(ncol(basis), "feature")
      ),
      if (length(bare) > 0) {
        sprintf(
          "%s none of them, and got the divisor of `\"tic\"`: %s.",
          count_of(length(bare), "sample has", "samples have"),
          listed(quoted(bare), 3)
        )
      },
      "Its divisors are uncertain, so check that a finding is also there with `\"tic\"`."
    )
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
        "%s is undetected, missing or not positive in %s: %s.",
        quoted(reference),
        count_of(length(lacking), "sample"),
        listed(quoted(lacking), 3)
      ),
      "Remove them with `filter_samples()`, or choose another reference."
    )
  }
  unname(amounts)
}
