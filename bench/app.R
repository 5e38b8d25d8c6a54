# How long the app's pages take at the protocol's size, and how fast it answers others meanwhile.

source("bench/measure.R")

dir <- tempfile()
study <- protocol_study()
table <- data.frame(feature_info(study)[c("feature", "mz", "rt")], t(intensities(study)))
dir.create(dir)
write.csv(
  setNames(
    table,
    c("row ID", "row m/z", "row retention time", paste(rownames(study), "Peak area"))
  ),
  file.path(dir, "quant.csv"),
  row.names = FALSE
)
write.csv(sample_info(study), file.path(dir, "metadata.csv"), row.names = FALSE)
lines <- system2("node", c("bench/app.js", shQuote(dir)), stdout = TRUE)
found <- read.delim(text = lines, header = FALSE)
table <- data.frame(found[[1]], time_text(found[[2]]), time_text(found[[3]]))
names(table) <- c("page", "takes", "slowest answer to another visitor")
write_section("docs/performance.md", "app", table)
if (!is.null(attr(lines, "status")) || max(found[[3]]) > 1) {
  stop("A page failed, or another visitor waited for over a second.", call. = FALSE)
}
