# Blanks, a large group, a pair and a single sample, with zeros, ties, gaps and constants.
flag_study <- function() {
  withr::local_seed(1)
  group <- rep(c("blank", "large", "pair", "single"), c(3, 8, 2, 1))
  values <- with_gaps(drawn_values(group, 40, zeros = 0.3, effect = 1.5), 1:10, 0.2)
  toy_study(cbind(values, 0, 5e4, NA), group = group)
}

# A matrix of features by groups.
in_each <- function(study, groups, statistic) {
  labels <- sample_info(study)$group
  sapply(groups, function(group) apply(intensities(study[labels == group, ]), 2, statistic))
}

test_that("the limit of detection is the blanks' mean plus three deviations", {
  study <- flag_study()
  groups <- c("large", "pair", "single")
  detected <- function(y) replace(y, is.na(y), 0)
  limit <- c(in_each(study, "blank", function(y) mean(detected(y)) + 3 * sd(detected(y))))
  limit[limit == 0] <- 700
  ratios <- in_each(study, groups, function(y) mean(detected(y))) / limit - 1
  found <- flag_blanks(study, "group", "blank", criteria = 2, lod = 700)$features
  expect_close(found$lod, limit)
  expect_close(found[paste0("ratio_", groups)], ratios)
  expect_identical(found$flag, unname(apply(ratios < 2, 1, all)))
  expect_setequal(found$flag, c(TRUE, FALSE))
})

test_that("a feature is weak where more than half of its values are low or missing", {
  study <- flag_study()
  groups <- unique(sample_info(study)$group)
  below <- in_each(study, groups, function(y) mean(is.na(y) | y < 5e4))
  found <- flag_threshold(study, "group", 5e4)$features
  expect_close(found[paste0("below_", groups)], below)
  expect_identical(found$flag, unname(apply(below > 0.5, 1, all)))
  expect_identical(found$flag_any, unname(apply(below > 0.5, 1, any)))
  expect_setequal(found$flag, c(TRUE, FALSE))
})

test_that("magnitudes are the digits that a value is written with", {
  study <- flag_study()
  expected <- by_feature(study, width = 2, function(y) {
    digits <- nchar(sprintf("%.0f", floor(y[which(y > 0)])))
    if (length(digits) > 0) range(digits) else c(NA, NA)
  })
  found <- flag_magnitude(study)$features
  expect_close(found[c("min", "max")], expected, 0)
  expect_identical(found$flag, expected[, 2] - expected[, 1] >= 2)
  expect_setequal(found$flag, c(TRUE, FALSE, NA))
})

test_that("the coefficients of variation above each group's quantile are flagged", {
  study <- flag_study()[, 1:40]
  groups <- c("blank", "large", "pair")
  means <- in_each(study, groups, function(y) if (sum(!is.na(y)) > 1) mean(y, na.rm = TRUE) else NA)
  cv <- in_each(study, groups, function(y) sd(y, na.rm = TRUE)) / means
  # Cutoffs have three digits, as in SECIMTools.
  cutoffs <- signif(apply(cv, 2, quantile, 0.75, na.rm = TRUE), 3)
  expect_warning(found <- flag_cv(study, "group", share = 0.25), "\"single\"")
  expect_close(found$features[paste0("cv_", groups)], cv)
  expect_close(found$summary$cutoff, cutoffs)
  expect_close(found$features[paste0("flag_", groups)], sweep(cv, 2, cutoffs, ">") | means == 0, 0)
})

test_that("retention times are judged by their quantiles, extremes and deviation", {
  withr::local_seed(2)
  times <- sapply(1:60, function(i) runif(1, 1, 12) + rt(25, 3) * runif(1, 0.005, 0.06))
  times <- cbind(replace(with_gaps(times, 1:10, 0.2), sample(1500, 40), 0), 4)
  study <- toy_study(times)
  # Hundredths of a minute are whole numbers, so that a time on a limit is not beyond it.
  expected <- by_feature(study, width = 7, function(y) {
    y <- round(100 * y[which(y > 0)])
    width <- diff(quantile(y, c(0.05, 0.95)))
    c(
      c(median(y), width) / 100,
      sd(y) / mean(y),
      round(width, 6) > 20,
      max(y) - median(y) > 10,
      median(y) - min(y) > 10,
      sd(y) > 0 && any(abs(y - mean(y)) >= 3 * sd(y))
    )
  })
  found <- flag_retention_time(study)$features
  rules <- paste0("flag_", c("width", "late", "early", "outlier"))
  expect_close(found[c("median", "width", "cv", rules)], expected)
  expect_identical(found$flag, rowSums(expected[, 4:7]) > 0)
  expect_identical(found$flag_cv, expected[, 3] > signif(quantile(expected[, 3], 0.9)[[1]], 3))
  expect_true(all(colSums(found[rules]) %in% 5:55))
})

test_that("Bland-Altman proportions count the marks of all pairs within each group", {
  study <- flag_study()[-14, 1:40]
  values <- intensities(study)
  pairs <- do.call(cbind, lapply(split(1:13, sample_info(study)$group), combn, 2))
  marks <- apply(pairs, 2, function(pair) {
    average <- colMeans(values[pair, ])
    fit <- lm(values[pair[1], ] - values[pair[2], ] ~ 0 + average, na.action = na.exclude)
    abs(residuals(fit)) / sigma(fit) > 3 |
      pf(cooks.distance(fit), 1, fit$df.residual) >= 0.5 |
      abs(dffits(fit)) > 2 / sqrt(nobs(fit))
  })
  found <- flag_bland_altman(study, "group")
  expect_close(found$features$proportion, rowMeans(marks, na.rm = TRUE))
  expect_close(
    found$samples$proportion,
    sapply(1:13, function(sample) mean(marks[, colSums(pairs == sample) > 0], na.rm = TRUE))
  )
})

test_that("a feature is named after every standard within both windows", {
  withr::local_seed(3)
  positions <- function(ids) {
    data.frame(id = ids, mz = runif(length(ids), 200, 200.05), rt = runif(length(ids), 1, 3))
  }
  features <- positions(1:50)
  features$rt[2] <- NA
  standards <- cbind(positions(paste0("compound", 1:20)), formula = paste0("C", 1:20))
  near <- abs(outer(features$mz, standards$mz, "-")) / features$mz < 2e-5 &
    abs(outer(features$rt, standards$rt, "-")) < 0.3
  near[is.na(near)] <- FALSE
  joined <- function(labels) {
    apply(near, 1, function(hit) if (any(hit)) paste(labels[hit], collapse = ";") else NA)
  }
  found <- identify_compounds(features, standards, 20, 0.3, "ppm")
  expect_identical(found$features$compound, joined(standards$id))
  expect_identical(found$features$formula, joined(standards$formula))
  expect_close(found$others$matches, colSums(near), 0)
  expect_setequal(pmin(found$features$matches, 2), 0:2)
})
