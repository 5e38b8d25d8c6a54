# The Python in which tools/install-dependencies.sh puts XGBoost.
xgboost_python <- function() {
  cache <- Sys.getenv("XDG_CACHE_HOME", path.expand("~/.cache"))
  Sys.getenv("PEAKSTATS_PYTHON", file.path(cache, "peakstats", "python", "bin", "python"))
}

# What xgboost_peer.py gives for the `job`.
run_xgboost <- function(values, groups, job, script = testthat::test_path("xgboost_peer.py")) {
  if (!file.exists(xgboost_python()) && !isTRUE(as.logical(Sys.getenv("CI")))) {
    testthat::skip("XGBoost is absent")
  }
  dir <- withr::local_tempdir()
  writeBin(as.vector(values), file.path(dir, "values.bin"))
  job$labels <- as.integer(groups) - 1
  jsonlite::write_json(job, file.path(dir, "job.json"), auto_unbox = TRUE, digits = NA)
  stopifnot(system2(xgboost_python(), shQuote(c(script, dir))) == 0)
  result <- file.path(dir, "result.bin")
  readBin(result, "double", file.size(result) / 8)
}
