# What was filled in is never evidence.

# Thirty samples with random labels, of which those of "b" are three times as concentrated.
diluted <- function(study, seed = 1) {
  rows <- withr::with_seed(seed, sample(nrow(study), 30, nrow(study) < 30))
  values <- intensities(study)[rows, ] * rep(c(1, 3), each = 15)
  toy_study(values[, colSums(values) > 0], g = rep(c("a", "b"), each = 15))
}

sparse_samples <- function() {
  if (getOption("tests.simulated", FALSE)) {
    values <- withr::with_seed(
      1,
      exp(rnorm(30 * 300, 12)) * (runif(30 * 300) < rep(c(1, 0.1), c(900, 8100)))
    )
    return(toy_study(matrix(values, 30)))
  }
  fungi <- real_study("fungi")
  fungi[which(sample_info(fungi)$ATTRIBUTE_Type == "Sample"), ]
}

normalized <- function(...) {
  suppressWarnings(normalize_samples(...), "peakstats_warning_few_quotients")
}

found <- function(result) sum(result$p_adjusted < 0.05, na.rm = TRUE)

test_on_both("groups that differ only in dilution have no findings after any normalisation", {
  study <- diluted(sparse_samples())
  for (imputation in c("lod", "half_min")) {
    for (method in c("pqn", "tic", "mean", "median", "quantile")) {
      clean <- normalized(impute_missing(study, imputation), method)
      expect_identical(found(test_kruskal(clean, "g")), 0L)
    }
  }
  forest <- undiluted(fit_forest(normalized(impute_missing(study), "pqn"), "g", 200))
  expect_lt(forest$balanced_accuracy, 0.75)

  imputed <- impute_missing(study, "half_min")
  notebook <- normalize_samples(imputed, skip_imputed = FALSE)
  expect_close(intensities(notebook), prop.table(intensities(imputed), 1))
  expect_warning(
    result <- undiluted(test_kruskal(notebook, "g")),
    class = "peakstats_warning_imputed"
  )
  expect_gt(found(result), ncol(study) / 3)
})

test_on_both("normalising after imputation gives what normalising first does", {
  study <- drop_constant(yeast_cultures())
  sample_info(study)$weight <- seq_len(nrow(study))
  ways <- list(list("tic"), list("pqn"), list("mean"), list("reference", reference = "weight"))
  for (way in ways) {
    normalize <- function(x) do.call(normalize_samples, c(list(x), way))
    for (method in c("half_min", "mean")) {
      impute <- function(x) impute_missing(x, method, row_cutoff = 1)
      expect_close(intensities(normalize(impute(study))), intensities(impute(normalize(study))))
    }
    drawn <- intensities(normalize(impute_missing(study)))
    least <- apply(replace(drawn, !detected(study), Inf), 2, min)
    expect_true(all((drawn <= rep(least, each = nrow(study)) * (1 + 1e-12))[!detected(study)]))
  }
})

test_that("values predicted from a sample's other features lose its dilution with them", {
  dilution <- rep(c(1, 10), 6)
  values <- withr::with_seed(1, outer(dilution, 1e4 + 1:30) * exp(rnorm(360, sd = 0.01)))
  values[1:2, 1] <- NA
  clean <- normalize_samples(impute_missing(toy_study(values), "knn"), "pqn")
  expect_close(intensities(clean)[1:2, 1], rep(1 / 30, 2), 0.05)
})

test_that("quantiles and logarithms leave imputed values out too, and an empty blank is named", {
  study <- diluted(withr::with_options(list(tests.simulated = TRUE), sparse_samples()))
  logs <- function(seed) transform_intensities(impute_missing(study, seed = seed))
  clean <- lapply(1:2, function(seed) normalize_samples(logs(seed), "quantile"))
  expect_close(intensities(clean[[1]])[detected(study)], intensities(clean[[2]])[detected(study)])
  expect_identical(found(test_kruskal(clean[[1]], "g")), 0L)

  empty <- impute_missing(toy_study(cbind(a = c(0, 10, 40), b = c(0, 30, 40))), "half_min")
  expect_warning(tic <- normalize_samples(empty), "Nothing was detected in \"s1\"")
  expect_close(intensities(tic), c(0.125, 0.25, 0.5, 0.25, 0.75, 0.5))
})

