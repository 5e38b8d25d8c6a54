#' One sample for each group
#'
#' Combines repeat injections, or reduces each treatment to its centre.
#'
#' @section Notebook steps:
#' None. It matches the `centering` option of w4mclassfilter.
#'
#' @inheritParams intensities
#' @param by A metadata column; by default the design's `replicates`. Samples without a value are
#'   left out.
#' @param method `"mean"` or `"median"` combines each feature's values, counting zeros and skipping
#'   missing values. `"medoid"` picks the group's most central real sample: the one with the least
#'   sum of distances to the others, measured on the leading principal components of the scaled
#'   table. In a group of two, the first sample is picked.
#' @returns A study whose samples are named by the levels of `by`. Its metadata has `n`, the number
#'   of samples combined, and the columns that do not vary within any level; or for medoids, their
#'   names as `medoid` and all their metadata.
#' @examples
#' extracts <- collapse_samples(example_study("clean"), "ATTRIBUTE_Extract")
#' head(sample_info(extracts), 3)
#' @export
collapse_samples <- function(x, by = NULL, method = "mean") {
  x <- check_study(x)
  by <- needed(stated_or(by, "by", x$design$replicates), "by")
  groups <- sample_groups(x, by, fewest = 1, arg = "by")
  check_choice(method, c("mean", "median", "medoid"))
  collapsed_study(x, by, groups, method)
}

# Without `keep_read`, `x$original` has only the new samples, which spares a copy of its table. The
# metadata of the others is then in `x$original$all_samples`.
collapsed_study <- function(x, by, groups, method, keep_read = TRUE) {
  x <- keep_samples(x, which(!is.na(groups)))
  groups <- groups[!is.na(groups)]
  metadata <- x$samples[-1]
  if (method == "medoid") {
    chosen <- if (anyDuplicated(groups)) {
      core(rs_medoids, complete_values(x), as.integer(groups))
    } else {
      order(groups)
    }
    values <- x$intensities[chosen, , drop = FALSE]
    added <- list(medoid = x$samples$sample[chosen])
    members <- replace(groups, -chosen, NA)
  } else {
    chosen <- match(levels(groups), groups)
    values <- if (method == "mean") {
      core(rs_present_means, x$intensities, as.integer(groups))
    } else {
      t(describe_features(x$intensities, groups)$median)
    }
    metadata <- Filter(function(column) identical(column, column[chosen][groups]), metadata)
    if ("collapse_samples" %in% x$provenance$step) {
      metadata$n <- NULL
    }
    added <- list(n = tabulate(groups))
    members <- groups
  }
  samples <- bind_distinct(
    bind_distinct(data.frame(sample = levels(groups)), take_rows(metadata, chosen)),
    added
  )
  x$original <- with_collapsed(
    x,
    samples,
    members[match(x$original$samples$sample, x$samples$sample)],
    keep_read
  )
  x$samples <- samples
  dimnames(values) <- list(samples$sample, x$features$feature)
  x$intensities <- values
  record_step(with_remaining_design(x), "collapse_samples", list(by = by, method = method))
}

# The new samples join those that were read, with their members' mean intensities as read.
with_collapsed <- function(x, samples, members, keep_read) {
  original <- x$original
  means <- means_as_read(x, as.integer(members))
  dimnames(means) <- list(samples$sample, colnames(original$intensities))
  kept <- which(!original$samples$sample %in% samples$sample)
  table <- take_rows(original$samples, c(kept, rep(NA, nrow(samples))))
  shared <- intersect(names(samples), names(table))
  table[length(kept) + seq_len(nrow(samples)), shared] <- samples[shared]
  if (keep_read) {
    original$intensities <- rbind(matrix_rows(original$intensities, kept), means)
    original$samples <- table
  } else {
    original$intensities <- means
    original$samples <- take_rows(table, length(kept) + seq_len(nrow(samples)))
    original$all_samples <- original[["all_samples"]] %||% table
  }
  original
}

# For each group of the samples that were read. Only among plain intensities is a gap a zero.
means_as_read <- function(x, codes) {
  routine <- if (original_scale(x)$kind == "linear") rs_group_means else rs_present_means
  core(routine, x$original$intensities, codes)
}
