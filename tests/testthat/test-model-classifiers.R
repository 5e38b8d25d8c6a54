# Wines in four varieties of unequal size, as logarithms, with fixed folds.
varieties <- function(kinds = c("Chardonnay", "Pinot", "Riesling", "Sauvignon")) {
  study <- case_study("wine")
  sample_info(study)$g <- sub("[ ,].*", "", sample_info(study)$White_wine_type_and_source)
  study <- study[sample_info(study)$g %in% kinds, colSums(is.na(intensities(study))) == 0]
  sample_info(study)$fold <- rep_len(1:5, nrow(study))
  transform_intensities(study)
}

scores_of <- function(table) as.matrix(table[startsWith(names(table), "score_")])

# `predict(train, test)` on each fold of a study, put back in the samples' order.
by_fold <- function(study, predict) {
  folds <- sample_info(study)$fold
  rows <- lapply(unique(folds), function(fold) as.matrix(predict(folds != fold, folds == fold)))
  do.call(rbind, rows)[order(order(match(folds, unique(folds)))), , drop = FALSE]
}

test_on_both("PLS-DA agrees with plsr(), held out too, and chooses components in each fold", {
  skip_if_not_installed("pls")
  study <- varieties()
  x <- intensities(study)
  y <- model.matrix(~ 0 + g, sample_info(study))
  folds <- sample_info(study)$fold
  oracle <- function(rows) {
    pls::plsr(
      y ~ x,
      10,
      subset = rows,
      scale = TRUE,
      validation = "CV",
      segments = unname(split(seq_len(sum(rows)), folds[rows]))
    )
  }
  whole <- oracle(folds > 0)
  fit <- fit_plsda(study, "g", 4, folds = "fold")
  expect_close(abs(fit$samples[paste0("axis_", 1:4)]), abs(whole$scores[, 1:4]))
  expect_close(scores_of(fit$samples), asplit(whole$validation$pred, 3)[[4]])
  expect_close(
    scores_of(predict(fit, study[, rev(colnames(study))])),
    asplit(whole$fitted.values, 3)[[4]]
  )
  total <- sum(scale(y, scale = FALSE)^2)
  expect_close(fit$tuning$q2, 1 - colSums(whole$validation$PRESS)[1:4] / total)
  expect_close(fit$r2y, 1 - sum(asplit(whole$residuals, 3)[[4]]^2) / total)
  expect_close(fit$r2x, pls::explvar(whole)[1:4] / 100)
  explained <- (colSums(whole$Yloadings^2) * colSums(whole$scores^2))[1:4]
  expect_close(
    fit$features$vip,
    sqrt(ncol(x) * whole$loading.weights[, 1:4]^2 %*% explained / sum(explained))
  )

  nested <- by_fold(study, function(train, test) {
    inner <- oracle(train)
    drop(predict(inner, x[test, ], which.min(colSums(inner$validation$PRESS))))
  })
  expect_close(scores_of(fit_plsda(study, "g", folds = "fold")$samples), nested)
})

test_on_both("OPLS-DA puts all of PLS-DA's prediction on its first axis", {
  study <- varieties(c("Chardonnay", "Sauvignon"))
  plain <- fit_plsda(study, "g", 3)
  fit <- fit_plsda(study, "g", 3, orthogonal = TRUE, permutations = 39)
  y <- as.integer(fit$samples$observed)
  expect_identical(scores_of(fit$samples), scores_of(plain$samples))
  expect_close(cor(fit$samples$axis_1, predict(plain, study)$score_Sauvignon), 1)
  expect_close(cor(fit$samples[c("axis_2", "axis_3")], y), c(0, 0), absolute = 1e-10)
  expect_close(sum(fit$r2x), sum(plain$r2x))
  expect_identical(fit$p_value, 1 / 40)
  expect_refusal(fit_plsda(varieties(), "g", orthogonal = TRUE), "for two groups")
})

test_on_both("LDA agrees with MASS, also with more features than samples", {
  skip_if_not_installed("MASS")
  all <- varieties()
  for (study in list(all[, 1:20], all[seq(1, nrow(all), 2), ], all[seq(1, nrow(all), 6), ])) {
    sample_info(study)$fold <- rep_len(1:2, nrow(study))
    x <- intensities(study)
    g <- groups_of(study, "g")
    oracle <- function(rows) suppressWarnings(MASS::lda(x[rows, ], g[rows]))
    fit <- hushed(fit_lda(study, "g", folds = "fold"))
    expected <- predict(oracle(TRUE), x)
    expect_close(abs(fit$samples[startsWith(names(fit$samples), "axis")]), abs(expected$x), 1e-7)
    expect_close(exp(scores_of(predict(fit, study))), expected$posterior, 1e-6, 1e-12)
    held_out <- by_fold(study, function(train, test) predict(oracle(train), x[test, ])$posterior)
    expect_close(exp(scores_of(fit$samples)), held_out, 1e-6, 1e-12)
  }

  means <- rowsum(x, g) / tabulate(g)
  within <- crossprod(x - means[g, ]) / (nrow(x) - nlevels(g))
  shrunk <- 0.7 * within + 0.3 * diag(diag(within))
  odds <- sapply(levels(g), function(class) {
    log(mean(g == class)) - mahalanobis(x, means[class, ], shrunk) / 2
  })
  found <- scores_of(predict(fit_lda(study, "g", shrinkage = 0.3, folds = 2), study))
  expect_close(found[, -1] - found[, 1], odds[, -1] - odds[, 1], 1e-7)
})

