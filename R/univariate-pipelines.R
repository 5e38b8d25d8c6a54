# The grid of ways to clean a study, and running a test after each.

# Without what the pipelines do not need, and as if it had just been read.
bare_study <- function(x) {
  new_study(x$intensities, x$samples, x$features[c("feature", "mz", "rt", "name")])
}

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
robustness_rows <- function(job) {
  x <- as_undetected(job$x)
  result <- suppressWarnings(quietly(run_test(job, x)), "peakstats_warning")
  if (!inherits(result, "peakstats_test")) {
    refuse(job$test, "test", "one of the per-feature tests, such as `test_anova`")
  }
  rows <- plain_table(result)[intersect(c("feature", "term", "group1", "group2"), names(result))]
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
  ranks <- transform_values(t(x$intensities), list(method = "rank"))
  core(rs_group_means, t(ranks), as.integer(groups))
}

run_test <- function(job, x) {
  do.call(job$test, c(list(quote(average_replicates(x, job$replicates)), job$group), job$arguments))
}

# For each pipeline, the `p` and `sign` of each row; or why it cannot be run.
run_pipelines <- function(grid, job) {
  bar <- cli::cli_progress_bar("Pipelines", total = nrow(grid))
  # Pipelines that begin alike follow each other, and share those steps.
  stages <- list(pipeline_filter, pipeline_impute, pipeline_normalize)
  depends <- list(1, 1:3, 1:4)
  done <- list()
  run <- function(index) {
    cli::cli_progress_update(id = bar)
    x <- job$x
    for (stage in seq_along(stages)) {
      key <- toString(grid[index, depends[[stage]]])
      if (!identical(names(done)[stage], key)) {
        done <<- utils::head(done, stage - 1)
        done[[key]] <<- stages[[stage]](x, grid[index, ], job)
      }
      x <- done[[stage]]
    }
    pipeline_test(x, grid[index, ], job)
  }
  lapply(seq_len(nrow(grid)), function(index) {
    tryCatch(
      suppressWarnings(quietly(run(index)), "peakstats_warning"),
      peakstats_error_data = function(error) error$problem
    )
  })
}

pipeline_filter <- function(x, choice, job) {
  detected <- census(x$intensities)$positive > 0
  keep_features(
    x,
    which(detected & (is.na(choice$cutoff) | (job$ratios %||% 0) <= choice$cutoff)),
    "",
    ""
  )
}

pipeline_impute <- function(x, choice, job) {
  impute_missing(x, choice$imputation, seed = if (is.na(choice$seed)) 1 else choice$seed)
}

pipeline_normalize <- function(x, choice, job) {
  method <- choice$normalization
  if (method == "none") x else normalize_samples(x, method, skip_imputed = method == "pqn")
}

pipeline_test <- function(x, choice, job) {
  if (choice$transformation != "none") {
    x <- transform_intensities(x, choice$transformation)
  }
  result <- run_test(job, x)
  rows <- which(job$rows$feature %in% colnames(x))
  change <- result[["estimate"]] %||% end_differences(x, result, job, rows)
  blank <- rep(NA_real_, nrow(job$rows))
  list(p = replace(blank, rows, result$p_adjusted), up = replace(is.na(blank), rows, change >= 0))
}

# For a test of all groups at once, the group `highest` less the `lowest`, as that test sees them.
end_differences <- function(x, result, job, rows) {
  groups <- as_groups(x$samples[[job$group]])
  means <- if (inherits(result, "peakstats_anova")) {
    core(rs_present_means, x$intensities, as.integer(groups))
  } else {
    mean_ranks(x, groups)
  }
  at <- function(side) {
    means[cbind(match(job$rows[[side]][rows], levels(groups)), match(result$feature, colnames(x)))]
  }
  at("highest") - at("lowest")
}
