test_that("studies and fits of every format version still open whole", {
  files <- sprintf("format-%d.rds", seq_len(format_version))
  for (file in files) {
    stored <- readRDS(test_path("fixtures", file))
    study <- stored$study
    expect_output(print(study), "12 samples")
    expect_close(test_kruskal(study, "ATTRIBUTE_Area")$p_value, stored$results$kruskal$p_value)
    expect_identical(tidy(judge_correction(study)), stored$tables$correction)
    for (name in names(stored$results)) {
      expect_output(print(stored$results[[name]]))
      expect_draws(plot(stored$results[[name]]))
      expect_identical(tidy(stored$results[[name]]), stored$tables[[name]])
    }
    for (name in names(stored$predictions)) {
      expect_equal(predict(stored$results[[name]], study), stored$predictions[[name]])
    }
    exported <- stored$results[c("forest", "plsda", "tukey", "enrichment", "robustness", "flags")]
    nodes <- read_back(write_cytoscape(study, !!!exported, dir = withr::local_tempdir())[1])
    expect_close(na.omit(nodes$forest_importance), exported$forest$features$importance, 1e-15)
  }
})

test_that("a study of format 1 is brought up to date by any step, and its cleaning stays known", {
  study <- readRDS(test_path("fixtures", "format-1.rds"))$study
  expect_identical(study$format_version, 1L)
  designed <- set_design(study, ~ATTRIBUTE_Area)
  expect_identical(designed$format_version, format_version)
  expect_identical(setdiff(names(example_study()), names(designed)), character())
  expect_identical(
    detected(study),
    study$original$intensities[rownames(study), colnames(study)] > 0
  )

  fit <- fit_svm(designed[1:11, ], repeats = 0)
  expect_identical(expect_silent(predict(fit, study)), predict(fit, study, replay = FALSE))
  as_read <- as_study(study$original$intensities)
  expect_refusal(predict(fit, as_read), "earlier version")
  dir <- withr::local_tempdir()
  write_study(study, dir)
  expect_warning(predict(fit, hushed(read_study(dir))), class = "peakstats_warning_unchecked")
})

test_that("results of format 1 play the roles that today's results state", {
  stored <- lapply(sprintf("format-%d.rds", 1:2), function(file) {
    readRDS(test_path("fixtures", file))$results
  })
  expect_identical(
    lapply(stored[[1]], result_role),
    lapply(stored[[2]][names(stored[[1]])], result_role)
  )
})

test_that("a fit of format 1 takes new samples as they are, as it always did", {
  stored <- readRDS(test_path("fixtures", "format-1.rds"))
  apart <- scale_features(stored$study)
  expect_warning(predicted <- predict(stored$results$svm, apart), class = "peakstats_warning_scale")
  expect_identical(nrow(predicted), 12L)
  expect_refusal(apply_cleaning(stored$study, stored$results$svm), "does not hold")
})

test_that("a stored analysis writes its report, and one of format 1 still prints", {
  analysis <- readRDS(test_path("fixtures", "format-2.rds"))$analysis
  dir <- expect_silent(hushed(write_report(analysis, withr::local_tempdir(), FALSE)))
  expect_close(
    read_back(file.path(dir, "tables", "anova.csv"))$p_value,
    analysis$anova$p_value,
    1e-15
  )
  expect_match(report_text(list(dir = dir)), gsub("`", "", analysis$findings[1]), fixed = TRUE)

  earlier <- c(
    analysis[c("study", "findings", "cautions", "left_out")],
    list(plots = list(pcoa = plot(analysis)), dir = "results", format_version = 1L)
  )
  class(earlier) <- class(analysis)
  expect_output(print(earlier), "results/report.html")
  expect_draws(plot(earlier))
  expect_refusal(write_report(earlier, tempfile()), "`reproduce.R`")
})

test_that("a folder that format 1 wrote is read whole", {
  study <- hushed(read_study(test_path("fixtures", "written-1")))
  stored <- readRDS(test_path("fixtures", "format-1.rds"))$study[1:4, 1:3]
  expect_identical(
    unclass(study)[c("intensities", "samples", "scale")],
    unclass(stored)[c("intensities", "samples", "scale")]
  )
})