test_on_both("the SVM agrees with e1071 for every kernel", {
  skip_if_not_installed("e1071")
  oracle <- function(study, train, test, ...) {
    fit <- e1071::svm(
      intensities(study)[train, ],
      groups_of(study, "g")[train],
      tolerance = 1e-8,
      ...
    )
    predict(fit, intensities(study)[test, ], decision.values = TRUE)
  }
  two <- varieties(c("Chardonnay", "Sauvignon"))
  four <- varieties()
  for (kernel in c("linear", "polynomial", "radial", "sigmoid")) {
    for (cost in c(0.01, 1)) {
      fit <- fit_svm(two, "g", kernel, cost, coef0 = -0.1, tolerance = 1e-8, folds = "fold")
      expected <- by_fold(two, function(train, test) {
        found <- oracle(two, train, test, kernel = kernel, cost = cost, coef0 = -0.1)
        values <- attr(found, "decision.values")
        if (startsWith(colnames(values), "Chardonnay")) values else -values
      })
      expect_close(fit$samples$score_Chardonnay, expected, absolute = 1e-5)
    }
    train <- sample_info(four)$fold > 2
    found <- predict(fit_svm(four[train, ], "g", kernel), four[!train, ])$predicted
    expected <- oracle(four, train, !train, kernel = kernel)
    # Of groups with equal votes, e1071 takes the first, and fit_svm() the clearer winner.
    values <- attr(expected, "decision.values")
    rivals <- do.call(rbind, strsplit(colnames(values), "/"))
    leaders <- apply(values, 1, simplify = FALSE, function(row) {
      votes <- table(ifelse(row > 0, rivals[, 1], rivals[, 2]))
      names(votes)[votes == max(votes)]
    })
    clear <- lengths(leaders) == 1
    expect_identical(found[clear], unname(c(expected))[clear])
    expect_true(all(mapply(`%in%`, found, leaders)))
  }
  tuned <- fit_svm(four, "g", cost = c(1e-3, 10), folds = "fold")
  expect_identical(tuned$cost, 10)
  expect_close(
    tuned$tuning$error[2],
    1 - fit_svm(four, "g", cost = 10, folds = "fold")$balanced_accuracy,
    absolute = 1e-12
  )
})

test_on_both("the elastic net agrees with cv.glmnet() on the same folds", {
  skip_if_not_installed("glmnet")
  study <- varieties(c("Chardonnay", "Sauvignon"))
  for (alpha in c(0, 0.5, 1)) {
    for (part in list(study, study[, c(3, 8, 15)])) {
      expected <- glmnet::cv.glmnet(
        intensities(part),
        groups_of(part, "g"),
        family = "binomial",
        alpha = alpha,
        foldid = sample_info(part)$fold,
        thresh = 1e-16,
        maxit = 1e7
      )
      fit <- suppressWarnings(fit_elastic_net(
        part,
        "g",
        alpha,
        "1se",
        "fold",
        0,
        tolerance = 1e-16
      ))
      expect_close(fit$tuning$lambda, expected$lambda)
      expect_close(fit$tuning[c("error", "std_error")], expected[c("cvm", "cvsd")], 1e-4)
      expect_close(
        fit$pairs[c("lambda_min", "lambda_1se")],
        expected[c("lambda.min", "lambda.1se")]
      )
      expect_close(
        c(fit$pairs$intercept, fit$features$coefficient),
        as.vector(coef(expected)),
        1e-4,
        1e-5
      )
      expect_close(
        predict(fit, part)$score_Sauvignon,
        predict(expected, intensities(part)),
        absolute = 1e-4
      )
    }
  }
  expect_warning(fit_elastic_net(study, "g"), "fully separated")
})

learners <- list(
  pls = function(...) fit_plsda(..., max_components = 4),
  lda = function(...) fit_lda(..., shrinkage = c(0, 0.5)),
  svm = function(...) fit_svm(..., kernel = "linear", cost = c(0.01, 1)),
  net = function(...) suppressWarnings(fit_elastic_net(...), "peakstats_warning_separable"),
  forest = function(..., folds = 5) fit_forest(..., trees = 50, folds = folds)$validation
)

