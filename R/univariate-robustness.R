#' Does a finding survive other ways of cleaning?
#'
#' Cleaning involves choices, such as how to impute and normalise, and other choices would often be
#' as reasonable. This function cleans the study with every combination of choices (each is a
#' "pipeline"), tests each result, and counts how often each feature is significant in the same
#' direction. A feature that few pipelines find may be an artefact of the cleaning.
#'
#' The share of pipelines is not a p-value: all use the same samples, so a chance finding can
#' survive them all. Do not use this function to pick the pipeline that finds most, because that
#' favours chance findings.
#'
#' @inheritParams run_protocol
#' @param x A study before blank removal, imputation and normalisation.
#' @param test A test of groups, such as [test_anova()], [test_kruskal()] or [test_t()]. With
#'   [test_differences()], `group` can be a formula, and only `cutoffs` and `normalizations` vary.
#' @param ... Further arguments of `test`.
#' @param replicates A metadata column that names what was injected more than once. The injections
#'   of each such unit are averaged before the test. By default it is the design's.
#' @param cutoffs The blank filter's cutoffs, if there are `blanks`.
#' @param imputations Any of `"lod"`, `"half_min"`, `"zero"`, `"mean"`, `"median"`, `"knn"`,
#'   `"normal"`, `"poisson"` and `"forest"`; see [impute_missing()].
#' @param seeds The seeds with which to run each random imputation.
#' @param normalizations Any of `"none"`, `"tic"`, `"pqn"`, `"mean"`, `"median"` and `"quantile"`.
#' @param transformations Any of `"none"`, `"log"`, `"glog"`, `"sqrt"` and `"rank"`.
#' @returns A data frame with the rows of `test`'s result, for all features of `x`:
#' * `share`: the share of pipelines in which `p_adjusted` is below `alpha` with the commoner sign.
#'   A feature that a pipeline drops counts as not significant there.
#' * `sign`: 1 if it is then higher in `group2` than in `group1`, else -1; `NA` if never found. A
#'   test of all groups at once has no sign, so the groups with the `lowest` and `highest` mean
#'   ranks in `x` are compared to give one.
#' * `opposite`: the share that is significant with the other sign.
#' * `kept`: the share in which the feature could be tested.
#' * `p_median`: the median `p_adjusted`, counting 1 where there is none.
#'
#' The attribute `"pipelines"` lists the pipelines, with the number `found` by each. A pipeline that
#' the data do not allow is left out with a warning.
#' @references
#' Steegen S, Tuerlinckx F, Gelman A, Vanpaemel W (2016). Increasing transparency through a
#' multiverse analysis. *Perspectives on Psychological Science* 11, 702-712.
#' @seealso [autoplot.peakstats_robustness()], [peakstats-parallel]
#' @examples
#' robustness <- test_robustness(
#'   example_study(), "ATTRIBUTE_Area",
#'   type = "ATTRIBUTE_Sample_Type", blanks = "Blank", qc = "QC", replicates = "ATTRIBUTE_Extract"
#' )
#' robustness
#' plot(robustness)
#' @export
test_robustness <- function(
  x,
  group = NULL,
  test = test_anova,
  ...,
  type = NULL,
  blanks = NULL,
  qc = NULL,
  replicates = NULL,
  cutoffs = c(0.1, 0.3),
  imputations = c("lod", "half_min"),
  seeds = 1:2,
  normalizations = c("none", "tic", "pqn"),
  transformations = c("none", "log"),
  alpha = 0.05
) {
  choices <- list(
    cutoffs = cutoffs,
    imputations = imputations,
    seeds = seeds,
    normalizations = normalizations,
    transformations = transformations
  )
  robustness_of(x, group, test, list(...), choices, alpha, type, blanks, qc, replicates)
}

