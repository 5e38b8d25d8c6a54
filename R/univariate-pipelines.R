# The grid of ways to clean a study, and running a test after each.

# Without what the pipelines do not need, and as if it had just been read. It still knows what was
# detected.
bare_study <- function(x) {
  kept <- c("feature", "mz", "rt", "name", if (is_merged(x)) "study_part")
  bare <- new_study(x$intensities, x$samples, x$features[kept])
  if (!shows_gaps(x)) {
    bare <- with_detections(bare, detected(x))
  }
  replace(bare, "design", list(x$design))
}

# Whether exactly the values that were not detected are zero.
shows_gaps <- function(x) !anyNA(x$intensities) && shows_detections(x)

pipeline_grid <- function(cutoffs, imputations, seeds, normalizations, transformations) {
  choices <- function(values, allowed, arg) {
    vapply(unique(c(values[1] %||% NA, values)), check_choice, "", allowed, arg, USE.NAMES = FALSE)
  }
  grid <- expand.grid(
    transformation = choices(
      transformations,
      c("none", "log", "glog", "sqrt", "rank"),
      "transformations"
    ),
    normalization = choices(
      normalizations,
      c("none", "tic", "pqn", "mean", "median", "quantile"),
      "normalizations"
    ),
    seed = check_each(seeds, "seeds", function(seed, arg) check_seed(seed)),
    imputation = choices(imputations, imputation_methods, "imputations"),
    cutoff = cutoffs,
    stringsAsFactors = FALSE
  )
  grid$seed[!grid$imputation %in% random_imputations] <- NA
  plain_table(unique(rev(grid)))
}

# The rows that the test gives for all features, with the two groups that give each its sign.
robustness_rows <- function(job, x) {
  x <- as_undetected(x)
  # Only the rows are wanted. Every feature has the same, and shuffling does not change them.
  tested <- x
  if (!is.null(job$formula)) {
    job$arguments$permutations <- 0
    tested <- x[, some_features(x)]
  }
  # Of the test's warnings, only those about the design hold for more than this one table.
  kept <- paste0("peakstats_warning_", c("dependent", "liberal"))
  result <- withCallingHandlers(
    quietly(run_test(job, tested)),
    peakstats_warning = function(warning) {
      if (!inherits(warning, kept)) invokeRestart("muffleWarning")
    }
  )
  if (!inherits(result, "peakstats_test")) {
    refuse(job$test, "test", "one of the per-feature tests, such as `test_anova`")
  }
  rows <- key_table(result)
  if (ncol(tested) < ncol(x)) {
    each <- nrow(rows) / ncol(tested)
    rows <- take_rows(rows, rep(seq_len(each), ncol(x)))
    rows$feature <- rep(colnames(x), each = each)
  }
  if (!"estimate" %in% names(result)) {
    groups <- as_groups(x$samples[[job$group]])
    means <- t(mean_ranks(x, groups))[match(rows$feature, colnames(x)), , drop = FALSE]
    rows$lowest <- levels(groups)[max.col(-means, "first")]
    rows$highest <- levels(groups)[max.col(means, "last")]
  }
  structure(rows, method = details(result)$method)
}

# A groups by features matrix.
mean_ranks <- function(x, groups) {
  ranks <- core(rs_transform, t(x$intensities), list(method = "rank"))
  core(rs_group_means, t(ranks), as.integer(groups))
}

run_test <- function(job, x) {
  if (!is.null(job$formula)) {
    own <- list(quote(x), job$formula, replicates = job$replicates %||% FALSE, alpha = job$alpha)
    return(do.call(job$test, c(own, job$arguments)))
  }
  do.call(job$test, c(list(quote(average_replicates(x, job$replicates)), job$group), job$arguments))
}

# For each pipeline, each row's adjusted `p` and its `sign`, which is 0 unless it is significant. An
# untested row has 1 and NA. A pipeline that cannot be run gives the reason instead.
run_pipelines <- function(grid, job) {
  bar <- cli::cli_progress_bar("Pipelines", total = nrow(grid))
  clean <- staged_cleaner(job$x)
  run <- function(index) {
    cli::cli_progress_update(id = bar)
    pipeline_test(clean(c(grid[index, ], job[c("roles", "ignores_imputed")])), job)
  }
  lapply(seq_len(nrow(grid)), function(index) {
    tryCatch(
      suppressWarnings(quietly(run(index)), "peakstats_warning"),
      peakstats_error_data = function(error) error$problem
    )
  })
}

# What a pipeline needs of the `result` for the cleaned study `x`, should it arrive at that table.
known_result <- function(x, result) {
  list(
    table = rlang::hash(x$intensities),
    result = plain_table(result)[c("estimate", "p_adjusted")]
  )
}

pipeline_test <- function(x, job) {
  rlang::local_options(peakstats.check_level = FALSE)
  is_known <- !is.null(job$known) && identical(rlang::hash(x$intensities), job$known$table)
  result <- if (is_known) job$known$result else run_test(job, x)
  rows <- which(job$rows$feature %in% colnames(x))
  change <- result[["estimate"]] %||% end_differences(x, result, job, rows)
  p <- result$p_adjusted
  signs <- (p < job$alpha) * (2L * (change >= 0 & !is.na(change)) - 1L)
  list(
    p = replace(rep(1, nrow(job$rows)), rows, replace(p, is.na(p), 1)),
    sign = replace(rep(NA_integer_, nrow(job$rows)), rows, signs)
  )
}

# For a test of all groups at once, the group `highest` less the `lowest`, as that test sees them.
end_differences <- function(x, result, job, rows) {
  groups <- as_groups(x$samples[[job$group]])
  means <- if (result_role(result) == "means") {
    core(rs_present_means, x$intensities, as.integer(groups))
  } else {
    mean_ranks(x, groups)
  }
  at <- function(side) {
    means[cbind(match(job$rows[[side]][rows], levels(groups)), match(result$feature, colnames(x)))]
  }
  at("highest") - at("lowest")
}
