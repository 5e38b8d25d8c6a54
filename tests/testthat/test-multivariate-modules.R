test_on_both("correlations agree with cor(), also with gaps, and modularity with its formula", {
  study <- case_study("wine", 40:109)
  values <- signif(intensities(study), 2)
  for (method in c("pearson", "spearman", "kendall")) {
    fit <- cluster_modules(as_study(values), method, 0.3)
    expected <- cor(values, method = method, use = "pairwise")
    expect_close(fit$correlations, expected, absolute = 1e-13)
    weights <- exp((abs(expected) - 1) / 0.09) - diag(ncol(values))
    excess <- weights - tcrossprod(rowSums(weights)) / sum(weights)
    expect_close(
      fit$modularity,
      sum(excess[outer(fit$features$module, fit$features$module, `==`)]) / sum(weights)
    )
  }
  for (type in c("sorted", "unsorted", "smoothed")) {
    expect_draws(plot(fit, type))
  }
})

test_that("planted modules are found, and a constant feature is in none", {
  withr::local_seed(1)
  truth <- sample(rep(1:5, 60))
  values <- cbind(matrix(rnorm(40 * 5), 40)[, truth] + rnorm(40 * 300, sd = 0.5), 7)
  expect_message(
    fit <- cluster_modules(toy_study(values), sigma = c(0.25, 0.3)),
    "1 constant feature"
  )
  expect_identical(fit$summary$size, rep(60L, 5))
  expect_identical(nrow(unique(cbind(truth, fit$features$module[1:300]))), 5L)
  expect_identical(fit$features$module[301], NA_integer_)
})
