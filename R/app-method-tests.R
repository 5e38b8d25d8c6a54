# The methods that test each feature.

# `calls(chosen)` gives the tests. `statistics` names the statistic of each that the linked views
# show: one of all groups at once, one of pairs, or both in that order.
test_method <- function(title, about, controls, calls, statistics, values = "transformed") {
  new_method(
    title,
    about,
    values,
    controls,
    function(chosen, plan) calls(chosen),
    function(x, chosen, results) describe_step_tests(x, chosen, results, statistics),
    more = list(
      boxes = choice_control(
        "A PDF with box plots of the ten clearest features",
        no = "none",
        "that are significant" = "significant",
        "that are not significant" = "others"
      ),
      boxed = text_control("or of this feature: its id or name")
    )
  )
}

boxplot_call <- function(chosen, result, dir) {
  named <- chosen[["boxed"]]
  if (!is.null(named) || !all(chosen[["boxes"]] == "none")) {
    which <- if (is.null(named)) {
      list(result, significant = chosen$boxes == "significant")
    } else {
      list(named, result = result)
    }
    path <- file.path(dir, "boxplots.pdf")
    rlang::call2("write_boxplots", quote(x), !!!which, path = path, overwrite = TRUE)
  }
}

sides_control <- function() {
  choice_control(
    "In the later group of a pair, look for",
    "any difference" = "two.sided",
    "only higher values" = "greater",
    "only lower values" = "less"
  )
}

pair_control <- function(none = NULL) {
  column_control("Column of subjects, which pairs the samples", if (is.null(none)) "subjects", none)
}

# The call of a test of the chosen column, with those of its `arguments` that have controls.
group_test <- function(name, test, chosen, arguments = NULL) {
  made(name, test, chosen$group, !!!chosen[c(arguments, "adjust")])
}

contrasts_method <- function() {
  test_method(
    "Contrasts (recommended)",
    c(
      "Tests every comparison of your design, with all its factors, subjects and batches. It suits",
      "small groups and many gaps. It takes its own logarithms, and uses no filled-in value."
    ),
    list(seed = seed_control()),
    function(chosen) made("differences", "test_differences", seed = chosen$seed),
    c(differences = "Statistic"),
    "amounts"
  )
}

linear_method <- function() {
  test_method(
    "Linear and mixed models",
    c(
      "The classical ANOVA of the whole design, with random subjects if it has any, and its",
      "contrasts."
    ),
    list(adjust = adjust_control()),
    function(chosen) {
      list(
        made("contrasts", "test_contrasts", adjust = chosen$adjust),
        made("terms", "test_anova", adjust = chosen$adjust, by = "margin")
      )
    },
    c(contrasts = "t")
  )
}

t_method <- function() {
  own <- list(
    pair = pair_control("(not paired)"),
    equal_variance = switch_control("Assume equal variances (Student's test, not Welch's)"),
    alternative = sides_control()
  )
  test_method(
    "t-test",
    "Compares the means of two groups. Of more groups it tests every pair.",
    c(group_controls(), own, list(adjust = adjust_control())),
    function(chosen) group_test("t_test", "test_t", chosen, names(own)),
    c(t_test = "t")
  )
}

wilcoxon_method <- function() {
  own <- list(pair = pair_control("(not paired)"), alternative = sides_control())
  test_method(
    "Mann-Whitney and signed-rank",
    c(
      "Compares two groups by ranks, with the signed-rank test if they are paired. Groups of three",
      "or four cannot reach a small p-value. The table has the effect sizes."
    ),
    c(group_controls(), own, list(adjust = adjust_control())),
    function(chosen) {
      group_test(
        "wilcoxon",
        "test_wilcoxon",
        c(chosen, effect_sizes = TRUE),
        c(names(own), "effect_sizes")
      )
    },
    c(wilcoxon = "W, or V if paired")
  )
}

anova_method <- function() {
  test_method(
    "ANOVA and Tukey",
    "Tests whether the means of several groups differ, and then which pairs do.",
    c(group_controls(), list(adjust = adjust_control())),
    function(chosen) {
      list(group_test("anova", "test_anova", chosen), group_test("tukey", "test_tukey", chosen))
    },
    c(anova = "F", tukey = "Studentised range")
  )
}

kruskal_method <- function() {
  test_method(
    "Kruskal-Wallis and Dunn",
    "Tests by ranks whether several groups differ, and then which pairs do.",
    c(group_controls(), list(adjust = adjust_control())),
    function(chosen) {
      list(group_test("kruskal", "test_kruskal", chosen), group_test("dunn", "test_dunn", chosen))
    },
    c(kruskal = "H", dunn = "Z")
  )
}

repeated_method <- function() {
  correction <- choice_control(
    "Allow for unequal correlations by",
    "Greenhouse-Geisser" = "greenhouse",
    "Huynh-Feldt" = "huynh",
    nothing = "none"
  )
  own <- list(pair = pair_control(), correction = correction)
  test_method(
    "Repeated-measures ANOVA",
    "For subjects that were each sampled in every group, such as at every time.",
    c(group_controls("Groups"), own, list(adjust = adjust_control())),
    function(chosen) group_test("repeated", "test_repeated", chosen, names(own)),
    c(repeated = "F")
  )
}

friedman_method <- function() {
  test_method(
    "Friedman",
    "A test by ranks for subjects that were each sampled in every group, such as at every time.",
    c(group_controls("Groups"), list(pair = pair_control(), adjust = adjust_control())),
    function(chosen) group_test("friedman", "test_friedman", chosen, "pair"),
    c(friedman = "chi-squared")
  )
}

assumptions_method <- function() {
  new_method(
    "Assumptions",
    c(
      "The t-test and ANOVA assume normal errors, and all but Welch's test equal variances. In",
      "small groups these tests of them find little, whatever is true."
    ),
    "transformed",
    c(
      group_controls("Groups"),
      list(
        method = choice_control(
          "Test of equal variances",
          Levene = "levene",
          Bartlett = "bartlett"
        ),
        adjust = adjust_control()
      )
    ),
    function(chosen, plan) {
      list(
        group_test("normality", "test_normality", chosen),
        group_test("variance", "test_variance", chosen, "method")
      )
    },
    function(results) {
      describe <- function(result, name) {
        caption <- "The p-values are spread evenly if the assumption holds for all features."
        list(figure(name, caption, "autoplot", result, size = c(7, 4)), best_rows(result))
      }
      Map(describe, results, names(results))
    }
  )
}
