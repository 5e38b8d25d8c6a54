test_that("a call beyond the limit is refused with its size and a way out", {
  study <- example_study("clean")
  withr::local_options(peakstats.memory = 1e-4)
  calls <- list(
    function() cluster_hierarchical(study, "features"),
    function() fit_forest(study, "ATTRIBUTE_Area"),
    function() fit_pcoa(study),
    function() test_tukey(study, "ATTRIBUTE_Area"),
    function() test_robustness(example_study()[1:72, ], "ATTRIBUTE_Area")
  )
  for (call in calls) {
    expect_error(
      call(),
      "would take [0-9.e-]+ GB; the limit is.*peakstats.memory",
      class = "peakstats_error_memory"
    )
  }
})

test_that("the system's limit counts too, and R carries on", {
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  script <- text_file(
    c(
      "library(peakstats)",
      "options(peakstats.threads = 2)",
      "study <- simulate_study(4, 30000, injections = 1, blanks = 0, qcs = 0)",
      "tryCatch(cluster_hierarchical(study, 'features'), error = function(e) message(e$message))",
      "unchecked <- quote(core(rs_cluster_features, study$intensities, 'euclidean', 2, 'single'))",
      "tryCatch(eval(unchecked, asNamespace('peakstats')), error = function(e) message(e$message))",
      "cat(length(cluster_hierarchical(study[, 1:500], 'features')$order))"
    ),
    "limited.R"
  )
  said <- paste(in_new_r(script, "ulimit -v 2500000; OPENBLAS_NUM_THREADS=1"), collapse = " ")
  expect_match(said, "30,000 features would take 3.6 GB.*ulimit -v.*Cannot get 3.6 GB.*500$")
})

test_that("an infinite limit lifts the refusal, and changes no result", {
  # Large enough for the system's own limit to be looked up as well.
  study <- toy_study(withr::with_seed(1, matrix(rnorm(3 * 1700), 3)))
  tree <- function(limit) {
    withr::with_options(list(peakstats.memory = limit), cluster_hierarchical(study, "features"))
  }
  expect_refusal(tree(0.01), "the limit is 0.01 GB", "peakstats_error_memory")
  expect_close(tree(Inf)$height, hclust(dist(t(intensities(study))))$height)
  for (limit in list(-Inf, NA_real_, "Inf")) {
    expect_refusal(tree(limit), "options(peakstats.memory)")
  }
})
