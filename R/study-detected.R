# Where the study's cells lie in the table that was read, as Rust takes it.
from_origin <- function(routine, x, ...) {
  core(
    routine,
    original = x$original$intensities,
    rows = match(x$samples$sample, x$original$samples$sample),
    columns = match(x$features$feature, x$original$features$feature),
    ...
  )
}

# The table with zero wherever the study, as it was read, had no signal.
measured_values <- function(x) from_origin(rs_measured, x, table = x$intensities)
