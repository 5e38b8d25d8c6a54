# The recommended tests of single features.

compute_differences <- function(settings, plain, roles, corrected, study, model, ions) {
  test <- function(x, ...) {
    test_differences(
      x,
      ...,
      permutations = settings$permutations,
      seed = settings$seed,
      alpha = settings$alpha
    )
  }
  differences <- attempt("The contrasts", once_checked(test(study, model)))
  overall <- attempt(
    "The tests of whole terms",
    # The contrasts have given all other warnings.
    suppressWarnings(
      once_checked(test(study, model, TRUE)),
      paste0("peakstats_warning_", c("small_groups", "spread", "dependent", "continuous"))
    )
  )
  if (is.null(differences)) {
    return(list(overall = overall))
  }
  robustness <- if (settings$robustness && found_count(differences, settings$alpha) > 0) {
    attempt(
      "Trying other ways of cleaning",
      other_cleanings(settings, plain, roles, corrected, study, differences)
    )
  }
  list(
    overall = overall,
    differences = differences,
    robustness = robustness,
    top = with_compounds(top_table(study, with_shares(differences, robustness), settings), ions)
  )
}

# The blank filter sees the samples as they were corrected for drift, beside the blanks as read.
other_cleanings <- function(settings, plain, roles, corrected, study, differences) {
  kept <- (roles == "blank" & !isFALSE(settings$cutoff)) | rownames(plain) %in% rownames(study)
  x <- replace(keep_samples(plain, which(kept)), "design", list(study$design))
  x <- with_values_of(x, corrected$intensities[rownames(study), , drop = FALSE])
  choices <- list(
    cutoffs = sort(unique(c(0.1, 0.3, if (is.numeric(settings$cutoff)) settings$cutoff))),
    imputations = "half_min",
    seeds = 1,
    normalizations = c("none", "tic", "pqn"),
    transformations = "none"
  )
  suppressWarnings(
    robustness_of(
      x,
      study$design$formula,
      test_differences,
      arguments = settings[c("permutations", "seed")],
      choices = choices,
      alpha = settings$alpha,
      known = known_result(study, differences)
    ),
    "peakstats_warning"
  )
}

# `x` shares its table with the study as it was read, unless these `values` change it.
with_values_of <- function(x, values) {
  if (!identical(values, x$intensities[rownames(values), colnames(values), drop = FALSE])) {
    x$intensities[rownames(values), colnames(values)] <- values
  }
  x
}

# The contrasts, with the `share` of the ways of cleaning that find each.
with_shares <- function(differences, robustness) {
  rows <- plain_table(differences)
  if (!is.null(robustness)) {
    shares <- robustness$share[match_rows(rows, robustness)]
    rows$share <- replace(shares, is.na(shares), 0)
  }
  rows
}

top_table <- function(study, rows, settings) {
  alpha <- settings$alpha
  found <- table(factor(rows$feature, colnames(study))[which(rows$p_adjusted < alpha)])
  ranked <- order(rows$p_adjusted, rows$p_value, na.last = NA)
  rows <- take_rows(rows, ranked[!duplicated(rows$feature[ranked])])
  columns <- c("feature", "contrast", "log2_fold_change", "conf_low", "conf_high", "evidence")
  table <- rows[c(columns, "p_value", "p_adjusted")]
  table$significant_contrasts <- as.integer(found[table$feature])
  table$robustness_share <- rows[["share"]]
  add_feature_info(table, study, min_probability = settings$min_probability)
}

describe_differences <- function(settings, study, overall, differences, robustness, top, ions) {
  alpha <- settings$alpha
  rows <- if (!is.null(differences)) with_compounds(with_shares(differences, robustness), ions)
  list(
    if (!is.null(overall)) describe_terms(overall, differences, alpha),
    if (!is.null(differences)) {
      list(
        contrast_findings(study, rows, alpha),
        describe_contrasts(study, differences, top, alpha)
      )
    },
    if (!is.null(robustness)) {
      describe_stability(rows$share[which(rows$p_adjusted < alpha)], robustness)
    }
  )
}

