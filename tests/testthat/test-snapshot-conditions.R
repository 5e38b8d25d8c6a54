area <- "ATTRIBUTE_Area"
type <- "ATTRIBUTE_Sample_Type"
study <- example_study()
clean <- example_study("clean")
tiny <- toy_study(
  list(a = c(1, 2, 4, 7, 9, 30), b = c(3, 0, 4, 1, 5, 9), flat = 2),
  group = c("x", "x", "x", "y", "y", "z"),
  batch = c(1, 1, 1, 2, 2, 2),
  diet = c("a", "a", "a", "b", "b", NA)
)

test_that("a slip in an argument is named, with what would be right", {
  expect_said({
    test_anova(clean, "Area")
    test_kruskal(clean, ATTRIBUTE_Area)
    test_anova(clean)
    test_anova(intensities(clean), area)
    remove_blanks(study, type, "blank")
    normalize_samples(clean, "pqm")
    fit_forest(clean, area, trees = 0.5)
    adjust_p(c(0.1, 2))
    study["QC_1.mzML", ]
    filter_samples(study, ATTRIBUTE_Area = "Harbour")
    filter_samples(study, ATTRIBUTE_Area == c("Estuary", "Harbour"))
    filter_samples(study, ATTRIBUTE_Area == "harbour")
    run_protocol(study, area, tempfile(), tree = 10)
    run_protocol(study, area, tempfile(), distance = "bray")
  })
})

test_that("data that a method cannot use is refused, with a way out", {
  gappy <- toy_study(list(a = c(1, NA, 3, 4)), group = c(1, 1, 2, 2))
  expect_said({
    fit_pca(gappy)
    normalize_samples(transform_intensities(clean))
    transform_intensities(scale_features(clean))
    sample_distances(scale_features(clean), "bray")
    sample_distances(clean, "jaccard", binary = TRUE)
    test_anova(tiny[1:3, ], "group")
    test_anova(tiny, ~ group + (1 | batch))
    test_t(tiny, "group", pair = "batch")
    test_permanova(tiny, ~sample)
    correct_batch(tiny, "batch", protect = "diet")
    correct_batch(tiny, "group")
    correct_drift(study, "ATTRIBUTE_Injection_Order", type, "QC", "ATTRIBUTE_Batch")
    flag_qc(tiny, "group", "y")
    judge_correction(tiny)
    predict(fit_forest(clean, area, 10), clean[, 1:5])
    withr::with_options(list(peakstats.memory = 1e-4), cluster_hierarchical(study, "features"))
  })
})

test_that("a doubtful result comes with a warning", {
  expect_said({
    remove_blanks(study, type, "Blank", 30)
    transform_intensities(tiny)
    scale_features(tiny)
    impute_missing(tiny, "mean", "group", row_cutoff = 0.2)
    correct_batch(tiny, "batch", "qc", "group", "x")
    test_anova(clean, area, moderate = TRUE)
    test_anova(tiny, ~ group + batch)
    test_permanova(tiny, "batch", strata = "group")
    test_dispersion(tiny, "group")
    fit_forest(tiny, "group", 10)
    fit_svm(tiny[1:5, ], "group")
    flag_cv(scale_features(clean))
  })
})

test_that("a step says what it removed or left out", {
  expect_said({
    remove_blanks(study, type, "Blank")
    drop_flagged(study, flag_qc(study, type, "QC", samples = "Sample"))
    test_t(tiny, "diet")
    test_kruskal(study, type)
    cluster_modules(tiny, sigma = 0.3)
  })
})

test_that("reading says what it found, and where a file is at fault", {
  withr::local_dir(withr::local_tempdir())
  header <- "row ID,row m/z,row retention time,a.mzML Peak area,b.mzML Peak area"
  writeLines(c(header, "1,100.1,2.5,10,20", "2,200.2,3.5,30,0"), "quant.csv")
  writeLines(c(header, "1,100.1,2.5,10,20", "2,200.2,3.5,high,0"), "text.csv")
  writeLines(c(header, "1,100.1,2.5,10,20", "1,200.2,3.5,30,0"), "twice.csv")
  writeLines(c("filename,group", "a.mzML,x", "b.mzML,y"), "metadata.csv")
  writeLines(c("filename,group", "a.mzML,x", "c.mzML,y"), "partial.csv")
  writeLines(c("filename,group", "p.mzML,x", "q.mzML,y"), "other.csv")
  without_folder <- function(lines) sub("(working folder is) .*", "\\1 <dir>.", lines)
  expect_said(transform = without_folder, {
    read_study("quant.csv", "metadata.csv")
    read_study("quant.csv", "partial.csv")
    read_study("quant.csv", "other.csv")
    read_study("text.csv")
    read_study("twice.csv")
    read_study("quant.tsv")
  })
})
