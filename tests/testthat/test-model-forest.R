area <- "ATTRIBUTE_Area"
independent <- function() filter_samples(example_study("clean"), .data$ATTRIBUTE_Injection == 1)

test_on_both("the forest differs from randomForest no more than its own seeds do", {
  skip_if_not_installed("randomForest")
  # A hard problem, so that accuracy is far from both chance and perfection.
  study <- case_study("mushroom", seq(1, 2984, 12), features = 200)
  groups <- groups_of(study, substrate)
  seeds <- 1:8
  for (balanced in c(TRUE, FALSE)) {
    theirs <- lapply(seeds, function(seed) {
      size <- if (balanced) rep(ceiling(min(table(groups)) / 2), 4) else 54
      fit <- withr::with_seed(
        seed,
        randomForest::randomForest(
          intensities(study),
          groups,
          sampsize = size,
          importance = TRUE,
          proximity = TRUE
        )
      )
      measures <- randomForest::importance(fit)
      list(
        importance = measures[, 5],
        gini = measures[, 6],
        classes = measures[, 1:4],
        drop = fit$importance[, 5],
        votes = unclass(fit$votes),
        proximity = fit$proximity,
        accuracy = mean(fit$predicted == groups)
      )
    })
    ours <- lapply(seeds, function(seed) {
      fit <- fit_forest(study, substrate, balanced = balanced, seed = seed)
      list(
        importance = fit$features$importance,
        gini = fit$features$gini,
        classes = as.matrix(fit$features[paste0("importance_", levels(groups))]),
        drop = fit$features$accuracy_drop,
        votes = as.matrix(fit$samples[-(1:3)]),
        proximity = fit$proximity,
        accuracy = fit$summary$accuracy[5]
      )
    })
    gaps <- function(a, b, measure) {
      outer(
        seeds,
        seeds,
        Vectorize(function(i, j) sqrt(mean((a[[i]][[measure]] - b[[j]][[measure]])^2)))
      )
    }
    for (measure in names(ours[[1]])) {
      expect_lte(
        mean(gaps(ours, theirs, measure)),
        max(gaps(theirs, theirs, measure)),
        label = measure
      )
    }
    # A forest with too little noise would also pass the above.
    for (measure in c("importance", "gini", "votes")) {
      expect_close(mean(gaps(ours, ours, measure)), mean(gaps(theirs, theirs, measure)), 0.1)
    }
  }
})

test_that("p-values are uniform or conservative under shuffled labels", {
  study <- impute_missing(real_study("mushroom"))[, seq(1, 2984, 30)]
  fits <- lapply(1:30, function(seed) {
    sample_info(study)$coin <- withr::with_seed(seed, sample(rep(1:3, 18)))
    fit_forest(study, "coin", trees = 60, permutations = 99, seed = seed, proximity = "none")
  })
  for (column in c("p_value", "p_value_gini", "p_value_importance_1")) {
    for (level in c(0.01, 0.05, 0.2, 0.5)) {
      shares <- vapply(fits, function(fit) mean(fit$features[[column]] <= level), 0)
      expect_lte(mean(shares), level + 3 * sd(shares) / sqrt(30))
      expect_gte(mean(shares), level / 2)
    }
  }
  expect_lte(
    sum(vapply(fits, function(fit) any(fit$features$q_value < 0.05), NA)),
    qbinom(0.99, 30, 0.05)
  )
  expect_lte(
    sum(vapply(fits, function(fit) fit$accuracy_p_value <= 0.05, NA)),
    qbinom(0.99, 30, 0.05)
  )
})

test_that("planted features are found, and permutations do not change the forest", {
  study <- independent()
  fit <- fit_forest(study, area, permutations = 199)
  truth <- feature_info(simulate_study())
  found <- fit$features$feature[fit$features$q_value < 0.05]
  expect_gt(length(found), 10)
  expect_gte(mean(truth$truth[match(found, truth$feature)] == "area"), 0.9)
  expect_identical(min(fit$features$p_value), 1 / 200)
  expect_true(all(fit$features$q_value > 0))
  expect_false(is.unsorted(fit$features$q_value[order(-fit$features$importance)]))
  expect_close(fit$features$p_adjusted, p.adjust(fit$features$p_value, "BH"))
  expect_identical(fit$features$importance, fit_forest(study, area)$features$importance)
})

