test_on_both("shares are those of the pipelines run one by one", {
  study <- case_study("yeast")
  found <- undiluted(test_robustness(
    study,
    strain,
    test_t,
    equal_variance = TRUE,
    type = "sample_type",
    blanks = "blank",
    qc = "qc",
    alpha = 0.3
  ))
  pipelines <- attr(found, "pipelines")
  expect_identical(nrow(pipelines), 36L)
  keys <- function(table) paste(table$feature, table$group1, table$group2)
  signs <- sapply(seq_len(36), function(index) {
    choice <- pipelines[index, ]
    x <- hushed(remove_blanks(study, "sample_type", "blank", choice$cutoff, "sample")) |>
      filter_samples(sample_type == "sample") |>
      drop_constant() |>
      impute_missing(choice$imputation, seed = max(1, choice$seed, na.rm = TRUE))
    if (choice$normalization != "none") {
      x <- normalize_samples(x, choice$normalization)
    }
    result <- undiluted(test_t(
      if (choice$transformation == "log") transform_intensities(x) else x,
      strain,
      equal_variance = TRUE
    ))
    (sign(result$estimate) * (result$p_adjusted < 0.3))[match(keys(found), keys(result))]
  })
  shares <- cbind(rowSums(signs > 0, TRUE), rowSums(signs < 0, TRUE)) / 36
  expect_close(found$share, apply(shares, 1, max))
  expect_close(found$opposite, apply(shares, 1, min))
  expect_close(found$kept, rowMeans(!is.na(signs)))
  expect_close(pipelines$found, colSums(signs != 0, TRUE))
  expect_draws(plot(found))

  # The first format stored a text for each row's keys.
  stored <- found
  rows <- attr(found, "calls")$rows
  attr(stored, "calls")$rows <- paste(rows$feature, rows$group1, rows$group2, sep = "\r")
  expect_identical(ggplot2::layer_data(plot(stored)), ggplot2::layer_data(plot(found)))
})

test_that("a real difference survives, and one of dilution does not", {
  withr::local_seed(1)
  values <- outer(rep(c(1, 3, 1), each = 8), 10^runif(60, 4, 5)) * exp(rnorm(24 * 60, sd = 0.1))
  values[17:24, 1] <- values[17:24, 1] / 20
  values[9:16, 2] <- values[9:16, 2] / 2
  study <- toy_study(values, g = rep(c("a", "b", "c"), each = 8))
  found <- test_robustness(study, "g", normalizations = c("none", "pqn"), alpha = 0.001)
  expect_identical(found$share[1:3], c(1, 0.5, 0.5))
  expect_identical(found$opposite[1:3], c(0, 0.5, 0))
  expect_identical(c(found$lowest[1], found$highest[1]), c("c", "b"))
  expect_output(print(found), "1 is found by all")
  expect_draws(plot(found, test_anova(study, "g"), top = 3))
  expect_refusal(test_robustness(study, "g", "anova"), "a function such as")
  expect_refusal(test_robustness(study, "g", normalizations = "pqm"), "`normalizations` must be")
  study$intensities[1, ] <- 0
  expect_warning(
    test_robustness(study, "g", imputations = c("half_min", "knn")),
    "6 of 12 pipelines could not be run"
  )
})

test_that("an outlier does not turn the sign of a rank test", {
  study <- toy_study(list(f = c(1e6, 11:19, 31:40), h = 101:120), g = rep(c("a", "b"), each = 10))
  found <- test_robustness(study, "g", test_kruskal, normalizations = "none")
  expect_identical(found$share[1], 1)
})

test_that("the recommended test's pipelines find the same whether gaps are zero, NA or imputed", {
  study <- simulate_study(c(6, 6, 6), 150, injections = 1, blanks = 0, qcs = 0)
  found <- function(study, normalizations) {
    suppressWarnings(test_robustness(
      study,
      ~ATTRIBUTE_Area,
      test_differences,
      permutations = 20,
      normalizations = normalizations
    ))$p_median
  }
  gapped <- as_study(replace(intensities(study), intensities(study) == 0, NA), sample_info(study))
  studies <- list(study, gapped, impute_missing(study, "half_min"))
  spared <- lapply(studies, found, c("tic", "pqn"))
  expect_gt(sum(spared[[1]] < 0.05), 10)
  expect_equal(spared[[2]], spared[[1]])
  expect_equal(spared[[3]], spared[[1]])
})

test_that("in a wide table, each row has the finding of its own feature and contrast", {
  study <- simulate_study(c(6, 6, 6), 1100, injections = 1, blanks = 0, qcs = 0)
  found <- suppressWarnings(list(
    robust = test_robustness(study, ~ATTRIBUTE_Area, test_differences, normalizations = "none"),
    plain = test_differences(study, ~ATTRIBUTE_Area)
  ))
  expect_identical(row_keys(found$robust), row_keys(found$plain))
  expect_identical(found$robust$share == 1, (found$plain$p_adjusted < 0.05) %in% TRUE)
  expect_gt(sum(found$robust$share), 10)
})
