#' Analyse a study as we recommend
#'
#' Goes from a study with a design to its results, making each choice from the data. Every choice is
#' stated with its reason in `$methods`, and has an argument that overrides it. It writes no file;
#' [write_report()] does that. Without a formula it only describes the study.
#'
#' Unless told otherwise, it takes these steps:
#'
#' 1. **Background.** It removes what the blanks have too, if there are blanks.
#' 2. **Drift.** It corrects drift if there are QCs and an order of injection, and if that lowers
#'    the RSD of held-out QCs by a tenth.
#' 3. **Normalisation.** It applies PQN to the measured values, unless there are fewer than 20
#'    features or the study is normalised already.
#' 4. **Batch.** It adds the design's batch to the formula: as a factor, or as a random term if each
#'    batch has only one group.
#' 5. **All features together.** It makes a PCA and runs [test_permanova()], on logarithms with half
#'    of each feature's minimum in its gaps.
#' 6. **Single features.** It runs [test_differences()], for each term and each contrast.
#'    It counts and lists the findings by compound, as [group_ions()] groups them.
#'    For numbers in the formula it adds [test_correlation()], and for a time or a dose
#'    [test_edges()].
#' 7. **Families and classes.** It runs [test_enrichment()] for each contrast, if the study has any.
#' 8. **Prediction.** It grows a random forest for each of up to three factors, and judges it on
#'    samples that a tree did not see. In a large study, its p-value is from about 400 files.
#' 9. **Stability.** It tests the contrasts again, after other normalisations and blank cutoffs.
#'
#' If the samples cannot answer the formula, a caution says why and what to do, and the study is
#' only described. So it is for a factor of more than 32 groups, whose pairs are too many to report.
#'
#' @inheritParams run_protocol
#' @param x A study, best as it was read, with a design; see [set_design()].
#' @param formula,type,blanks,qc,replicates,batch,order Roles that replace those of the design, as
#'   in [set_design()]. `FALSE` ignores the design's.
#' @param cutoff The cutoff of [remove_blanks()], or `FALSE` to keep the background.
#' @param drift `TRUE` or `FALSE` to decide yourself whether to correct drift.
#' @param normalization `"pqn"`, `"tic"`, `"median"`, `"quantile"` or `"none"`.
#' @param distance The distance of the ordination and of PERMANOVA; see [sample_distances()]. Those
#'   that need plain intensities get them.
#' @param permutations The most shuffles of each contrast; see [test_differences()].
#' @param predict The factors to predict, or `FALSE` for none.
#' @param robustness Whether to try other ways of cleaning.
#' @param sets Which sets of features to test, each as in [test_enrichment()], or `FALSE` for none.
#'   By default those of `"component"`, `"canopus"` and `"npclassifier"` that the study has.
#' @param ions Whether to group the ions of each compound. Every feature is tested either way.
#' @param correlate Columns of numbers to correlate the features with, such as a bioactivity. By
#'   default those of the formula; `FALSE` for none.
#' @param course The column of times or doses along which to test the network's edges. By default a
#'   number in the formula whose name says that it is one; `FALSE` for none.
#' @returns A list, which prints its findings. An entry is `NULL` if it could not be made.
#' * `findings`, `cautions`, `left_out` and `methods`, as text.
#' * `study`: the cleaned samples, not imputed, with the model that was used as their design.
#' * `quality`: the flags of the `files`, those of the `features` by the QCs, and the `drift`
#'   correction's judgement.
#' * `ordination`, `permanova`, `overall` and `differences`.
#' * `families`, and in `sets` also the classes; `classifiers`; `robustness`.
#' * `ions`, `correlations` and `edges`.
#' * `top`: a row for each tested feature with its clearest contrast, the clearest first.
#'   Its `compound` is there if any ions were grouped.
#'
#' Other entries are what [write_report()] needs.
#' @examples
#' \donttest{
#' study <- set_design(
#'   example_study(), ~ ATTRIBUTE_Area + ATTRIBUTE_Month,
#'   type = "ATTRIBUTE_Sample_Type", blanks = "Blank", qc = "QC", replicates = "ATTRIBUTE_Extract"
#' )
#' analysis <- analyse_study(study)
#' analysis
#' head(analysis$top)
#' plot(analysis, "differences")
#' }
#' @export
analyse_study <- function(
  x,
  formula = NULL,
  ...,
  type = NULL,
  blanks = NULL,
  qc = NULL,
  replicates = NULL,
  batch = NULL,
  order = NULL,
  cutoff = 0.3,
  drift = NULL,
  normalization = NULL,
  distance = "euclidean",
  permutations = 100,
  sets = NULL,
  predict = NULL,
  robustness = TRUE,
  alpha = 0.05,
  seed = 1,
  min_probability = 0.7,
  ions = TRUE,
  correlate = NULL,
  course = NULL
) {
  check_no_dots(...)
  x <- check_study(x)
  frame <- environment()
  arguments <- rlang::set_names(setdiff(names(formals()), c("x", "...")))
  arguments <- lapply(arguments, function(arg) evaluated(frame[[arg]], arg))
  roles <- Filter(Negate(is.null), arguments[names(arguments) %in% design_roles])
  if (length(roles) > 0) {
    x <- do.call(set_design, c(list(quote(x)), roles))
  }
  settings <- recommended_settings(x, arguments[!names(arguments) %in% design_roles])
  sections <- recommended_sections()
  parts <- compute_analysis(
    sections,
    list(input = x, settings = settings, versions = versions_used())
  )
  # The linked views have no text, and preparing their data takes time.
  blocks <- all_blocks(describe_analysis(sections[names(sections) != "explorer"], parts))
  structure(
    c(
      parts,
      list(families = parts[["sets"]][["families"]]),
      list(
        quality = list(
          files = parts[["sample_flags"]],
          features = parts[["qc"]],
          drift = parts[["drift"]]
        )
      ),
      summary_texts(blocks),
      list(format_version = format_version)
    ),
    class = "peakstats_analysis"
  )
}

#' @export
`$.peakstats_analysis` <- function(x, name) .subset2(x, name)

#' @export
format.peakstats_analysis <- function(x, ...) format.peakstats_protocol(x)

#' @export
print.peakstats_analysis <- function(x, ...) print.peakstats_protocol(x)

#' @rdname analyse_study
#' @param object The result of `analyse_study()`.
#' @param figure The name of one of the report's figures; by default the ordination.
#' @export
autoplot.peakstats_analysis <- function(object, figure = NULL, ...) {
  autoplot.peakstats_protocol(object, figure, ...)
}

#' @export
plot.peakstats_analysis <- function(x, ...) autoplot(x, ...)

#' @export
tidy.peakstats_analysis <- function(x, ...) tidy.peakstats_protocol(x)

#' @export
summary.peakstats_analysis <- function(object, ...) object
