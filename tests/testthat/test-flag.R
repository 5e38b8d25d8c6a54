wine_group <- "White_wine_type_and_source"

test_on_both("QC figures are those of sd() and mean() on the detected values", {
  study <- case_study("yeast")
  type <- sample_info(study)$sample_type
  flags <- flag_qc(study, "sample_type", "qc", samples = "sample")$features
  expected <- by_feature(study, width = 3, function(values) {
    qc <- values[type == "qc" & values > 0]
    c(
      sd(qc) / mean(qc),
      sd(qc) / sd(values[type == "sample" & values > 0]),
      length(qc) / sum(type == "qc")
    )
  })
  expect_close(flags[c("rsd", "d_ratio", "detection_rate")], expected)
  expect_identical(
    flags$flag,
    (expected[, 1] > 0.3 | expected[, 2] > 0.5 | expected[, 3] < 0.7) %in% TRUE
  )
  imputed <- flag_qc(impute_missing(study), "sample_type", "qc", samples = "sample")
  expect_identical(imputed$features, flags)
  expect_refusal(flag_qc(study, "sample_type", "blank"), "needs three")
})

test_on_both("trends are those of lm(), with gaps and constants", {
  study <- case_study("wine")
  order <- sample_info(study)$run_Order_fake_variable
  expected <- by_feature(study, width = 5, function(values) {
    fit <- summary(lm(values ~ order))
    c(fit$coefficients[, 1], fit$sigma, fit$r.squared, fit$coefficients[2, 4])
  })
  flags <- flag_run_order(study, "run_Order_fake_variable")
  expect_close(flags$features[c("intercept", "slope", "sigma", "r2", "p_value")], expected)
  edges <- toy_study(
    list(flat = rep(2, 4), two = c(1, NA, NA, 3), none = NA_real_),
    at = 1:4,
    g = "a"
  )
  expect_identical(flag_run_order(edges, "at")$features$flag, rep(NA, 3))
  expect_refusal(plot(flag_run_order(edges, "at")), "No feature could be judged")
  expect_refusal(flag_run_order(edges, "g"), "must hold numbers")
})

test_on_both("Bland-Altman marks are those of lm()'s influence measures", {
  values <- log(intensities(case_study("wine"))[c(1, 40), ])
  average <- colMeans(values)
  difference <- values[1, ] - values[2, ]
  for (intercept in c(FALSE, TRUE)) {
    fit <- lm(
      if (intercept) difference ~ average else difference ~ 0 + average,
      na.action = na.exclude
    )
    expected <- cbind(
      abs(residuals(fit)) / sigma(fit) > 2,
      pf(cooks.distance(fit), fit$rank, fit$df.residual) >= 0.5,
      abs(dffits(fit)) > 2 * sqrt(fit$rank / nobs(fit))
    )
    flags <- flag_bland_altman(as_study(values), cutoff = 2, intercept = intercept)$features
    expect_close(flags[paste0("flag_", c("pearson", "cooks", "dffits"))], expected, 0)
    expect_gt(sum(expected, na.rm = TRUE), 3)
  }
  twins <- flag_bland_altman(toy_study(matrix(rep(1:5, each = 2), 2)))
  expect_false(any(twins$features$flag, na.rm = TRUE))
})

test_on_both("distances follow their definitions", {
  study <- case_study("wine")
  study <- study[1:6, colSums(is.na(intensities(study))) == 0]
  values <- intensities(study)
  off_diagonal <- function(flags) as.dist(flags$pairwise)
  flags <- flag_distance(study)
  expect_close(off_diagonal(flags), dist(scale(values)))

  centred <- scale(values, scale = FALSE)
  penalised <- (crossprod(centred) + diag(median(svd(centred)$d^2), ncol(values))) / 5
  flags <- flag_distance(study, method = "mahalanobis")
  expect_close(flags$samples$distance, sqrt(mahalanobis(centred, FALSE, penalised)))
  expect_close(flags$pairwise[1, -1], sqrt(mahalanobis(centred[-1, ], centred[1, ], penalised)))
  expect_null(flags$samples$flag)
})

test_that("the cutoffs of distances follow their distributions, and need three samples", {
  withr::local_seed(1)
  for (count in c(61, 300)) {
    sums <- colSums(matrix(rbeta(count * 2e4, 0.5, 2), count))
    found <- flag_distance(toy_study(matrix(rnorm(6 * count), 6)))$summary
    expect_close(
      found[c("beta", "pairwise_beta")],
      sqrt(quantile(sums, 0.95) * c(25 / 6, 10)),
      3e-3
    )
  }
  flags <- flag_distance(toy_study(matrix(rnorm(6 * 61), 6)))
  expect_close(flags$summary[c("normal", "chi_square")], c(7.8916, 8.1768), 0, 5e-5)

  study <- toy_study(matrix(rnorm(60), 6), g = c(1, 1, 1, 2, 2, 3))
  expect_warning(flags <- flag_distance(study, "g"), "2 groups of fewer than 3")
  expect_identical(is.na(flags$samples$flag), rep(c(FALSE, TRUE), each = 3))
  study <- toy_study(rbind(matrix(rnorm(30), 3), 0, 0, 0), g = rep(1:2, each = 3))
  expect_warning(flags <- flag_distance(study, "g"), "group \"2\"")
  expect_identical(is.na(flags$samples$flag), rep(c(FALSE, TRUE), each = 3))
  expect_draws(plot(flags))
})

