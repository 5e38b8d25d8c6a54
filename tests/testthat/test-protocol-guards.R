# Samples of one composition, whose total intensities are `totals`.
with_totals <- function(totals) {
  values <- withr::with_seed(1, drawn_values(seq_along(totals), 4, effect = 0))
  toy_study(values / rowSums(values) * totals * 1e5, g = seq_along(totals))
}

# Groups of one are not tested, which keeps these runs short.
small_run <- function(study, ..., dir = withr::local_tempdir()) {
  hushed(run_protocol(study, "g", dir, ..., starts = 1, figures = "png", dpi = 36))
}

test_that("a study.rds or reproduce.R of the user's own is refused, and left untouched", {
  for (name in c("study.rds", "reproduce.R")) {
    path <- text_file("the user's own", name)
    expect_refusal(
      small_run(with_totals(1:3), dir = dirname(path)),
      sprintf("already has \"%s\"", name),
      "peakstats_error_file"
    )
    expect_identical(readLines(path), "the user's own")
    expect_identical(list.files(dirname(path), all.files = TRUE, no.. = TRUE), name)
  }
})

test_that("totals that differ more than fourfold get a caution, unless they are normalised", {
  cautions <- function(totals, ...) {
    grep("total intensities", small_run(with_totals(totals), ...)$cautions, value = TRUE)
  }
  unequal <- c(4.2, 1, 3)
  expect_match(cautions(unequal), "differ up to 4.2-fold, and are lowest in \"s2\".*\"pqn\"")
  expect_identical(cautions(unequal, normalization = "pqn"), character())
  expect_identical(cautions(c(3.8, 1, 1)), character())
})