test_that("corrections neither learn from imputed values nor write their factors into them", {
  study <- withr::with_seed(1, drifting_study(rep(c("p", "q"), each = 24)))
  study <- as_study(replace(intensities(study), seq(2, 288, 7), 0), sample_info(study))
  corrections <- list(
    function(x, ...) correct_drift(x, "injectionOrder", "sampleType", "pool", "batch", ...),
    function(x, ...) correct_batch(x, "batch", "qc", "sampleType", "pool", ...),
    function(x, ...) correct_batch(x, "batch", "combat", ...),
    function(x, ...) correct_batch(x, "batch", ...)
  )
  fill <- function(x) impute_missing(x, "half_min")
  for (correct in corrections) {
    run <- function(...) suppressWarnings(hushed(correct(...)), "peakstats_warning")
    expect_close(intensities(run(fill(study))), intensities(fill(run(study))))
    expect_no_warning(test_t(run(fill(study)), "sampleType"))
    expect_warning(
      test_t(run(fill(study), skip_imputed = FALSE), "sampleType"),
      "with their samples"
    )
  }
})

test_that("blanks and QCs are judged by what was measured in them", {
  study <- example_study()
  imputed <- suppressWarnings(impute_missing(study, "mean", row_cutoff = 1))
  type <- "ATTRIBUTE_Sample_Type"
  judges <- list(
    function(x) flag_qc(x, type, "QC")$features,
    function(x) flag_blanks(x, type, "Blank")$features,
    function(x) flag_threshold(x, type)$features,
    function(x) colnames(suppressWarnings(remove_blanks(x, type, "Blank"), "peakstats_warning"))
  )
  for (judge in judges) {
    expect_identical(hushed(judge(imputed)), hushed(judge(study)))
  }
})

test_that("a test warns when a dilute group has lost its weak features", {
  values <- withr::with_seed(1, exp(rep(runif(200, 9, 14), each = 20) + rnorm(4000, sd = 0.3)))
  made <- function(dilution) {
    values <- matrix(values, 20) / rep(c(1, dilution), each = 10)
    toy_study(values * (values > exp(10)), g = rep(c("a", "b"), each = 10))
  }
  run <- function(dilution, study = made(dilution)) {
    hushed(test_t(normalize_samples(impute_missing(study, "half_min"), "pqn"), "g"))
  }
  expect_warning(result <- run(4), "\"b\" had [23].% of the signal of \"a\"")
  expect_gt(found(result), 20)
  expect_silent(run(1))
  study <- made(4)
  # The remedy leaves what chance may; the calibration has its rate.
  expect_lte(found(run(study = study[, apply(detected(study), 2, all)])), 1)
  clean <- normalize_samples(impute_missing(study, "half_min"), "pqn")
  dilute <- "peakstats_warning_diluted"
  expect_warning(test_permanova(clean, "g", permutations = 9), class = dilute)
  expect_warning(fit_forest(clean, "g", 10), class = dilute)
  expect_warning(test_robustness(study, "g", imputations = "half_min"), class = dilute)
})

test_that("PQN says when it rests on few features", {
  expect_warning(
    clean <- normalize_samples(real_study("fungi"), "pqn"),
    "PQN rests on 33 of 3,353 features"
  )
  expect_match(provenance(clean)$note, "33 of 3,353", all = FALSE)
  expect_silent(normalize_samples(yeast_samples(), "pqn"))
})

test_on_both("every test counts detections, and none finds what was never detected", {
  study <- yeast_cultures()
  groups <- groups_of(study, strain)
  sample_info(study)[c("g", "set", "batch")] <- list(
    groups,
    ave(seq_along(groups), groups, FUN = seq_along),
    1
  )
  clean <- transform_intensities(normalize_samples(impute_missing(study), "pqn"))
  counts <- rowsum((intensities(study) > 0) + 0L, groups)
  pairwise <- list(
    test_t,
    test_wilcoxon,
    test_tukey,
    test_dunn,
    test_contrasts,
    function(...) test_t(..., pair = "set"),
    function(...) test_kruskal(..., pairwise = TRUE),
    function(...) test_permutation(..., permutations = 99),
    function(...) test_meta(..., batch = "batch")
  )
  for (test in pairwise) {
    result <- undiluted(test(clean, "g"))
    expect_identical(result$detected1, counts[cbind(result$group1, result$feature)])
    expect_identical(result$detected2, counts[cbind(result$group2, result$feature)])
    never <- result$detected1 + result$detected2 == 0
    expect_identical(unique(result$evidence[never]), "none")
    expect_identical(unique(result$p_adjusted[never]), NA_real_)
    expect_false(anyNA(undiluted(test(clean, "g", skip_imputed = FALSE))$p_adjusted[
      !is.na(result$p_value)
    ]))
  }
  overall <- undiluted(list(
    test_anova(clean, "g"),
    test_anova(clean, ~g, moderate = TRUE),
    test_kruskal(clean, "g"),
    undiluted(test_friedman(clean, "g", "set")),
    test_t(clean, mu = 0)
  ))
  for (result in overall) {
    expect_identical(result$detected, as.integer(colSums(counts)))
    expect_identical(unique(result$p_adjusted[result$detected == 0]), NA_real_)
  }
  forest <- undiluted(fit_forest(clean, "g", 20, 3))$features
  expect_identical(forest$detected, as.integer(colSums(counts)))
  lucky <- without_undetected(data.frame(q_value = rep(0.01, ncol(clean))), clean)
  expect_identical(is.na(lucky$q_value), forest$detected == 0)
  tested <- undiluted(test_t(clean, "g"))
  expect_setequal(
    with(flag_significant(tested)$features, feature[which(flag)]),
    tested$feature[which(tested$p_adjusted < 0.05)]
  )
  expect_identical(
    undiluted(fit_plsda(clean, "g", 1, repeats = 0, folds = 3))$features$detected,
    forest$detected
  )
})

