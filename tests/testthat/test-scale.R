# Group b is exactly four times group a in every feature. Most intensities are far above 1.
fourfold <- function() {
  withr::local_seed(1)
  a <- 2^(matrix(stats::rnorm(240, sd = 0.4), 6) + rep(stats::rnorm(40, 16, 2), each = 6))
  structure(rbind(a, 4 * a), dimnames = list(paste0("s", 1:12), paste0("f", 1:40)))
}

halves <- data.frame(sample = paste0("s", 1:12), group = rep(c("a", "b"), each = 6), batch = 1:2)

logged_file <- function(values, env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  utils::write.csv(data.frame(id = colnames(values), t(values)), path, row.names = FALSE)
  path
}

test_that("a declared table of logarithms gives the true fold change", {
  for (scale in c("log2", "log10", "ln")) {
    values <- list(log2 = log2, log10 = log10, ln = log)[[scale]](fourfold())
    made <- expect_silent(as_study(values, halves, scale = scale))
    read <- expect_no_warning(hushed(read_study(logged_file(values), halves, scale = scale)))
    expect_close(test_t(made, "group")$log2_fold_change, rep(2, 40))
    expect_close(test_t(read, "group")$log2_fold_change, rep(2, 40))
    expect_close(intensities(transform_intensities(made, "antilog")), fourfold())
  }
})

test_that("ComBat does not take logarithms of logarithms", {
  logged <- correct_batch(as_study(log2(fourfold()), halves, scale = "log2"), "batch", "combat")
  plain <- correct_batch(as_study(fourfold(), halves), "batch", "combat")
  expect_close(intensities(logged), log2(intensities(plain)))
})

test_that("among logarithms and centred values, only NA is undetected", {
  values <- cbind(f = c(0, NA, 3, -3, NA, NA), g = 1:6)
  rownames(values) <- paste0("s", 1:6)
  samples <- data.frame(sample = rownames(values), unit = rep(1:3, each = 2))
  for (scale in list("log2", NULL)) {
    study <- as_study(values, samples, scale = scale)
    filled <- impute_missing(study, "mean")
    expect_identical(detected(filled), !is.na(values))
    expect_identical(measured_values(filled), values)
    expect_identical(count_detections(filled, "unit")$detected[1:3], c(1L, 2L, 0L))
    # The second unit's mean is 0.
    expect_identical(unname(detected(collapse_samples(filled, "unit"))[, 1]), c(TRUE, TRUE, FALSE))
  }
  expect_false(detected(as_study(abs(values)))[1, 1])
})

test_that("the scale and what was measured survive every round trip", {
  values <- replace(log10(fourfold()), 1:2, c(0, NA))
  read <- as_study(values, halves, scale = "log10")
  for (study in list(read, impute_missing(read, "mean"))) {
    dir <- withr::local_tempdir()
    write_study(study, dir)
    backs <- list(expect_no_warning(hushed(read_study(dir))))
    if (requireNamespace("SummarizedExperiment", quietly = TRUE)) {
      backs[[2]] <- expect_silent(as_study(as_summarized_experiment(study)))
    }
    for (back in backs) {
      expect_identical(detected(back), !is.na(values))
      expect_close(test_t(back, "group")$log2_fold_change[-1], rep(2, 39))
    }
  }
  expect_refusal(read_study(dir, scale = "log2"), "saved as logarithms to base 10")

  skip_if_not_installed("SummarizedExperiment")
  foreign <- SummarizedExperiment::SummarizedExperiment(list(t(log2(fourfold()))))
  expect_warning(as_study(foreign), class = "peakstats_warning_scale")
  declared <- as_study(foreign, halves, scale = "log2")
  expect_close(test_t(declared, "group")$log2_fold_change, rep(2, 40))
})

test_that("values that look logged or centred get a warning, until the scale is stated", {
  plain <- fourfold()
  looks <- list(log2(plain), log10(plain), log(plain), scale(plain), log2(plain / 2^16))
  for (values in looks) {
    expect_warning(as_study(values), "`scale = ", class = "peakstats_warning_scale")
    expect_silent(as_study(values, scale = "linear"))
    expect_silent(as_study(values[1:4, 1:5]))
  }
  expect_warning(hushed(read_study(logged_file(looks[[1]]))), class = "peakstats_warning_scale")
  small <- list(plain, plain / rowSums(plain), 40 * plain / max(plain), t(t(plain) / plain[1, ]))
  for (values in c(small[1:3], list(small[[4]][1:6, ]))) {
    expect_silent(as_study(values))
  }
})

test_that("real tables get no warning of their scale, and their logarithms do", {
  files <- c(
    "studies/urine-nmr/spectra.csv",
    "formats/msdial/Normalized_9_2019621119.txt",
    "formats/mwtab/ST000022_AN000041.txt",
    "studies/dom/FeatureMatrix.csv"
  )
  for (file in files) {
    study <- expect_no_warning(hushed(read_study(shared_file(file))))
    values <- intensities(study)
    logs <- log2(replace(values, which(values <= 0), NA))
    expect_warning(as_study(logs), class = "peakstats_warning_scale")
  }
})

test_that("a scale that cannot be right is refused, and zeros for gaps are doubted", {
  expect_refusal(as_study(fourfold(), scale = "log"), "\"log2\", \"log10\" or \"ln\"")
  expect_refusal(as_study(fourfold(), scale = "log2"), "too large for `scale = \"log2\"`")
  gappy <- replace(log2(fourfold()), 1:50, 0)
  expect_warning(as_study(gappy, scale = "log2"), "50 of", class = "peakstats_warning_scale_zeros")
})

test_that("steps that need intensities name a remedy that works", {
  study <- as_study(replace(log2(fourfold()), 3, NA), halves, scale = "log2")
  plain <- as_study(replace(fourfold(), 3, NA), halves)
  steps <- list(
    function(x) impute_missing(x, "half_min"),
    function(x) normalize_samples(x, "tic"),
    function(x) correct_batch(x, "batch"),
    function(x) hushed(remove_blanks(x, "group", "a"))
  )
  for (step in steps) {
    expect_refusal(step(study), "transform_intensities(x, \"antilog\")")
    expect_close(
      intensities(step(transform_intensities(study, "antilog"))),
      intensities(step(plain))
    )
  }
  expect_warning(flag_cv(study), "antilog", class = "peakstats_warning_scale")
  expect_refusal(transform_intensities(plain, "antilog"), "not known to be logarithms")

  zeros <- as_study(replace(fourfold(), 3, 0))
  back <- transform_intensities(transform_intensities(zeros, offset = 5), "antilog", offset = 5)
  expect_close(intensities(back), intensities(zeros))
})

test_that("the protocol turns a table of logarithms back, and says so", {
  run <- function(x) quick_run(x, "group", dir = NULL, robustness = FALSE)
  study <- as_study(log2(fourfold()), halves, scale = "log2")
  logged <- run(study)
  expect_close(logged$t$log2_fold_change, rep(2, 40))
  expect_close(logged$t$p_value, run(as_study(fourfold(), halves))$t$p_value)
  expect_match(logged$cautions, "came as logarithms", all = FALSE)
  expect_match(logged$methods, "antilog")
  expect_close(node_means(study, "group")$mean_a, colMeans(fourfold()[1:6, ]))
})
