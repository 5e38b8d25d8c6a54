#' What was measured
#'
#' A value was detected if it was neither zero nor missing when the study was read. The study
#' remembers this through all later steps: imputation fills the gap, but does not make it a
#' measurement. In a table that came as logarithms or centred, a zero is a measured value too.
#'
#' `count_detections()` counts the detected values in each group. Every test gives such counts too;
#' see [per-feature-tests].
#'
#' @section Notebook steps:
#' 24, which counts the values that were not detected.
#'
#' @inheritParams test_anova
#' @param group Optionally a metadata column; by default the design's.
#' @param replicates The metadata column that names what was injected more than once; by default the
#'   design's. Such a unit counts once, and is detected if any of its injections is.
#' @returns
#' * `detected()`: a logical matrix of samples by features.
#' * `count_detections()`: a data frame of `feature`, `group`, its `n` samples, and in how many of
#'   them the feature was `detected`.
#' @examples
#' study <- example_study("clean")
#' mean(detected(study))
#' head(count_detections(study, "ATTRIBUTE_Area"))
#' @export
detected <- function(x) {
  x <- check_study(x)
  shaped_as(x, from_origin(rs_detected, x))
}

#' @rdname detected
#' @export
count_detections <- function(x, group = NULL, replicates = NULL) {
  x <- check_study(x)
  group <- design_group(x, group)
  counts <- detection_counts(without_controls(x, group), group, design_replicates(x, replicates))
  data.frame(
    feature = rep(colnames(x), each = ncol(counts)),
    group = colnames(counts),
    n = attr(counts, "sizes"),
    detected = as.vector(t(counts))
  )
}

# The sums of `detected()`'s columns and rows, without making that matrix.
feature_detections <- function(x) from_origin(rs_detections, x, by_sample = FALSE)

sample_detections <- function(x) from_origin(rs_detections, x, by_sample = TRUE)

detected_share <- function(x) sum(feature_detections(x)) / length(x$intensities)

# A features by groups matrix of the units in which each was detected, with the groups' `sizes`.
detection_counts <- function(x, group, replicates) {
  groups <- groups_or_all(x, group)
  units <- replicate_units(x, replicates, x$samples[group])
  units <- droplevels(replace(units, is.na(groups), NA))
  groups <- groups[match(levels(units), units)]
  structure(unit_detections(x, units, groups), sizes = tabulate(groups))
}

# The same for `units` that sort the samples, and `groups` that sort the units.
unit_detections <- function(x, units, groups) {
  counts <- from_origin(
    rs_count_detections,
    x,
    units = as.integer(units),
    group = as.integer(groups)
  )
  matrix(as.integer(counts), ncol(x), byrow = TRUE, dimnames = list(NULL, levels(groups)))
}

# Which cells hold a stand-in for a value that was not detected.
filled_cells <- function(x) {
  shaped_as(x, from_origin(rs_filled, x, x$intensities, x$scale$kind == "linear"))
}

shaped_as <- function(x, cells) {
  attributes(cells) <- list(dim = dim(x), dimnames = dimnames(x))
  cells
}

was_imputed <- function(x) "impute_missing" %in% step_names(x$cleaning)

values_as_read <- function(x, features) {
  x$original$intensities[match(rownames(x), x$original$samples$sample), features, drop = FALSE]
}

# The table with its imputed values as `gap`, or as they were read.
unfilled_values <- function(x, gap = NULL) {
  linear <- x$scale$kind == "linear"
  from_origin(rs_unfilled, x, x$intensities, linear, as.double(gap %||% if (!linear) NA))
}

without_imputed <- function(x, skip_imputed = TRUE) {
  if (check_flag(skip_imputed) && was_imputed(x)) replace_values(x, unfilled_values(x)) else x
}

# Calls a routine of Rust that needs the study's place in the table that was read.
from_origin <- function(routine, x, ...) {
  origin <- list(
    x$original$intensities,
    rows = match(x$samples$sample, x$original$samples$sample),
    columns = match(x$features$feature, x$original$features$feature),
    zero_is_gap = original_scale(x)$kind == "linear"
  )
  core(routine, origin, ...)
}

# The table with a gap wherever the study, as it was read, had no signal: zero among plain
# intensities, and otherwise NA.
measured_values <- function(x) from_origin(rs_measured, x, x$intensities, x$scale$kind == "linear")

# Whether the gaps in the table are exactly what was not detected. After imputation they are not.
shows_detections <- function(x) {
  from_origin(rs_shows_detections, x, x$intensities, x$scale$kind == "linear")
}

# `detected()` where the values no longer show it; else NULL.
hidden_detections <- function(x) if (!shows_detections(x)) detected(x)

# For a study that was made from cleaned values: `seen` is a samples by features matrix.
with_detections <- function(x, seen) {
  x$original$intensities[!seen] <- if (original_scale(x)$kind == "linear") 0 else NA
  x
}
