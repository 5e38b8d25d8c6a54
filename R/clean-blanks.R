#' Remove background features and the blanks
#'
#' A signal that is also strong in the blanks comes from the solvent or the equipment. A feature
#' counts as such background if (blank mean + 1) / (sample mean + 1) is above `cutoff`. A missing
#' value counts as not detected, so as zero. Do this first, on intensities as they were exported. If
#' all blanks are empty, no background can be removed, and there is a warning.
#'
#' @section Notebook steps:
#' 20 to 23.
#'
#' @inheritParams intensities
#' @param type The metadata column that marks blanks and QCs. If you leave out this column or the
#'   values that mark them, they come from the study's design; see [set_design()].
#' @param group The same as `type`, which can be given here without its name.
#' @param blanks The value or values of `type` that mark blanks.
#' @param cutoff The largest ratio of blank to sample at which a feature is kept. The protocol
#'   suggests 0.1 (strict) to 0.3.
#' @param samples The values of `type` that count towards the sample mean; by default all but the
#'   blanks and the design's QCs. Samples that do not count still stay in the study.
#' @returns The study without background features and blank samples. [dropped_features()] lists the
#'   features with their ratios.
#' @references
#' Pakkir Shah AK, Walter A, Ottosson F, et al. (2024). Statistical analysis of feature-based
#' molecular networking results from non-targeted metabolomics data. *Nature Protocols* 20, 92-162.
#' @examples
#' clean <- remove_blanks(example_study(), type = "ATTRIBUTE_Sample_Type", blanks = "Blank")
#' head(dropped_features(clean))
#' @export
remove_blanks <- function(
  x,
  group = NULL,
  blanks = NULL,
  cutoff = 0.3,
  samples = NULL,
  type = NULL
) {
  x <- check_study(x)
  type <- design_type(x, type, group)
  blanks <- needed_marks(x, blanks, "blanks", type)
  is_blank <- samples_at(x, type, blanks, "blanks", "type")
  check_number(cutoff, lower = 0)
  check_linear(x, "Blank removal")
  is_sample <- other_samples(x, type, samples, is_blank, "blanks")
  if (!any(is_sample)) {
    fail("data", "All samples are blanks, so there is nothing to compare them with.")
  }
  arguments <- list(group = type, blanks = blanks, cutoff = cutoff, samples = samples)
  drop_background(x, is_blank, is_sample, arguments)
}

# `arguments` are for the provenance, and include the `cutoff`.
drop_background <- function(x, is_blank, is_sample, arguments) {
  cutoff <- arguments$cutoff
  ratios <- core(rs_blank_ratios, without_imputed(x)$intensities, which(is_blank), which(is_sample))
  empty <- all_empty(x, is_blank)
  if (empty) {
    # The 1 in the ratio would otherwise make background of every weak feature.
    ratios[feature_detections(keep_samples(x, which(is_sample))) > 0] <- 0
  }
  kept <- which(ratios <= cutoff)
  if (length(kept) == 0) {
    fail(
      "data",
      sprintf("Every feature is background: the lowest ratio is %s.", significant(min(ratios))),
      "Check `blanks` and `cutoff`, and remove blanks before normalising."
    )
  }
  note <- sprintf(
    "Of %s, %s background and %s kept, judged by %s.",
    count_of(ncol(x), "feature"),
    count_of(ncol(x) - length(kept), "is", "are"),
    big(length(kept)),
    count_of(sum(is_blank), "blank")
  )
  if (empty) {
    note <- "The blanks are empty, so no background was removed."
    warn_empty_blanks(rownames(x)[is_blank])
  } else {
    tell(note)
  }
  doubt_blanks(x, cutoff, length(kept))
  reason <- sprintf("background: blank to sample ratio %s is above %s", significant(ratios), cutoff)
  x <- keep_samples(keep_features(x, kept, "remove_blanks", reason), which(!is_blank))
  record_step(x, "remove_blanks", arguments, note = note)
}

# Whether there are such `files`, and no feature was detected in any of them.
all_empty <- function(x, files) any(files) && all(sample_detections(x)[which(files)] == 0)

warn_empty_blanks <- function(names) {
  caution(
    "empty_blanks",
    sprintf("No feature was detected in any blank (%s),", listed(quoted(names), 3)),
    "so no background was removed. If the blanks were subtracted before the export, all is well.",
    "If not, export the table again with their signals."
  )
}

doubt_blanks <- function(x, cutoff, kept) {
  doubts <- c(
    if (cutoff >= 5) sprintf("`cutoff` is a ratio, so %s%% is %s.", cutoff, cutoff / 100),
    if (has_step(x, "impute_missing")) {
      "Imputed values were left out of the comparison. Better remove blanks before imputing."
    },
    if (kept < 0.15 * ncol(x)) {
      sprintf(
        "The blank filter keeps only %s of the features. Check that `blanks` names the blanks.",
        percent(kept / ncol(x), 0)
      )
    }
  )
  if (length(doubts) > 0) {
    caution("blanks", doubts)
  }
}
