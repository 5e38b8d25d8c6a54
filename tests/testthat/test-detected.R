test_on_both("what was measured stays known through cleaning and every export", {
  study <- yeast_cultures()
  measured <- intensities(study) > 0
  kept <- rev(which(colSums(measured) > 0))
  clean <- scale_features(transform_intensities(impute_missing(study[-2, kept])))
  expect_identical(detected(clean), measured[-2, kept])
  counts <- count_detections(clean, strain)
  groups <- groups_of(clean, strain)
  expect_identical(counts$detected, as.vector(rowsum(measured[-2, kept] + 0L, groups)))
  expect_identical(counts$n, rep(tabulate(groups), ncol(clean)))
  for (format in c("csv", "w4m")) {
    dir <- withr::local_tempdir()
    write_study(clean, dir, format)
    expect_identical(detected(hushed(read_study(dir))), detected(clean))
  }
  skip_if_not_installed("SummarizedExperiment")
  expect_identical(
    detected(as_study(as_summarized_experiment(clean)[3:9, -1])),
    detected(clean)[-1, 3:9]
  )
})

test_that("a unit is detected once if any of its injections is, and NA is not detected", {
  study <- toy_study(
    cbind(a = c(5, 0, NA, 0, 7, 8, 1), b = 0, c = 1),
    g = c(rep(c("x", "y"), c(4, 2)), NA),
    unit = c(1, 1, 2, 2, 3, 3, 4)
  )
  counts <- hushed(count_detections(study, "g", "unit"))
  expect_identical(counts$detected, c(1L, 1L, 0L, 0L, 2L, 1L))
  expect_identical(counts$n, rep(2:1, 3))
  expect_identical(
    unname(detected(collapse_samples(study, "unit"))[, "a"]),
    c(TRUE, FALSE, TRUE, TRUE)
  )
  expect_identical(count_detections(study)$detected, c(4L, 0L, 7L))
})

test_that("a stand-in is a value where nothing was detected, and a gap that stayed is none", {
  study <- toy_study(cbind(a = c(5, 0, NA, 8), b = c(0, 2, 3, NA)))
  gaps <- !detected(study)
  expect_identical(filled_cells(study), gaps & FALSE)
  expect_identical(filled_cells(suppressWarnings(transform_intensities(study))), gaps & FALSE)
  filled <- hushed(impute_missing(study, "half_min"))
  expect_identical(filled_cells(filled), gaps)
  # A logarithm of zero is a value like any other.
  logs <- transform_intensities(filled)
  logs$intensities[1, "b"] <- 0
  expect_identical(filled_cells(logs), gaps)
})

test_that("the metadata of the files outlasts averaging them twice", {
  study <- toy_study(
    matrix(1:16, 8),
    extract = rep(1:4, each = 2),
    site = rep(1:2, each = 4),
    run = 1:8
  )
  twice <- average_replicates(average_replicates(study, "extract"), "site")
  expect_identical(nrow(twice), 2L)
  expect_identical(all_samples(twice)$run[1:8], 1:8)
})

test_that("a difference whose higher group was never detected is no finding", {
  dilution <- rep(c(1, 100), each = 6)
  values <- cbind(never = 0, only_a = rep(1:0, each = 6), matrix(1, 12, 5)) *
    dilution *
    (5e4 + 1:84)
  study <- toy_study(values, g = rep(c("a", "b"), each = 6), unit = rep(1:6, each = 2), h = 1:2)
  clean <- transform_intensities(impute_missing(study, "half_min"))
  # Imputed values that differ, as if by chance.
  clean$intensities[, 1] <- clean$intensities[, 1] + log(dilution) + sin(1:12) / 10
  plain <- test_t(clean, "g", skip_imputed = FALSE)
  result <- test_t(clean, "g")
  saved <- plain
  saved[c("detected1", "detected2", "evidence")] <- NULL
  expect_identical(tidy(add_detections(saved, clean)), tidy(result))
  expect_lt(plain$p_adjusted[1], 0.001)
  expect_identical(result$p_adjusted, replace(plain$p_adjusted, 1, NA))
  expect_identical(result$detected1[1:3], c(0L, 6L, 6L))
  expect_identical(result$detected2[1:3], c(0L, 0L, 6L))
  expect_identical(
    add_detections(test_t(clean, "g", replicates = "unit"), clean)$detected2[1:3],
    c(0L, 0L, 3L)
  )
  designed <- set_design(clean, ~g, replicates = "unit")
  expect_identical(
    add_detections(test_t(designed, replicates = FALSE), designed)$detected1,
    result$detected1
  )
  terms <- add_detections(test_contrasts(clean, ~ g + factor(h)), clean)
  expect_identical(terms$detected1[terms$feature == "only_a"], c(6L, 3L))
  expect_refusal(add_detections(test_anova(clean, "g"), clean), "pairs of groups")
  expect_refusal(add_detections(plain, clean[, -1]), "no feature \"never\"")
})

test_on_both("the summary of each group is that of mean(), sd() and quantile()", {
  study <- case_study("wine", 1:30)
  group <- "White_wine_type_and_source"
  found <- summarise_features(study, group)
  groups <- groups_of(study, group)
  expected <- by_feature(study, width = 9, function(values) {
    t(sapply(split(values, groups), function(own) {
      own <- own[!is.na(own)]
      c(length(own), sum(own != 0), mean(own), sd(own), quantile(own))
    }))
  })
  expect_close(found[-(1:2)], replace(expected, is.nan(expected), NA), 1e-12)
})

test_that("features are ranked by their mean rank, and any result gets their m/z and names", {
  study <- collapse_samples(example_study("clean")[, 1:40], "ATTRIBUTE_Extract")
  area <- "ATTRIBUTE_Area"
  kruskal <- undiluted(test_kruskal(study, area))
  forest <- undiluted(fit_forest(study, area, 50))
  ranking <- rank_features(study, kruskal[40:1, ], forest)
  ranking <- ranking[match(colnames(study), ranking$feature), ]
  means <- rowsum(intensities(study), groups_of(study, area)) / 9
  p <- replace(kruskal$p_value, kruskal$evidence == "none", NA)
  expect_close(ranking$mean_rank, sqrt(rank(p) * rank(-forest$features$importance)))
  expect_identical(ranking$highest, unname(rownames(means)[apply(means, 2, which.max)]))
  expect_close(ranking$log2_fold_change, apply(means, 2, function(own) log2(max(own) / min(own))))
  expect_false(is.unsorted(rank_features(study, kruskal, forest)$mean_rank))
  expect_refusal(rank_features(study, undiluted(test_t(study, area))), "one row for each feature")

  named <- add_feature_info(kruskal[c(5, 2), ], study[, 1])
  expect_identical(as.list(named[1:5]), as.list(feature_info(study)[c(5, 2), 1:5]))
  expect_identical(named$p_value, kruskal$p_value[c(5, 2)])
  expect_identical(add_feature_info(forest, study, "mz")$gini, forest$features$gini)
  expect_refusal(add_feature_info(data.frame(feature = "none"), study), "no feature \"none\"")
})
