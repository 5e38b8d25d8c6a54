# Every tenth mushroom feature, raw (so with ties at zero), with some values missing.
gappy_mushroom <- function(features = 299) {
  study <- case_study("mushroom", seq(1, 2984, 10))
  values <- intensities(study)
  values[withr::with_seed(1, sample(length(values), length(values) / 20))] <- NA
  as_study(values[, head(colnames(values), features)], sample_info(study))
}

test_on_both("ANOVA agrees with aov, down to tiny p-values", {
  study <- gappy_mushroom()
  groups <- groups_of(study, taxon)
  expected <- by_feature(study, width = 4, function(y) {
    table <- anova(lm(y ~ groups))
    c(table$F[1], table$Df, table$P[1])
  })
  result <- test_anova(study, taxon)
  expect_close(result[c("statistic", "df", "df_residual", "p_value")], expected)
  expect_lt(min(result$p_value), 1e-25)
  expect_close(result$p_adjusted, p.adjust(expected[, 4], "BH"))
  expect_identical(result$feature, colnames(study))
})

test_that("the protocol's Box 12 is reproduced", {
  study <- toy_study(list(a = c(5, 8, 7, 7, 8500, 5100)), group = rep(1:3, each = 2))
  result <- test_anova(study, "group")
  expect_equal(round(c(result$statistic, result$df, result$df_residual), 2), c(15.97, 2, 3))
  expect_equal(round(result$p_value, 3), 0.025)
})

test_on_both("Tukey's test agrees with TukeyHSD", {
  dom <- case_study("dom", seq(1, 3726, 25))[-1, ]
  cases <- list(
    list(gappy_mushroom(), taxon),
    list(yeast_cultures(1:150), strain),
    list(dom, "Sample")
  )
  for (case in cases) {
    study <- drop_constant(case[[1]])
    groups <- groups_of(study, case[[2]])
    expected <- by_feature(study, function(y) TukeyHSD(aov(y ~ groups))$groups, 4)
    result <- test_tukey(study, case[[2]])
    expect_close(result$estimate, expected[, 1], absolute = 1e-7)
    expect_close(result$p_value, expected[, 4], 0, absolute = 1e-6)
    # qtukey() is documented as accurate to four decimals.
    expect_close(result$conf_high - result$conf_low, expected[, 3] - expected[, 2], 1e-4)
    pair <- result$group1 == levels(groups)[1] & result$group2 == levels(groups)[3]
    expect_close(result$p_adjusted[pair], p.adjust(result$p_value[pair], "BH"))
  }
})

test_that("Tukey's p-values match direct integration where ptukey() is rough", {
  # Three groups on two degrees of freedom.
  study <- toy_study(list(a = c(1, 2, 30, 31.5, 200)), group = c("a", "a", "b", "b", "c"))
  result <- test_tukey(study, "group")
  tail_of <- function(q) {
    integrand <- function(s) ptukey(q * s, 3, Inf, lower.tail = FALSE) * 2 * s * exp(-s^2)
    integrate(integrand, 0, 12 / q, rel.tol = 1e-10)$value
  }
  expect_close(result$p_value, vapply(abs(result$statistic), tail_of, 0), 1e-6)
})

test_on_both("Welch's and the pooled t-test agree with t.test for every pair", {
  study <- gappy_mushroom(100)
  groups <- groups_of(study, taxon)
  for (pooled in c(FALSE, TRUE)) {
    expected <- by_feature(study, width = 5, function(y) {
      t(combn(levels(groups), 2, function(pair) {
        test <- t.test(y[groups == pair[2]], y[groups == pair[1]], var.equal = pooled)
        if (is.nan(test$statistic)) {
          rep(NA, 5)
        } else {
          with(test, c(statistic, parameter, p.value, conf.int))
        }
      }))
    })
    result <- hushed(test_t(study, taxon, equal_variance = pooled))
    expect_close(result[c("statistic", "df", "p_value", "conf_low", "conf_high")], expected)
  }
})

test_on_both("paired and one-sample t-tests agree with t.test, whatever the order of samples", {
  study <- yeast_cultures(1:150)
  study <- drop_constant(study[sample_info(study)[[strain]] %in% c("WT", "sDelta"), ])
  sample_info(study)$culture <- sub(".*_", "", sample_info(study)$sample_id)
  info <- sample_info(study)
  sorted <- function(y, level) {
    y[info[[strain]] == level][order(info$culture[info[[strain]] == level])]
  }
  expected <- by_feature(study, width = 3, function(y) {
    with(
      t.test(sorted(y, "sDelta"), sorted(y, "WT"), paired = TRUE),
      c(estimate, statistic, p.value)
    )
  })
  expect_close(
    test_t(study, strain, pair = "culture")[c("estimate", "statistic", "p_value")],
    expected
  )

  expected <- by_feature(study, function(y) with(t.test(y, mu = 1e5), c(statistic, p.value)), 2)
  expect_close(test_t(study, mu = 1e5)[c("statistic", "p_value")], expected)
  each <- hushed(test_t(study, strain, mu = 1e5))
  expect_close(
    each$p_value[2],
    t.test(intensities(study)[info[[strain]] == "sDelta", 1], mu = 1e5)$p.value
  )
})

