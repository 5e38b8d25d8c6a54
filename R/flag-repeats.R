#' Find files that look like repeat injections
#'
#' Two injections of one extract are much closer to each other than to the other samples of their
#' group. Counted as independent, they make p-values too small and classifiers too accurate. This
#' looks for such twins, and for a metadata column that names them.
#'
#' Files are compared by the logarithms of the better detected half of the features, less each
#' file's mean, so that dilution does not count. A file's distances to the others of its group are
#' sorted, and its `ratio` is the smallest of one to the next among the nearest three, or 1 if its
#' nearest file is of another group. It has a twin if that is below 0.6, and the study is taken to
#' have repeats if half of the files do. If a metadata column holds three quarters of the nearest
#' neighbours together, 0.85 and a third are enough.
#'
#' These are rules of thumb. A second treatment within the groups can look like repeats. Groups of
#' fewer than four files cannot be judged, nor can a group whose files are all of one extract.
#'
#' @inheritParams intensities
#' @param group A metadata column of groups; by default the design's. Without one, all files are one
#'   group. The design's blanks and QCs are left out.
#' @returns [flags] of samples, with the `nearest` file and the `ratio`. `flag` is that the file has
#'   a twin, in a study that seems to have repeats. `$summary` has one row: the `files`, how many
#'   were `judged` and `flagged`, and the `column` that names the repeats, if there is one.
#' @examples
#' find_repeats(example_study("clean"), "ATTRIBUTE_Area")
#' @export
find_repeats <- function(x, group = NULL) {
  x <- check_study(x)
  group <- design_group(x, group)
  x <- without_controls(x, group)
  groups <- groups_or_all(x, group)
  x <- keep_samples(x, which(!is.na(groups)))
  columns <- Filter(
    Negate(anyNA),
    lapply(x$samples[-1], function(values) as.integer(as_groups(values)))
  )
  linear <- x$scale$kind == "linear"
  check_memory(4 * nrow(x)^2 + 24 * length(x$intensities), "The distances between samples")
  found <- core(
    rs_repeats,
    if (linear) measured_values(x) else x$intensities,
    as.integer(groups[!is.na(groups)]),
    unname(columns),
    logs = linear
  )
  flag <- found$ratio < if (found$likely) found$cutoff else 0
  new_flags(
    x,
    "repeats",
    "Like repeat injections",
    samples = list(flag = flag, nearest = rownames(x)[found$nearest], ratio = found$ratio),
    summary = data.frame(
      files = nrow(x),
      judged = sum(!is.na(flag)),
      flagged = sum(flag, na.rm = TRUE),
      column = if (found$likely) c(names(columns), NA_character_)[found$column] else NA_character_
    ),
    group = group,
    cutoff = found$cutoff
  )
}
