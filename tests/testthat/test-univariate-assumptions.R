expect_shapiro <- function(study) {
  oracle <- function(y) unlist(shapiro.test(y)[c("statistic", "p.value")])
  expected <- by_feature(study, oracle, 2, refusal = "values are identical")
  expect_close(hushed(test_normality(study))[c("statistic", "p_value")], expected, 1e-6)
}

test_on_both("Shapiro-Wilk agrees with shapiro.test", {
  for (study in list(case_study("mushroom"), case_study("dom"), yeast_cultures()[1:8, ])) {
    expect_shapiro(study)
  }
})

test_that("Shapiro-Wilk agrees at every small size and at the largest", {
  withr::local_seed(4)
  for (size in c(3:13, 180, 5000)) {
    study <- toy_study(list(normal = rnorm(size), skewed = rexp(size), flat = rep(1, size)))
    expect_shapiro(study)
  }
})

test_that("Shapiro-Wilk tests neither fewer than 3 values nor more than 5,000", {
  for (size in c(2, 5001)) {
    result <- hushed(test_normality(toy_study(list(y = sqrt(seq_len(size))))))
    expect_identical(c(result$statistic, result$p_value), c(NA_real_, NA_real_))
  }
})

test_that("with a group, normality is of the residuals", {
  y <- c(1, 3, 2, 5, 101, 104, 102, 107)
  groups <- rep(1:2, each = 4)
  result <- test_normality(toy_study(list(y = y), group = groups), "group")
  expect_close(result$p_value, shapiro.test(residuals(lm(y ~ factor(groups))))$p.value, 1e-6)
})

test_on_both("Levene's and Bartlett's tests agree with car and stats", {
  skip_if_not_installed("car")
  study <- case_study("mushroom", seq(1, 2984, 15))
  groups <- groups_of(study, taxon)
  for (center in c("median", "mean")) {
    expected <- by_feature(
      study,
      function(y) unlist(car::leveneTest(y, groups, center = get(center))[1, 2:3]),
      2
    )
    expect_close(test_variance(study, taxon, center = center)[c("statistic", "p_value")], expected)
  }
  expected <- by_feature(
    study,
    function(y) with(bartlett.test(y, groups), c(statistic, p.value)),
    2
  )
  expected[is.infinite(expected[, 1]), ] <- NA
  expect_close(hushed(test_variance(study, taxon, "bartlett"))[c("statistic", "p_value")], expected)
})

test_that("Levene's test of pairs is not made from rounding error", {
  study <- toy_study(list(y = c(1000.1, 1000.7, 5000.3, 5003.2)), group = c(1, 1, 2, 2))
  expect_identical(hushed(test_variance(study, "group"))$p_value, NA_real_)
})

test_that("adjust_p agrees with p.adjust for every method, with ties and NA", {
  withr::local_seed(5)
  for (size in c(1:8, 50, 700)) {
    for (p in list(runif(size)^3, c(NA, round(runif(size), 1), 0, 1))) {
      for (method in p.adjust.methods) {
        expect_close(adjust_p(p, method), p.adjust(p, method))
      }
    }
  }
  expect_identical(adjust_p(c(a = 0.01, b = NA)), c(a = 0.01, b = NA))
  expect_identical(adjust_p(numeric()), numeric())
  expect_refusal(adjust_p(c(0.1, 2)), "`p[2]` is 2")
})

test_on_both("Storey's q agrees with qvalue", {
  skip_if_not_installed("qvalue")
  p <- test_anova(drop_constant(yeast_cultures()), strain)$p_value
  expect_close(adjust_p(p, "storey"), qvalue::qvalue(p, lambda = 0.5, lfdr.out = FALSE)$qvalues)
  expect_equal(adjust_p(c(0.01, 0.2), "storey"), adjust_p(c(0.01, 0.2), "BH"))
})
