everything_random <- function() {
  study <- example_study("clean")
  area <- "ATTRIBUTE_Area"
  # More than 256 samples and 8 classes, which take the forest's other paths.
  large <- simulate_study(300, 40, groups = 12, injections = 1, blanks = 0, qcs = 0)
  list(
    study,
    large,
    fit_forest(study, area, 80, 12),
    fit_forest(large, area, 15, 3, balanced = FALSE),
    test_permanova(study, ~ ATTRIBUTE_Month + ATTRIBUTE_Area, "bray", 199),
    fit_pca(study),
    fit_pcoa(study, "canberra"),
    test_dispersion(study, area),
    cluster_kmeans(scale_features(study), 5, "features"),
    choose_clusters(study, method = "kmeans", references = 5),
    cluster_hierarchical(study, "features"),
    test_tukey(study, area)
  )
}

test_that("a seed gives the same bits on any threads, with or without vectors", {
  expected <- withr::with_options(list(peakstats.threads = 1), everything_random())
  for (settings in list(
    list(peakstats.threads = 2),
    list(peakstats.threads = 5),
    list(peakstats.vector = FALSE)
  )) {
    expect_identical(withr::with_options(settings, everything_random()), expected)
  }
})

test_that("forked children neither hang nor differ", {
  skip_on_os("windows")
  expected <- everything_random()
  expect_identical(
    parallel::mclapply(1:2, function(i) everything_random(), mc.cores = 2),
    list(expected, expected)
  )
})

test_that("another seed gives another result", {
  study <- example_study("clean")
  importance <- function(seed) {
    fit_forest(study, "ATTRIBUTE_Area", 20, seed = seed)$features$importance
  }
  expect_false(identical(importance(1), importance(2)))
  expect_refusal(importance(1.5), "`seed` must be a whole number")
})

test_that("R's random numbers are left alone, also by drawing", {
  use_all <- function() {
    everything_random()
    study <- example_study("clean")
    result <- test_anova(study, "ATTRIBUTE_Area")
    withr::with_pdf(NULL, print(patchwork::wrap_plots(plot(result), plot_features(study, result))))
  }
  withr::local_seed(99)
  before <- .Random.seed
  use_all()
  expect_identical(.Random.seed, before)
})

# Minutes of work, so that a failure is no hang.
long_forest <- function() fit_forest(example_study("clean"), "ATTRIBUTE_Area", permutations = 3e4)

test_that("an interrupt stops a long forest", {
  skip_on_os("windows")
  # R 4.5 cannot be interrupted if a script has started it in the background.
  ignored <- sub(".*(.)$", "\\1", system_lines("/proc/self/status", "^SigIgn"))
  skip_if(any(bitwAnd(strtoi(ignored, 16L), 2L) > 0), "This process ignores interrupts")
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  expect_identical(
    tryCatch(class(long_forest()), interrupt = function(condition) "interrupted"),
    "interrupted"
  )
})

test_that("a time limit stops a long forest, and R carries on", {
  limited <- function() {
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.5)
    long_forest()
  }
  expect_error(limited(), "time limit")
  expect_s3_class(fit_forest(example_study("clean"), "ATTRIBUTE_Area", 20), "peakstats_forest")
})

test_that("a failure in Rust becomes a classed error", {
  expect_error(
    core(rs_test_groups, matrix(1), 1L, "100% unknown", "two.sided"),
    "100% unknown",
    class = "peakstats_error_argument"
  )
})