# `arguments` are for the `test`. A `known_result()` spares the pipeline that would repeat it.
robustness_of <- function(
  x,
  group,
  test,
  arguments,
  choices,
  alpha,
  type = NULL,
  blanks = NULL,
  qc = NULL,
  replicates = NULL,
  known = NULL
) {
  x <- check_study(x)
  check_linear(x, "Trying other ways of cleaning")
  if (!is.function(test)) {
    refuse(test, "test", "a function such as `test_anova`, without brackets")
  }
  if (has_step(x, "impute_missing")) {
    caution("cleaned", "This study is imputed already, so the pipelines differ in little.")
  }
  check_number(alpha, 0, 1)
  formula <- if (identical(test, test_differences)) design_model(x, group, "group")
  if (!is.null(formula)) {
    # It fills gaps and takes logarithms itself, so those choices make no difference to it.
    choices[c("imputations", "transformations")] <- list("half_min", "none")
  }
  group <- needed(design_group(x, robustness_group(x, formula) %||% group), "group")
  type <- from_design(x, type, "type") %||% group
  replicates <- design_replicates(x, replicates)
  marked <- function(values, role) {
    marked_samples(x, type, design_marks(x, values, role, type), role)
  }
  is_blank <- marked(blanks, "blanks")
  analysed <- !is_blank & !marked(qc, "qc")
  # The tests need the design's random terms, and all its other roles are settled here.
  x$design <- x$design[names(x$design) %in% c("formula", "batch")]
  analysed[analysed] <- !is.na(sample_groups(keep_samples(x, which(analysed)), group))
  samples <- keep_samples(x, which(analysed))
  check_cleaning(samples, group, !all(choices$normalizations %in% "none"))
  samples <- bare_study(samples)
  replicate_units(samples, replicates, samples$samples[group])
  job <- list(
    x = bare_study(keep_samples(x, which(analysed | is_blank))),
    roles = ifelse(is_blank, "blank", "sample")[analysed | is_blank],
    group = group,
    replicates = replicates,
    test = test,
    formula = formula,
    # Imputing a zero changes neither these normalisations nor the recommended test.
    ignores_imputed = !is.null(formula) &&
      all(choices$normalizations %in% c("none", "tic", "pqn")) &&
      shows_gaps(x),
    alpha = alpha,
    arguments = arguments,
    known = known
  )
  grid <- pipeline_grid(
    if (any(is_blank)) check_each(choices$cutoffs, "cutoffs", check_number, 0) else NA,
    choices$imputations,
    choices$seeds,
    choices$normalizations,
    choices$transformations
  )
  job$rows <- robustness_rows(job, samples)
  # Frees the intensities: only the metadata is used below.
  samples$intensities <- samples$original$intensities <- NULL
  check_memory(
    30 * nrow(grid) * nrow(job$rows),
    "The results of all pipelines",
    "Try fewer choices."
  )

  chunks <- lapply(chunks_of(nrow(grid)), take_rows, table = grid)
  signed <- do.call(c, map_chunks(chunks, run_pipelines, job, label = "Pipelines"))
  failed <- vapply(signed, is.character, NA)
  report_failed(signed[failed], nrow(grid))
  robustness_table(job, samples, take_rows(grid, !failed), signed[!failed], alpha)
}

# The column that gives a test of a whole term its sign.
robustness_group <- function(x, formula) {
  columns <- fixed_columns(formula)
  if (length(columns) > 0) c(setdiff(columns, x$design$batch), columns)[1]
}

report_failed <- function(reasons, count) {
  if (length(reasons) == count) {
    fail("data", paste("No pipeline could be run.", reasons[[1]]))
  }
  if (length(reasons) > 0) {
    caution(
      "pipelines",
      sprintf("%d of %d pipelines could not be run, and do not count.", length(reasons), count),
      reasons[[1]]
    )
  }
}

robustness_table <- function(job, samples, grid, signed, alpha) {
  joined <- function(part, bind) do.call(bind, lapply(signed, `[[`, part))
  signs <- joined("sign", cbind)
  share <- function(marks) rowMeans(marks & !is.na(marks))
  up <- share(signs > 0L)
  down <- share(signs < 0L)
  table <- data.frame(
    plain_table(job$rows),
    share = pmax(up, down),
    sign = replace(2L * (up >= down) - 1L, up + down == 0, NA),
    opposite = pmin(up, down),
    kept = rowMeans(!is.na(signs)),
    p_median = describe_features(joined("p", rbind))$median[, 1]
  )
  structure(
    new_table(
      table,
      samples,
      "peakstats_robustness",
      group = job$group,
      method = attr(job$rows, "method"),
      alpha = alpha
    ),
    pipelines = cbind(grid, found = colSums(signs != 0L, na.rm = TRUE)),
    calls = list(rows = key_table(table), signs = signs)
  )
}

robustness_text <- function(result) {
  sprintf(
    "Of %s found by some of %s, %s found by all and %s by fewer than half.",
    count_of(sum(result$share > 0), if (anyDuplicated(result$feature)) "difference" else "feature"),
    count_of(nrow(attr(result, "pipelines")), "pipeline"),
    count_of(sum(result$share == 1), "is", "are"),
    big(sum(result$share > 0 & result$share < 0.5))
  )
}

#' @export
print.peakstats_robustness <- function(x, ...) {
  if (!is_whole(x, "share")) {
    print(plain_table(x), ...)
    return(invisible(x))
  }
  writeLines(c(paste(details(x)$method, "by", details(x)$group), robustness_text(x)))
  hidden <- if (!is.null(x[["contrast"]])) c("term", "group1", "group2", "within")
  print_rows(x[order(-x$share, x$p_median), setdiff(names(x), hidden)])
  invisible(x)
}