test_that("flags of levels and variation hold at the edges", {
  study <- toy_study(
    list(
      absent = c(0, 0, 0, 0),
      gappy = c(1, 3, NA, 2000),
      signed = c(-999, -5, 0.2, 9),
      half = c(1, 1, 5, 20)
    ),
    g = c("blank", "blank", "x", "x")
  )
  expect_refusal(flag_blanks(study, "g", "blank"), "needs plain intensities")
  plain <- as_study(abs(intensities(study)), sample_info(study))
  blanks <- flag_blanks(plain, "g", "blank", lod = 50)$features
  expect_close(blanks$lod, c(50, 2 + 3 * sqrt(2), 502 + 3 * sd(c(999, 5)), 1))
  expect_close(blanks$ratio_x[2], 1000 / blanks$lod[2] - 1)
  expect_identical(blanks$flag, c(TRUE, FALSE, TRUE, TRUE))
  expect_identical(flag_threshold(study, "g", 10)$features$flag_x, c(TRUE, FALSE, TRUE, FALSE))
  expect_identical(flag_magnitude(study)$features$difference, c(NA, 3, 2, 1))
  cv <- flag_cv(plain, "g")$features
  expect_close(cv$cv_x, c(NA, NA, sd(c(0.2, 9)) / 4.6, sd(c(5, 20)) / 12.5))
  expect_identical(cv$flag_x[1:2], c(TRUE, NA))
  expect_refusal(flag_blanks(plain[-1, ], "g", "blank"), "\"s2\" is the only one")
  expect_refusal(flag_cv(study, "sample"), "at least 2 samples")
  expect_refusal(flag_threshold(study, "diet"), "no metadata column `diet`")
})

test_that("merged flags drop what any of them flags, and say why", {
  study <- toy_study(matrix(1:16, 4), g = 1)
  flags <- merge_flags(
    a = data.frame(feature = c("V1", "V2", "V3"), flag = c(1, 0, NA)),
    b = data.frame(feature = c("V2", "V3"), flag = c(TRUE, FALSE)),
    c = data.frame(sample = "s4", flag = TRUE)
  )
  kept <- hushed(drop_flagged(study, flags))
  expect_identical(dimnames(kept), list(c("s1", "s2", "s3"), c("V3", "V4")))
  expect_match(dropped_features(kept)$reason, "flagged")
  expect_identical(summarize_flags(flags)$flag_mean, c(1, 0.5, 0))
  expect_identical(sum(compare_flags(flags, "a_flag", "b_flag")), 3L)
  expect_refusal(drop_flagged(study, data.frame(feature = "x", flag = TRUE)), "mention none")
  expect_refusal(drop_flagged(study, flags, "a_flg"), "`a_flag`")
})

test_that("matching by sorting finds what all pairs find", {
  withr::local_seed(2)
  table <- function(n) {
    data.frame(
      id = seq_len(n),
      mz = replace(sample(400, n, TRUE) / 4 + 100, 1, NA),
      rt = sample(20, n, TRUE) / 4
    )
  }
  for (case in list(list(0.5, 0.5, "Da"), list(0, 0, "Da"), list(3000, Inf, "ppm"))) {
    x <- table(300)
    y <- table(200)
    near <- function(a, b, window) abs(outer(a, b, `-`)) < window | outer(a, b, `==`)
    window <- if (case[[3]] == "ppm") x$mz * case[[1]] / 1e6 else case[[1]]
    pairs <- which(t(near(x$mz, y$mz, window) & near(x$rt, y$rt, case[[2]])), arr.ind = TRUE)
    found <- do.call(match_features, c(list(x, y), case))$pairs
    expect_close(lapply(found[c("match", "feature")], as.integer), pairs, 0)
  }
  edge <- data.frame(id = 1:9, mz = 100, rt = 1:9)
  expect_identical(nrow(match_features(edge, transform(edge, rt = rt + 0.15))$pairs), 0L)
  expect_refusal(match_features(x, y[-2]), "`y` has no m/z")
})

test_on_both("collapsing gives each group's mean, median or most central sample", {
  study <- case_study("wine")
  groups <- groups_of(study, wine_group)
  for (method in c("mean", "median")) {
    expected <- apply(intensities(study), 2, tapply, groups, method, na.rm = TRUE)
    expect_close(intensities(collapse_samples(study, wine_group, method)), expected)
  }
  study <- study[, colSums(is.na(intensities(study))) == 0]
  pca <- prcomp(intensities(study), scale. = TRUE)
  scores <- as.data.frame(pca$x[, seq_len(2 * sum(pca$sdev > 1))])
  medoids <- vapply(
    split(scores, groups),
    function(own) names(which.min(rowSums(as.matrix(dist(own))))),
    ""
  )
  expect_identical(
    sample_info(collapse_samples(study, wine_group, "medoid"))$medoid,
    unname(medoids)
  )
})

test_that("flags and their neighbours print, tidy, draw and survive storage", {
  study <- example_study()[, 1:60]
  clean <- example_study("clean")[1:12, 1:40]
  type <- "ATTRIBUTE_Sample_Type"
  results <- list(
    flag_blanks(study, type, "Blank"),
    flag_threshold(study, type),
    flag_qc(study, type, "QC"),
    flag_magnitude(study),
    flag_cv(clean),
    flag_retention_time(toy_study(list(a = c(5, 5.3, 0), b = c(2, 2, 2.01)))),
    flag_run_order(clean, "ATTRIBUTE_Injection_Order"),
    flag_bland_altman(clean),
    flag_distance(clean),
    match_features(study, clean)
  )
  for (result in c(results, list(merge_flags(a = results[[2]], b = results[[8]])))) {
    expect_identical(unserialize(serialize(result, NULL)), result)
    expect_output(print(result), "[0-9]")
    expect_gt(nrow(tidy(result)), 0)
    expect_draws(plot(result))
  }
  expect_draws(plot(describe_samples(study)))
  expect_draws(plot(subset(test_kruskal(example_study("clean"), "ATTRIBUTE_Area"), p_value < 0.5)))
})
