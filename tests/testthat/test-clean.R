test_on_both("the blank filter follows its formula", {
  study <- case_study("fungi")
  values <- intensities(study)
  type <- sample_info(study)$ATTRIBUTE_Type
  ratio <- function(counted) {
    (colMeans(values[type == "BLANK", ]) + 1) / (colMeans(values[counted, ]) + 1)
  }
  expect_message(
    clean <- remove_blanks(study, "ATTRIBUTE_Type", "BLANK"),
    sprintf("Of %s features", format(ncol(study), big.mark = ","))
  )
  expect_identical(intensities(clean), values[type != "BLANK", ratio(type != "BLANK") <= 0.3])
  strict <- hushed(remove_blanks(study, "ATTRIBUTE_Type", "BLANK", 0.1, samples = "Sample"))
  expect_identical(colnames(strict), names(which(ratio(type == "Sample") <= 0.1)))
  expect_setequal(dropped_features(strict)$feature, setdiff(colnames(study), colnames(strict)))
})

test_that("missing values count as not detected, and a ratio at the cutoff is kept", {
  values <- list(
    gaps = c(NA, 8, 19, 19),
    at = c(4, 4, 19, 19),
    above = c(4, 5, 19, 19),
    lost = c(4, 4, NA, 19)
  )
  study <- toy_study(values, type = c("b1", "b2", "s", "s"))
  expect_identical(
    colnames(hushed(remove_blanks(study, "type", c("b1", "b2"), 0.25))),
    c("gaps", "at")
  )
})

test_that("a wrong blank level lists the right ones", {
  expect_refusal(
    remove_blanks(example_study(), "ATTRIBUTE_Sample_Type", "blank"),
    "Its values are \"Blank\" (4), \"QC\" (9) and \"Sample\" (72)."
  )
})

test_on_both("imputed values are uniform from 1 to the limit, to one decimal", {
  study <- case_study("mushroom")
  before <- intensities(study)
  after <- intensities(impute_missing(study))
  limit <- round(min(before[before > 0]))
  drawn <- after[before == 0]
  expect_identical(after[before > 0], before[before > 0])
  expect_true(all(drawn >= 1 & drawn <= limit))
  expect_equal(drawn, round(drawn, 1))
  expect_gt(suppressWarnings(ks.test(drawn, "punif", 1, limit))$p.value, 0.001)
  expect_false(identical(intensities(impute_missing(study, seed = 2)), after))
})

test_that("imputed values stay positive and below a small limit", {
  for (smallest in c(1e-6, 0.4, 1, 1.4, 1.6)) {
    study <- toy_study(list(a = c(smallest, rep(0, 50), NA)))
    drawn <- intensities(impute_missing(study))[-1]
    expect_true(all(drawn > 0 & drawn <= smallest))
  }
  expect_identical(intensities(impute_missing(study, zeros = FALSE))[2], 0)
  expect_refusal(impute_missing(toy_study(list(a = c(0, NA)))), "no positive value")
})

test_on_both("TIC and PQN follow their formulas", {
  study <- case_study("yeast")
  tic <- intensities(study) / rowSums(intensities(study))
  pqn <- function(rows) {
    reference <- apply(tic[rows, ], 2, median)
    tic / apply(tic, 1, function(x) median((x / reference)[x > 0 & reference > 0]))
  }
  expect_close(intensities(normalize_samples(study)), tic)
  expect_close(intensities(normalize_samples(study, "pqn")), pqn(TRUE))
  expect_close(
    intensities(normalize_samples(study, "pqn", "sample_type", "qc")),
    pqn(sample_info(study)$sample_type == "qc")
  )
  detected <- tic > 0
  skipping <- normalize_samples(impute_missing(study), "pqn", skip_imputed = TRUE)
  expect_close(intensities(skipping)[detected], pqn(TRUE)[detected])
})

test_that("PQN undoes any dilution, and an empty sample is named", {
  withr::local_seed(6)
  values <- matrix(rlnorm(200), 10)
  pqn <- function(values) intensities(normalize_samples(toy_study(values), "pqn"))
  expect_close(pqn(values * runif(10)), pqn(values))
  expect_refusal(
    normalize_samples(toy_study(list(a = c(1, 0), b = c(2, NA)))),
    "Sample \"s2\" has no signal"
  )
})

test_on_both("every scaling follows its formula, with gaps", {
  values <- intensities(drop_constant(case_study("yeast")))
  values[1, ] <- NA
  study <- drop_constant(as_study(values))
  values <- intensities(study)
  m <- colMeans(values, na.rm = TRUE)
  s <- apply(values, 2, sd, na.rm = TRUE)
  divisors <- list(
    auto = s,
    center = FALSE,
    pareto = sqrt(s),
    range = apply(values, 2, function(x) diff(range(x, na.rm = TRUE))),
    level = m,
    vast = s^2 / m,
    poisson = sqrt(m)
  )
  for (method in names(divisors)) {
    expect_close(intensities(scale_features(study, method)), scale(values, m, divisors[[method]]))
  }
  expect_close(intensities(scale_features(study, "rms")), scale(values, center = FALSE))
})

test_that("a constant feature scales to zero, with one warning", {
  study <- toy_study(list(a = 1:3, b = rep(0.1, 3), c = rep(7, 3)))
  expect_warning(scaled <- scale_features(study), "2 features were", class = "peakstats_warning")
  expect_identical(unname(intensities(scaled)), cbind(c(-1, 0, 1), 0, 0))
})

test_that("logarithms report zeros and refuse negative values", {
  study <- toy_study(list(a = c(0, 8, NA), b = c(1, 1000, 10)))
  expect_warning(logs <- transform_intensities(study, base = 2), "1 value is now missing")
  expect_equal(unname(intensities(logs)), cbind(c(NA, 3, NA), log2(c(1, 1000, 10))))
  expect_close(intensities(transform_intensities(study, offset = 1)), log1p(intensities(study)))
  expect_refusal(transform_intensities(scale_features(study)), "Negative values have no logarithm")
})

test_that("steps that need intensities refuse centred or log values", {
  study <- example_study("clean")
  for (changed in list(scale_features(study), transform_intensities(study))) {
    expect_refusal(normalize_samples(changed), "needs plain intensities")
    expect_refusal(impute_missing(changed), "needs plain intensities")
    expect_refusal(remove_blanks(changed, "ATTRIBUTE_Area", "Harbour"), "needs plain intensities")
  }
})