# For one factor of two groups, the test of the term is that of its one contrast.
describe_terms <- function(overall, differences, alpha) {
  terms <- split(plain_table(overall), factor(overall$term, unique(overall$term)))
  list(
    if (length(unique(differences$contrast)) != 1) {
      finding(
        sprintf(
          "Taking each term as a whole, %s.",
          listed(sprintf(
            "%s differ by %s",
            vapply(terms, found_text, "", alpha),
            code(names(terms))
          ))
        ),
        rank = if (is.null(differences)) 1 else Inf
      )
    },
    exported("overall", overall)
  )
}

describe_contrasts <- function(study, differences, top, alpha) {
  counts <- contrast_counts(differences, alpha)
  first <- by_compound(top)
  shown <- readable_annotations(utils::head(first, 200))
  factors <- utils::head(details(differences)$factors, 2)
  list(
    shown_table(
      counts,
      paste(
        "The features that are higher and lower in the first-named group. For the `undetected`",
        "ones, the size of the change rests on values below the limit."
      )
    ),
    figure(
      "differences",
      "The contrasts with most findings.",
      "autoplot",
      differences,
      alpha = alpha,
      size = c(9, if (nrow(counts) > 3) 7 else 5),
      linked = TRUE
    ),
    if (length(factors) > 0 && nrow(top) > 0) {
      figure(
        "top_features",
        "The clearest features, after cleaning.",
        "plot_features",
        average_replicates(as_undetected(study), details(differences)[["replicates"]]),
        differences[differences$feature %in% first$feature, ],
        top = 6,
        alpha = alpha,
        size = c(10, 7),
        linked = TRUE
      )
    },
    top_heatmap(study, first$feature, factors),
    shown_table(
      Filter(function(values) !all(is.na(values)), shown),
      paste(
        if (nrow(first) < nrow(top)) {
          "Each compound's clearest ion and"
        } else {
          "Each feature's clearest"
        },
        "contrast. Being listed is no finding: judge by `p_adjusted`.",
        "Names are library matches, not confirmed identities."
      )
    ),
    exported("contrasts", counts),
    exported("differences", differences),
    exported("top_features", top, annotated = FALSE)
  )
}

# `shares` are those of the differences that were found.
describe_stability <- function(shares, robustness) {
  pipelines <- attr(robustness, "pipelines")
  list(
    finding(
      sprintf(
        "Of the differences found, %s hold after all %s of cleaning, and %s after half or more.",
        percent(floor(100 * mean(shares == 1)) / 100, 0),
        count_of(nrow(pipelines), "way"),
        percent(floor(100 * mean(shares >= 0.5)) / 100, 0)
      ),
      rank = 5
    ),
    if (mean(shares < 0.5) > 0.5) {
      caution_block(
        "Most findings depend on how the study is cleaned. Look at `robustness_share` in",
        "`tables/top_features.csv` before you build on one."
      )
    },
    figure(
      "robustness",
      "A spread of findings, after each way of cleaning.",
      "autoplot",
      robustness,
      size = c(12, 6.5)
    ),
    exported_result("robustness", robustness, pipelines = pipelines)
  )
}

describe_explorer <- function(
  settings,
  study,
  model,
  ordination,
  differences,
  robustness,
  sets,
  sample_flags,
  ions,
  edges
) {
  replicates <- model_replicates(study, NULL, model)
  x <- average_replicates(measured_logs(study), replicates)
  explorer(
    settings,
    x,
    if (!is.null(differences)) with_shares(differences, robustness),
    factors = intersect(asked_factors(study), names(x$samples)),
    subjects = subject_levels(x, asked_factors(study)),
    ordination = ordination,
    sample_flags = sample_flags,
    families = sets$families,
    ions = ions,
    edges = edges
  )
}
