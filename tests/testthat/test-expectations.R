test_that("expect_close() holds each value to its own tolerance", {
  expect_success(expect_close(c(1, 1e-30) * (1 + 1e-9), c(1, 1e-30)))
  expect_failure(expect_close(c(1, 2e-30), c(1, 1e-30)), "\\[2\\] is 2e-30, not 1e-30")
  expect_failure(expect_close(1e-17, 0))
  expect_success(expect_close(1e-17, 0, absolute = 1e-16))
  expect_failure(expect_close(c(1.1, 2.1), 1:2, absolute = c(0.2, 0.05)), "is 2.1, not 2")
  expect_success(expect_close(data.frame(a = 1:2, b = 3:4), matrix(1:4, 2), 0))
  expect_error(expect_close(1, 2, absolute = NA), "is.finite")
  expect_error(expect_close(1, 2, Inf), "is.finite")
})

test_that("expect_close() takes an infinity only for the same infinity", {
  expect_failure(expect_close(5, Inf), "is 5, not Inf")
  expect_failure(expect_close(5, -Inf, 0), "is 5, not -Inf")
  expect_failure(expect_close(Inf, 5), "is Inf, not 5")
  expect_failure(expect_close(c(1, -Inf), c(1, Inf)), "is -Inf, not Inf")
  expect_failure(expect_close(c(Inf, 1), c(Inf, 2)), "is 1, not 2")
  expect_success(expect_close(c(-Inf, Inf), c(-Inf, Inf)))
})

test_that("expect_close() needs the same gaps, and something to compare", {
  expect_success(expect_close(c(1, NA), c(1, NA)))
  expect_failure(expect_close(c(1, NA), c(1, 2)), "missing values")
  expect_failure(expect_close(c(1, 2), c(1, NaN)), "missing values")
  expect_failure(expect_close(c(1, 1), 1), "length")
  expect_failure(expect_close(c(NA, NaN), c(NA, NaN)), "no value to compare")
  expect_failure(expect_close(NULL, numeric()), "no value to compare")
})

test_that("by_feature() lets every error through but the refusal that is named", {
  study <- toy_study(list(a = c(1, 2, 6), flat = 4))
  oracle <- function(y) if (sd(y) == 0) stop("no spread") else range(y)
  expect_error(by_feature(study, oracle, 2), "no spread")
  expect_error(by_feature(study, oracle, 2, refusal = "too few"), "no spread")
  expect_identical(by_feature(study, oracle, 2, refusal = "too few|spread"), rbind(c(1, 6), NA))
})

test_that("by_feature() stacks rows, and refuses a result of another width", {
  study <- toy_study(list(a = 1:2, b = 3:4))
  expect_identical(by_feature(study, function(y) cbind(y, -y), 2), cbind(1:4, -(1:4)) + 0)
  expect_error(by_feature(study, mean, 2), "width of 1, not 2")
  expect_error(by_feature(study, function(y) c(y, y), 2), "width of 4, not 2")
  expect_error(by_feature(study, function(y) rbind(y, y, y), 3), "width of 2, not 3")
  expect_error(by_feature(study, function(y) NULL, 1, refusal = "."), "width of 0, not 1")
})
