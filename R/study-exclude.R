#' Leave out samples, or keep some groups
#'
#' `exclude_samples()` leaves samples out, and records why. The reason stands in [provenance()] and
#' in the report's table of cleaning steps. Leave a sample out for a fault in it, such as a failed
#' injection. Leaving it out for its result makes every later p-value too small.
#'
#' `filter_groups()` keeps the samples of some groups. Unlike [filter_samples()], it refuses a group
#' that does not exist. The design's blanks and QCs stay if they have no value in that column.
#'
#' @inheritParams intensities
#' @param samples Names of samples.
#' @param reason Why they are left out.
#' @param group A metadata column.
#' @param levels The groups to keep.
#' @returns A study.
#' @examples
#' study <- example_study(which = "cultures")
#' exclude_samples(study, "WT_early_1", "The vial was cracked")
#' filter_groups(study, "phase", "late")
#' @export
exclude_samples <- function(x, samples, reason) {
  x <- check_study(x)
  check_given(samples, "samples")
  check_given(reason, "reason")
  check_string(reason)
  rows <- locate(as_key(samples), rownames(x), "sample")
  if (length(rows) == 0) {
    return(x)
  }
  note <- sprintf("Left out %s: %s", listed(quoted(rownames(x)[rows]), Inf), reason)
  x <- keep_samples(x, seq_len(nrow(x))[-rows])
  record_step(x, "exclude_samples", list(samples = samples), note = note)
}

#' @rdname exclude_samples
#' @export
filter_groups <- function(x, group, levels) {
  x <- check_study(x)
  check_given(group, "group")
  check_given(levels, "levels")
  named <- samples_at(x, group, levels, "levels", "group")
  spared <- is.na(as_groups(x$samples[[group]])) & is_control(x)
  x <- keep_samples(x, which(named | spared))
  record_step(x, "filter_groups", list(group = group, levels = levels))
}
