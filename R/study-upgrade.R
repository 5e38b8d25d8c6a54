# Bringing a stored study of an earlier format up to date.

# Format 1 had no design, and its steps did not keep what they learned.
upgrade_study <- function(x) {
  if (x$format_version == 1) {
    x[c("design", "cleaning", "format_version")] <- list(list(), forgotten_steps(x$provenance), 2L)
  }
  x
}

value_steps <- c(
  "impute_missing",
  "normalize_samples",
  "transform_intensities",
  "scale_features",
  "correct_drift",
  "correct_batch"
)

# The steps of a provenance that changed values. Their `record` can still tell one from another.
forgotten_steps <- function(provenance) {
  lapply(which(provenance$step %in% value_steps), function(row) {
    record <- provenance[row, c("arguments", "samples", "features", "note")]
    forgotten_step(provenance$step[row], unname(as.list(record)))
  })
}

# A step of which only the name is known, and perhaps its `record` in the provenance.
forgotten_step <- function(name, record = NULL) {
  list(
    name = name,
    forgotten = TRUE,
    record = record,
    obstacle = "What it learned was not kept: the study is from text files or an earlier version."
  )
}

step_names <- function(steps) vapply(steps, `[[`, "", "name")