test_that("confidence limits are those of the protocol's Table 5, and of binom.test", {
  limits <- rs_binomial_limits(c(25L, 2L, 123L), c(36L, 12L, 180L))
  expect_equal(round(100 * limits$conf_low, c(2, 2, 1)), c(51.89, 2.09, 61.0))
  expect_equal(round(100 * limits$conf_high, 1), c(83.7, 48.4, 75.1))
  expect_close(
    do.call(rbind, rs_binomial_limits(0:9, rep(9L, 10))),
    lapply(0:9, function(hits) binom.test(hits, 9)$conf.int)
  )
})

test_on_both("the confusion matrix, summary and error trace tell one story", {
  fit <- fit_forest(yeast_cultures(), strain)
  expect_identical(
    fit$summary$correct,
    as.integer(c(diag(fit$confusion), sum(fit$samples$observed == fit$samples$predicted)))
  )
  expect_identical(fit$summary$n, c(4L, 4L, 3L, 4L, 15L))
  expect_equal(fit$error_trace$error[fit$error_trace$trees == 500], 1 - fit$summary$accuracy)
  expect_equal(unname(rowSums(fit$samples[-(1:3)])), rep(1, 15))
  expect_true(isSymmetric(fit$proximity) && all(diag(fit$proximity) == 1))
})

test_that("a tree draws half the smallest group from each, and cuts midway", {
  study <- toy_study(list(a = rep(c(10, 20), c(5, 40))), group = rep(c("low", "high"), c(5, 40)))
  fit <- fit_forest(study, "group", trees = 50, replace = FALSE, proximity = "all")
  # A pure split of 3 + 3 samples lowers Gini impurity by 1/2, times 6.
  expect_identical(fit$features$gini, 3)
  expect_identical(
    as.character(predict(fit, toy_study(list(a = c(15, 15.01))))$predicted),
    c("low", "high")
  )
  expect_identical(unname(fit$proximity[1, ]), rep(c(1, 0), c(5, 40)))
})

test_that("predictions match features by id and survive saving", {
  study <- independent()
  fit <- fit_forest(filter_samples(study, ATTRIBUTE_Month != "Oct"), area)
  new <- filter_samples(study, ATTRIBUTE_Month == "Oct")
  predicted <- predict(fit, new)
  expect_gte(mean(predicted$predicted == sample_info(new)[[area]]), 0.9)
  expect_identical(predict(unserialize(serialize(fit, NULL)), new[, rev(colnames(new))]), predicted)
  expect_refusal(predict(fit, new[, 1:5]), "`newdata` lacks")
  expect_refusal(predict(fit, scale_features(new)), "cleaned apart")
  expect_warning(predict(fit, scale_features(new), replay = FALSE), "not on the scale")
  fit$trees$target[1] <- 1L
  expect_refusal(predict(fit, new), "damaged")
})

test_that("tiny groups and constant features are handled", {
  study <- toy_study(
    list(a = c(1, 2, 8, 9, 5), flat = rep(3, 5)),
    group = c("x", "x", "y", "y", "z")
  )
  expect_warning(
    fit <- fit_forest(study, "group", permutations = 9, candidates = 2),
    "1 group of one sample"
  )
  expect_identical(fit$summary$accuracy, c(1, 1, 1))
  expect_identical(
    unlist(fit$features[2, c("importance", "gini", "p_value")], use.names = FALSE),
    c(0, 0, 1)
  )
  expect_identical(fit_forest(study[1:4, "flat"], "group")$features$importance, 0)
  expect_refusal(fit_forest(study[c(1, 2, 5), ], "group"), "two groups with at least two samples")
  expect_refusal(
    fit_forest(toy_study(list(a = c(1, NA, 2, 3)), group = c(1, 1, 2, 2)), "group"),
    "`impute_missing()`"
  )
})

test_that("q keeps false findings rare among correlated features, where p < 0.05 does not", {
  run <- function(seed, effect) {
    study <- simulate_study(
      c(15, 15),
      200,
      injections = 1,
      blanks = 0,
      qcs = 0,
      background = 0,
      zeros = 0,
      affected = 0.03,
      effect = effect,
      seed = seed
    )
    found <- fit_forest(study, "ATTRIBUTE_Area", 100, 59, seed = seed)$features
    real <- feature_info(study)$truth == "area"
    false <- function(called) sum(called & !real) / max(1, sum(called))
    c(
      q = false(found$q_value < 0.05),
      p = false(found$p_value < 0.05),
      power = mean(found$q_value[real] < 0.05)
    )
  }
  none <- sapply(1:40, run, 0)
  expect_lte(sum(none["q", ]), qbinom(0.99, 40, 0.05))
  expect_gt(mean(none["p", ]), 0.9)
  some <- rowMeans(sapply(1:20, run, 2))
  expect_lt(some[["q"]], 0.1)
  expect_gt(some[["power"]], 0.5)
})