test_that("a feature that cannot be tested keeps its row and is not counted", {
  study <- toy_study(
    list(
      good = c(1, 2, 3, 7, 8, 10),
      flat = rep(0.1, 6),
      steps = rep(c(0.1, 0.7), each = 3),
      sparse = c(1, NA, NA, 2, NA, NA),
      absent = rep(NA_real_, 6),
      fine = c(1, 5, 3, 2, 4, 7)
    ),
    group = rep(c("a", "b"), each = 3)
  )
  for (test in list(test_anova, test_t, test_tukey)) {
    expect_message(result <- test(study, "group"), "4 of 6 tests")
    expect_identical(is.na(result$p_value), c(FALSE, TRUE, TRUE, TRUE, TRUE, FALSE))
    expect_false(any(is.nan(unlist(Filter(is.numeric, result)))))
    expect_close(result$p_adjusted[c(1, 6)], p.adjust(result$p_value[c(1, 6)], "BH"))
  }
})

test_that("a group of one counts in ANOVA and the pooled test, but not in Welch's", {
  y <- c(1, 2, 4, 9)
  groups <- c("a", "a", "a", "b")
  study <- toy_study(list(y = y), group = groups)
  expect_close(test_anova(study, "group")$p_value, anova(lm(y ~ groups))$P[1])
  expect_close(
    test_t(study, "group", equal_variance = TRUE)$p_value,
    t.test(y ~ groups, var.equal = TRUE)$p.value
  )
  expect_true(is.na(hushed(test_t(study, "group"))$p_value))
})

test_that("fold changes come from ratios or logarithms, and never from centred values", {
  study <- toy_study(
    list(a = c(1, 2, 3, 4, 8, 12), b = c(0, 0, 0, 1, 2, 4)),
    group = rep(c("x", "y"), each = 3)
  )
  expect_equal(test_t(study, "group")$log2_fold_change, c(2, NA))
  expect_equal(test_t(transform_intensities(study[, "a"], base = 10), "group")$log2_fold_change, 2)
  expect_equal(test_t(scale_features(study, "rms"), "group")$log2_fold_change, c(2, NA))
  for (test in list(test_t, test_tukey, test_wilcoxon, test_dunn)) {
    expect_false("log2_fold_change" %in% names(test(scale_features(study), "group")))
  }
  expect_null(
    test_t(as_study(scale(intensities(study)), sample_info(study)), "group")$log2_fold_change
  )
})

test_that("levels keep factor order, numbers go by size, and text by code point", {
  first_pair <- function(groups) {
    unlist(
      test_t(toy_study(list(y = c(1, 2, 4, 7)), group = groups), "group")[c("group1", "group2")],
      use.names = FALSE
    )
  }
  expect_identical(first_pair(c("a", "a", "B", "B")), c("B", "a"))
  expect_identical(first_pair(c(10, 10, 9, 9)), c("9", "10"))
  expect_identical(first_pair(factor(c("a", "a", "b", "b"), c("b", "unused", "a"))), c("b", "a"))
})

test_that("samples without a group are left out and counted", {
  study <- toy_study(list(y = c(1, 2, 4, 7, 100)), group = c("a", "a", "b", "b", NA))
  expect_message(result <- test_anova(study, "group"), "Left out 1 sample")
  expect_identical(result$statistic, test_anova(study[1:4, ], "group")$statistic)
  expect_output(print(result), "Left out 1 sample")
})

test_that("shifting or scaling a feature changes no statistic", {
  withr::local_seed(2)
  for (round in 1:20) {
    size <- sample(9:30, 1)
    study <- toy_study(matrix(rlnorm(size * 5), size), group = sample(rep_len(1:3, size)))
    for (test in list(test_anova, test_t, test_tukey, test_kruskal, test_dunn, test_variance)) {
      expect_close(test(scale_features(study), "group")$statistic, test(study, "group")$statistic)
    }
  }
})

test_that("bad pairing is refused by name", {
  study <- toy_study(
    list(y = 1:4),
    group = c("a", "a", "b", "b"),
    unit = c("u", "u", "u", "v"),
    own = 1:4
  )
  expect_refusal(
    test_t(study, "group", pair = "unit"),
    "`unit` \"u\" has more than one sample in group \"a\""
  )
  expect_refusal(test_t(study, "group", pair = "own"), "No value of `own` occurs in two groups")
})
