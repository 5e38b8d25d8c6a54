# The protocol's tests of all groups at once, each followed by a test of their pairs.

anova_section <- function() {
  new_section(
    "ANOVA and Tukey's test",
    "60 to 68",
    needs = "units",
    gives = c("anova", "tukey"),
    compute = function(settings, units) {
      anova <- test_anova(units, settings$group, settings$adjust)
      tukey <- function(x) test_tukey(x, settings$group, settings$adjust)
      list(anova = anova, tukey = posthoc_test(settings, units, anova, "Tukey's test", tukey))
    },
    describe = function(settings, units, compare, anova, tukey) {
      list(
        describe_overall(settings, units, "anova", anova),
        describe_posthoc(settings, units, compare, anova, "tukey", "Tukey's test", tukey)
      )
    }
  )
}

kruskal_section <- function() {
  new_section(
    "Kruskal-Wallis and Dunn's test",
    "72 to 80",
    needs = "units",
    gives = c("kruskal", "dunn"),
    compute = function(settings, units) {
      kruskal <- test_kruskal(units, settings$group, settings$adjust)
      dunn <- function(x) test_dunn(x, settings$group, settings$dunn_pairs, settings$adjust)
      list(kruskal = kruskal, dunn = posthoc_test(settings, units, kruskal, "Dunn's test", dunn))
    },
    describe = function(settings, units, compare, anova, t, wilcoxon, kruskal, dunn) {
      list(
        describe_overall(settings, units, "kruskal", kruskal),
        describe_posthoc(settings, units, compare, kruskal, "dunn", "Dunn's test", dunn),
        overall_finding(settings, anova, kruskal),
        pair_finding(settings, units, compare, t, wilcoxon)
      )
    }
  )
}

followed_up <- function(settings, overall) {
  which(overall$p_adjusted < settings$alpha | settings$posthoc == "all")
}

posthoc_test <- function(settings, units, overall, title, test) {
  chosen <- followed_up(settings, overall)
  if (length(chosen) > 0) attempt(title, add_detections(test(units[, chosen]), units))
}

describe_overall <- function(settings, units, name, result) {
  list(
    paragraph(sprintf(
      "%s: differences between the groups in %s.",
      details(result)$method,
      found_text(result, settings$alpha)
    )),
    exported(name, result),
    if (!all(is.na(result$p_value))) {
      list(
        figure(name, "Each point is a feature.", "autoplot", result, alpha = settings$alpha),
        figure(
          paste0(name, "_top_features"),
          "The features with the smallest p-values.",
          "plot_features",
          units,
          result,
          size = c(8, 6)
        ),
        shown_features(
          result[order(result$p_value), ],
          units,
          c("statistic", "p_value", "p_adjusted"),
          "The smallest p-values."
        )
      )
    }
  )
}

describe_posthoc <- function(settings, units, compare, overall, name, title, result) {
  count <- length(followed_up(settings, overall))
  if (count == 0) {
    return(omission(
      title,
      sprintf("No feature is significant in the %s.", details(overall)$method)
    ))
  }
  if (!is.null(result)) {
    list(
      paragraph(sprintf(
        "%s was made for all pairs of groups on %s.",
        title,
        count_of(count, "feature")
      )),
      describe_comparison(settings, units, compare, name, pair_rows(result, compare)),
      exported(name, result)
    )
  }
}

overall_finding <- function(settings, anova, kruskal) {
  finding(sprintf(
    paste(
      "Between the groups, ANOVA finds differences in %s, and the Kruskal-Wallis test",
      "in %s (adjusted p < %s, %s)."
    ),
    found_text(anova, settings$alpha),
    big(found_count(kruskal, settings$alpha)),
    settings$alpha,
    settings$adjust
  ))
}
