test_on_both("Kruskal-Wallis agrees with kruskal.test, with ties", {
  study <- case_study("mushroom", seq(1, 2984, 8))
  groups <- groups_of(study, taxon)
  expected <- by_feature(
    study,
    function(y) with(kruskal.test(y, groups), c(statistic, parameter, p.value)),
    3
  )
  expect_close(test_kruskal(study, taxon)[c("statistic", "df", "p_value")], expected)
})

test_on_both("the rank sum test agrees with wilcox.test, exact or not", {
  study <- case_study("mushroom", seq(1, 2984, 30))
  groups <- groups_of(study, taxon)
  expected <- by_feature(study, width = 3, function(y) {
    t(combn(levels(groups), 2, function(pair) {
      later <- y[groups == pair[2]]
      earlier <- y[groups == pair[1]]
      test <- wilcox.test(later, earlier, exact = !anyDuplicated(c(later, earlier)))
      c(
        median(outer(later, earlier, "-")),
        if (is.nan(test$p.value)) c(NA, NA) else c(test$statistic, test$p.value)
      )
    }))
  })
  expect_close(hushed(test_wilcoxon(study, taxon))[c("estimate", "statistic", "p_value")], expected)
})

test_that("both Wilcoxon tests agree with R at every size around the exact limit", {
  withr::local_seed(3)
  for (size in c(1:6, 20, 49, 50, 70)) {
    shifted <- c(rnorm(size), rnorm(size, 6))
    values <- list(
      plain = rnorm(2 * size),
      shifted = shifted,
      tied = round(shifted / 4) + c(0, 0.5)
    )
    study <- toy_study(values, group = rep(1:2, each = size), unit = seq_len(size))
    oracle <- function(paired) {
      by_feature(study, width = 2, function(y) {
        later <- y[-seq_len(size)]
        earlier <- y[seq_len(size)]
        untied <- !anyDuplicated(if (paired) c(0, abs(later - earlier)) else y)
        with(
          wilcox.test(later, earlier, paired = paired, exact = untied && size < 50),
          c(statistic, p.value)
        )
      })
    }
    expect_close(test_wilcoxon(study, "group")[c("statistic", "p_value")], oracle(FALSE))
    paired <- test_wilcoxon(study, "group", pair = "unit")
    expect_close(paired[c("statistic", "p_value")], oracle(TRUE))
    change <- shifted[-seq_len(size)] - shifted[seq_len(size)]
    averages <- outer(change, change, "+") / 2
    expect_close(paired$estimate[2], median(averages[upper.tri(averages, diag = TRUE)]))
  }
})

test_on_both("Friedman's test agrees with friedman.test, and skips incomplete units", {
  study <- yeast_cultures()
  sample_info(study)$culture <- sub(".*_", "", sample_info(study)$sample_id)
  complete <- drop_constant(filter_samples(study, culture != "4"))
  expected <- by_feature(complete, width = 2, function(y) {
    with(
      friedman.test(y, sample_info(complete)[[strain]], sample_info(complete)$culture),
      c(statistic, p.value)
    )
  })
  expect_message(
    result <- test_friedman(study[, colnames(complete)], strain, "culture"),
    "missing from some group"
  )
  expect_close(result[c("statistic", "p_value")], expected)
  expect_true(all(result$n == 3))
})

test_on_both("Dunn's test follows its definition", {
  study <- drop_constant(yeast_cultures())
  groups <- groups_of(study, strain)
  expected <- by_feature(study, width = 3, function(y) {
    ties <- rle(sort(y))$lengths
    variance <- 15 * 16 / 12 - sum(ties^3 - ties) / (12 * 14)
    ranks <- tapply(rank(y), groups, mean)
    z <- combn(4, 2, function(pair) {
      diff(ranks[pair]) / sqrt(variance * sum(1 / table(groups)[pair]))
    })
    p <- 2 * pnorm(-abs(z))
    cbind(z, p, p.adjust(p, "BH"))
  })
  expect_close(
    test_dunn(study, strain)[c("statistic", "p_unadjusted", "p_value")],
    expected,
    absolute = 1e-14
  )
})

test_that("for two groups, Dunn's Z squared is the Kruskal-Wallis statistic", {
  study <- toy_study(list(y = c(0, 0, 3, 1, 0, 5, 5, 9)), group = rep(1:2, each = 4))
  result <- test_dunn(study, "group")
  expect_close(
    result$statistic^2,
    kruskal.test(intensities(study)[, 1], rep(1:2, each = 4))$statistic
  )
  expect_gt(result$statistic, 0)
})

test_that("pairs = 'fsa' gives the numbers of the protocol's Box 15", {
  p <- c(seq(0.001, 0.2, length.out = 13), 0.3195481, 0.3385750, seq(0.5, 0.9, length.out = 6))
  expect_close(
    core(rs_adjust, p, 1L, "fsa", 0.5)[14:15],
    c(0.4793221, 0.4740050),
    0,
    absolute = 1e-7
  )

  study <- toy_study(
    list(y = c(1, 2, 9, 4, 5, 12, 3, 8, 11, 6, 13, 14)),
    group = rep(1:4, each = 3)
  )
  result <- test_dunn(study, "group", pairs = "fsa")
  ranks <- rank(result$p_unadjusted, ties.method = "last")
  expect_close(result$p_value, pmin(1, result$p_unadjusted * 6 / ranks))
})

test_that("constant features get NA from every rank test", {
  study <- toy_study(list(flat = rep(0, 6)), group = rep(1:2, 3), unit = rep(1:3, each = 2))
  results <- hushed(list(
    test_kruskal(study, "group"),
    test_dunn(study, "group"),
    test_wilcoxon(study, "group"),
    test_wilcoxon(study, "group", "unit"),
    test_friedman(study, "group", "unit")
  ))
  for (result in results) {
    expect_identical(result$p_value, NA_real_)
  }
})