test_that("on coin-flip labels every model scores at chance, however well it fits", {
  withr::local_seed(1)
  studies <- replicate(25, toy_study(matrix(rnorm(30 * 100), 30), g = sample(rep(1:2, 15))), FALSE)
  for (name in names(learners)) {
    fits <- lapply(studies, learners[[name]], "g")
    mean_of <- function(part) mean(sapply(fits, `[[`, part))
    # The standard error of each mean is about 0.025.
    expect_close(c(mean_of("balanced_accuracy"), mean_of("auc")), c(0.5, 0.5), absolute = 0.075)
    if (name %in% c("pls", "svm")) expect_gt(mean_of("training_accuracy"), 0.95)
  }
  p <- sapply(studies, function(study) {
    fit_plsda(study, "g", permutations = 19, repeats = 0, max_components = 3)$p_value
  })
  expect_close(mean(p), 0.525, absolute = 0.17)
})

test_that("uneven folds do not put coin-flip labels below chance", {
  withr::local_seed(1)
  studies <- replicate(60, toy_study(matrix(rnorm(12 * 200), 12), g = rep(1:2, 6)), FALSE)
  for (folds in list(5, "loo")) {
    accuracy <- sapply(studies, function(study) {
      fit_svm(study, "g", folds = folds)$balanced_accuracy
    })
    expect_close(mean(accuracy), 0.5, absolute = 0.05)
  }
})

test_that("LDA names a perfect marker that it cannot use, and ridge claims no separation", {
  withr::local_seed(1)
  study <- toy_study(list(a = rnorm(20), b = rnorm(20), marker = rep(0:1, 10)), g = 1:2)
  expect_warning(hushed(fit_lda(study, "g")), "LDA cannot use: \"marker\"")
  expect_silent(fit_elastic_net(varieties(c("Chardonnay", "Sauvignon")), "g", alpha = 0))
})

test_that("a seed gives the same bits on any threads and either path, and fits survive storage", {
  study <- varieties()[, 1:30]
  for (learner in learners) {
    run <- function(threads, vector = TRUE, seed = 1) {
      withr::with_options(
        list(peakstats.threads = threads, peakstats.vector = vector),
        learner(study, "g", repeats = 2, seed = seed)
      )
    }
    fit <- run(1)
    expect_identical(run(5, FALSE), unserialize(serialize(fit, NULL)))
    expect_false(identical(run(2, seed = 2)$samples, fit$samples))
    expect_gt(fit$balanced_accuracy, 0.8)
    areas <- sapply(levels(fit$samples$observed), function(class) {
      scores <- split(fit$samples[[paste0("score_", class)]], fit$samples$observed == class)
      wilcox.test(scores[[2]], scores[[1]], exact = FALSE)$statistic / prod(lengths(scores))
    })
    expect_close(fit$summary$auc[1:4], areas)
  }
})

test_that("small classes, constant features and failures to converge are reported", {
  withr::local_seed(2)
  study <- toy_study(
    cbind(matrix(rnorm(60), 12), c(5, rep(0, 11))),
    g = rep(c("a", "b"), c(9, 3)),
    one = 1:12
  )
  for (learner in learners[1:4]) {
    expect_message(
      expect_warning(fit <- learner(study, "g"), "too few samples for 5 folds in \"b\""),
      "\"V6\""
    )
    expect_false(anyNA(fit$samples))
    expect_refusal(learner(study, "g", folds = "g"), "in one fold")
    expect_refusal(learner(study, "one"), "needs two groups")
    expect_refusal(predict(fit, toy_study(list(other = 1))), "lacks")
  }
  twos <- study[c(1, 2, 11, 12), ]
  for (learner in learners[1:3]) {
    expect_false(anyNA(hushed(learner(twos, "g", folds = 2))$samples$predicted))
  }
  expect_refusal(fit_elastic_net(twos, "g"), "at least three")
  expect_refusal(
    fit_plsda(toy_study(list(a = c(1, NA, 3, 4)), g = c(1, 1, 2, 2)), "g", folds = 2),
    "impute_missing"
  )
  hard <- toy_study(matrix(rnorm(24), 12) * 1e6, g = 1:2)
  expect_warning(fit_svm(hard, "g", "linear", 1e6, scale = FALSE, repeats = 0), "did not converge")
})

test_that("classifiers print, draw and go to Cytoscape", {
  study <- varieties()[, 1:30]
  fits <- lapply(learners[1:4], function(learner) learner(study, "g"))
  for (fit in fits) {
    expect_output(print(fit), "Held out \\(5 folds\\).*training accuracy")
    for (type in list(NULL, "roc", "tuning", "importance")) {
      expect_draws(plot(fit, type))
    }
  }
  expect_draws(plot(fit_plsda(study, "g", 1, permutations = 5), "permutations"))
  expect_draws(plot(fit_forest(study, "g", 20), "roc"))
  files <- write_cytoscape(study, !!!fits, dir = withr::local_tempdir())
  expect_close(read_back(files[1])$pls_vip |> na.omit(), fits$pls$features$vip, 1e-15)
})
