# Records digests of the protocol's tables, from the installed package, for the test that they stay
# the same. Run it again only when a wrong result is corrected, and say so in NEWS.md.

library(peakstats)
invisible(testthat::source_test_helpers("tests/testthat", globalenv()))
Sys.setenv(PEAKSTATS_DATA = Sys.getenv("PEAKSTATS_DATA", "../shared/data"))
digests <- lapply(names(recorded_runs), function(name) {
  result <- do.call(quick_run, c(recorded_runs[[name]](), dir = tempfile()))
  cbind(run = name, table_digests(result$dir))
})
write.csv(do.call(rbind, digests), "tests/testthat/fixtures/protocol-tables.csv", row.names = FALSE)
