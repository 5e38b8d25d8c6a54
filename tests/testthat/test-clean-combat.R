# Logarithms, so that ComBat works on the values as they are.
batched <- function(batch, ...) {
  values <- withr::with_seed(1, drawn_values(batch, 25))
  transform_intensities(toy_study(values, batch = batch, ...))
}

sva_combat <- function(study, model = NULL) {
  batch <- sample_info(study)$batch
  capture.output(found <- suppressMessages(sva::ComBat(t(intensities(study)), batch, model)))
  t(found)
}

test_that("a batch too small to spare its QC is corrected, and the correction is not judged", {
  skip_if_not_installed("sva")
  type <- c(rep(c("QC", "s", "s"), 6), "QC", "s", "s")
  study <- batched(rep(1:3, c(9, 9, 3)), type = type)
  correct <- function(study) correct_batch(study, "batch", "combat", "type", "QC")

  # Without its QC, a batch of two has no spread to learn from.
  small <- study[-21, ]
  expect_silent(corrected <- correct(small))
  expect_close(intensities(corrected), sva_combat(small))
  judgement <- judge_correction(corrected)
  expect_identical(judgement$features$rsd_after, rep(NA_real_, 25))
  expect_identical(judgement$summary$median_rsd, c(NA_real_, NA_real_))

  expect_message(corrected <- correct(study), "median RSD went from")
  expect_close(intensities(corrected), sva_combat(study))
  qcs <- exp(intensities(study)[type == "QC", ])
  expect_close(judge_correction(corrected)$features$rsd_before, apply(qcs, 2, sd) / colMeans(qcs))
})

test_that("a protected column with values in one batch only is kept, with a warning", {
  skip_if_not_installed("sva")
  diet <- c(rep(c("a", "b"), 4), rep(NA, 12))
  correct <- function(study) correct_batch(study, "batch", "combat", protect = "diet")

  # Samples without a value form a group, which here links the batches.
  linked <- batched(rep(1:2, each = 10), diet = diet)
  expect_warning(corrected <- correct(linked), "differ much in `diet`")
  expect_close(intensities(corrected), sva_combat(linked, model.matrix(~ addNA(factor(diet)))))

  # Here that group is the second batch itself, so only the diets' difference can be kept.
  apart <- batched(rep(1:2, c(8, 12)), diet = diet)
  expect_warning(corrected <- correct(apart), "differ much in `diet`")
  expect_close(intensities(corrected), sva_combat(apart, cbind(1, diet %in% "b")))
})
