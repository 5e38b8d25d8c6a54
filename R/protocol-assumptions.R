# The protocol's checks of normality and variances.

assumptions_section <- function() {
  new_section(
    "Normality and variances",
    "58 and 59",
    gives = c("normality", "examples", "residual_normality", "levene", "bartlett"),
    compute = compute_assumptions,
    describe = describe_assumptions
  )
}

# `examples` is a study of three features, from one of the least normal to one of the most.
compute_assumptions <- function(settings, unscaled, units) {
  study <- average_replicates(unscaled, settings$replicates)
  normality <- test_normality(study, adjust = settings$adjust)
  ranked <- normality$feature[order(normality$p_value, na.last = NA)]
  triples <- sizeable_groups(study, settings$group, 3)
  variances <- function(method) {
    if (!is.null(triples)) test_variance(triples, settings$group, method, adjust = settings$adjust)
  }
  list(
    normality = normality,
    examples = if (length(ranked) > 0) {
      study[, unique(ranked[ceiling(length(ranked) * c(0.1, 0.5, 0.9))])]
    },
    # A real difference between the groups also makes the pooled values look non-normal.
    residual_normality = if (!is.null(units)) {
      test_normality(units, settings$group, settings$adjust)
    },
    levene = variances("levene"),
    bartlett = variances("bartlett")
  )
}

describe_assumptions <- function(
  settings,
  normality,
  examples,
  residual_normality,
  levene,
  bartlett
) {
  list(
    if (is.null(examples)) {
      omission("The test of normality", "It needs 3 to 5,000 samples.")
    } else {
      list(
        describe_normality(settings, normality, examples),
        not_normal(settings, residual_normality)
      )
    },
    if (is.null(levene)) {
      omission("Levene's and Bartlett's tests", "They need two groups of at least three samples.")
    } else {
      paragraph(sprintf(
        paste(
          "Among groups of three samples or more, the variances differ in %s by Levene's test, and",
          "in %s by Bartlett's, which assumes normality."
        ),
        found_text(levene, settings$alpha),
        big(found_count(bartlett, settings$alpha))
      ))
    },
    exported("normality", normality),
    exported("levene", levene),
    exported("bartlett", bartlett)
  )
}

describe_normality <- function(settings, normality, examples) {
  view <- function(type, caption) {
    name <- paste0("normality_", type)
    figure(
      name,
      caption,
      "plot_features",
      examples,
      colnames(examples),
      type = type,
      size = c(9, 3)
    )
  }
  list(
    paragraph(sprintf(
      "The Shapiro-Wilk test rejects normality for %s, with all groups pooled.",
      found_text(normality, settings$alpha)
    )),
    figure(
      "normality",
      "The p-values of all features.",
      "autoplot",
      normality,
      alpha = settings$alpha,
      size = c(6, 3.6)
    ),
    view("histogram", "Three features, from one of the least normal to one of the most."),
    view("qq", "The same features. Normal values follow the line.")
  )
}

not_normal <- function(settings, residuals) {
  if (found_count(residuals, settings$alpha) > sum(!is.na(residuals$p_value)) / 2) {
    caution_block(
      sprintf(
        "Within the groups, %s are not normally distributed.",
        found_text(residuals, settings$alpha)
      ),
      sprintf(
        "Trust the rank tests (Kruskal-Wallis, Dunn, Wilcoxon) over ANOVA and the t-test%s.",
        if (settings$transformation == "none") ", or try `transformation = \"log\"`" else ""
      )
    )
  }
}