test_that("the evidence says what a fold change rests on, in tables and in plots", {
  study <- impute_missing(toy_study(
    list(
      full = c(5, 6, 7, 20, 21, 22) * 100,
      partly = c(0, 6, 7, 20, 21, 22) * 100,
      absent = c(0, 0, 0, 20, 21, 22) * 100,
      never = 0
    ),
    g = rep(c("a", "b"), each = 3)
  ))
  kinds <- c("measured", "partly", "one side", "none")
  result <- test_t(study, "g")
  expect_identical(result$evidence, kinds)
  expect_identical(test_anova(study, "g")$evidence, kinds)
  expect_identical(rank_features(study, result)$evidence[4], "none")
  expect_identical(flag_significant(result, 1)$features$flag, c(TRUE, TRUE, TRUE, NA))
  expect_output(print(result), "1 more test rested on imputed.*size of 2 findings")

  shapes <- function(plot) {
    ggplot2::layer_data(
      plot,
      Position(function(layer) inherits(layer$geom, "GeomPoint"), plot$layers)
    )$shape
  }
  for (type in c("box", "violin", "qq")) {
    plot <- plot_features(study, colnames(study), "g", type)
    expect_identical(shapes(plot) == 1, as.vector(!detected(study)))
    expect_draws(plot)
  }
  expect_identical(shapes(plot_scatter(study, c("full", "partly"))) == 1, 1:6 == 1)
  expect_identical(sort(as.vector(shapes(plot(result)))), c(1, 1, 16))
  expect_identical(nlevels(plot_features(study, result)$data$panel), 3L)
  expect_match(plot_intensities(study)$labels$subtitle, "41.7% not detected")
  expect_match(plot_heatmap(study)$labels$subtitle, "not detected (42%)", fixed = TRUE)
})

test_that("with a limit for each feature, one tiny value elsewhere leaves a fold change alone", {
  values <- withr::with_seed(1, 2^(rep(c(17, 19), each = 20) + rnorm(40)))
  values[values < 2^16.5] <- 0
  change <- function(other, ...) {
    study <- toy_study(list(f = values, other = c(other, rep(1e6, 39))), g = rep(1:2, each = 20))
    hushed(test_t(transform_intensities(impute_missing(study, ...)), "g"))[1, ]
  }
  expect_gt(change(10)$log2_fold_change, 5)
  expect_identical(change(10)$evidence, "partly")
  own <- change(10, limit = "feature")$log2_fold_change
  expect_identical(own, change(1e6, limit = "feature")$log2_fold_change)
  expect_lt(abs(own - 2), 0.5)

  drawn <- intensities(impute_missing(toy_study(list(f = c(800, numeric(300)))), limit = "feature"))
  expect_gt(ks.test(drawn[-1], "punif", 400, 800)$p.value, 0.01)
  expect_refusal(impute_missing(toy_study(list(f = 1:2)), "mean", limit = "feature"), "only for")
})

test_that("samples that imputing left without any value are refused by name", {
  study <- toy_study(matrix(0, 4, 1))
  study <- suppressWarnings(hushed(impute_missing(study, "mean", col_cutoff = 1, zeros = TRUE)))
  expect_error(normalize_samples(study, "median"), "Sample", class = "peakstats_error_data")
})
