test_on_both("each file's nearest neighbour and ratio are those of plain R", {
  study <- yeast_cultures()
  values <- intensities(study)
  seen <- colSums(values > 0)
  logs <- log(apply(values[, seen >= median(seen)], 2, function(own) {
    pmax(own, min(own[own > 0]) / 2)
  }))
  apart <- as.matrix(dist(logs - rowMeans(logs), "manhattan")) + diag(Inf, nrow(study))
  nearest <- apply(apart, 1, which.min)
  found <- find_repeats(study)$samples
  expect_identical(found$nearest, rownames(study)[nearest])
  expect_close(found$ratio, apply(apart, 1, function(own) min(sort(own)[1:3] / sort(own)[2:4])))

  groups <- groups_of(study, strain)
  ratios <- find_repeats(study, strain)$samples$ratio
  expect_identical(is.na(ratios), tabulate(groups)[groups] < 4)
  expect_identical(ratios %in% 1, !is.na(ratios) & groups != groups[nearest])
})

test_that("repeat injections are noticed, also on a log scale, and independent samples are not", {
  study <- example_study("clean")
  summary <- function(...) find_repeats(...)$summary
  area <- "ATTRIBUTE_Area"
  expect_identical(summary(study, area)$column, "ATTRIBUTE_Extract")
  expect_identical(
    summary(designed_example())[c("files", "column")],
    summary(study, area)[c("files", "column")]
  )
  expect_identical(summary(transform_intensities(study), area)$column, "ATTRIBUTE_Extract")
  expect_identical(summary(filter_samples(study, ATTRIBUTE_Injection == 1), area)$flagged, 0L)
  expect_identical(
    summary(study[1:3, ])[2:4],
    data.frame(judged = 0L, flagged = 0L, column = NA_character_)
  )
  expect_identical(summary(study[1, ])$judged, 0L)
  expect_draws(plot(find_repeats(study, area)))

  twins <- noise_study(data.frame(g = 1:8))
  twins <- toy_study(intensities(twins)[rep(1:8, 2), ] * rep(c(1, 3), each = 8))
  expect_identical(find_repeats(twins)$samples$nearest, rownames(twins)[c(9:16, 1:8)])
  expect_identical(summary(twins)$flagged, 16L)

  expect_identical(summary(yeast_samples(), strain)$flagged, 0L)
  expect_identical(
    summary(filter_samples(sacurine("one-batch"), sampleType == "sample"))$flagged,
    0L
  )
  expect_identical(summary(filter_samples(mtbls79(), Class != "QC"), "Class")$column, "Sample_Rep")
})
