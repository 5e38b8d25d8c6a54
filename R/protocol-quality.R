# The protocol's section on quality, for studies with QCs or an order of injection.

quality_section <- function() {
  new_section(
    "Quality",
    gives = c("qc", "run", "run_order"),
    compute = compute_quality,
    describe = describe_quality
  )
}

# `run` has the total of each file, for the plot along the run.
compute_quality <- function(settings, input, roles, study) {
  judged <- roles %in% c("qc", "sample")
  is_qc <- roles[judged] == "qc"
  if (!any(is_qc) && is.null(settings$order)) {
    return(NULL)
  }
  x <- without_design(input)[judged, colnames(study)]
  qc <- if (any(is_qc)) {
    attempt("Judging features by the QCs", flag_qc(x, settings$type, settings$qc))
  }
  if (is.null(settings$order)) {
    return(list(qc = qc))
  }
  # Among QCs a trend can only be drift, so they are used where there are enough.
  by_qc <- sum(is_qc & !is.na(x$samples[[settings$order]])) >= 6
  along <- select_samples(x, is_qc == by_qc)
  list(
    qc = qc,
    run = data.frame(
      sample = rownames(x),
      qc = is_qc,
      total = unname(rowSums(x$intensities, na.rm = TRUE))
    ),
    run_order = attempt(
      "The trend with the order of injection",
      flag_run_order(
        replace_values(along, undetected_as_na(along$intensities)),
        settings$order,
        settings$alpha
      )
    )
  )
}

describe_quality <- function(settings, input, qc, run, run_order) {
  if (is.null(qc) && is.null(run)) {
    return(NULL)
  }
  list(
    paragraph(
      "These checks use the intensities before imputation. They remove nothing: to do that, see",
      "`drop_flagged()`."
    ),
    if (!is.null(qc)) describe_qcs(qc),
    if (!is.null(run)) totals_figure(settings, input, run),
    if (!is.null(run_order)) {
      describe_drift(
        settings,
        run_order,
        all(run_order$context$samples$sample %in% run$sample[run$qc])
      )
    }
  )
}

describe_qcs <- function(flags) {
  features <- flags$features
  count <- function(column) big(sum(features[[column]], na.rm = TRUE))
  list(
    paragraph(sprintf(
      paste(
        "In the QCs, the median feature has an RSD of %s. Of %s, %s have an RSD above 30%%, %s a",
        "D-ratio above 50%%, and %s are detected in fewer than 70%% of the QCs."
      ),
      percent(stats::median(features$rsd, na.rm = TRUE)),
      count_of(nrow(features), "feature"),
      count("flag_rsd"),
      count("flag_d_ratio"),
      count("flag_detection")
    )),
    if (mean(features$flag) > 0.25) {
      caution_block(
        percent(mean(features$flag), 0),
        "of the features are measured unreliably, judging by the QCs. Look a finding up in",
        "`tables/qc_features.csv` before you build on it."
      )
    },
    figure(
      "qc",
      "Good features lie left of the first two lines and right of the third.",
      "autoplot",
      flags,
      size = c(9, 3.4)
    ),
    exported_result("qc", flags)
  )
}

totals_figure <- function(settings, input, run) {
  x <- without_design(input)[run$sample, 1]
  sample_info(x) <- bind_distinct(x$samples, list("Total intensity" = run$total))
  figure(
    "total_intensity",
    "Steps show batches, and slopes show drift.",
    "plot_scatter",
    x,
    c(settings$order, utils::tail(names(x$samples), 1)),
    settings$type,
    categorical = TRUE,
    size = c(8, 3.8)
  )
}

describe_drift <- function(settings, flags, by_qc) {
  text <- sprintf(
    "In the %s, %s drift with %s",
    if (by_qc) "QCs" else "samples",
    found_text(flags$features, settings$alpha),
    code(settings$order)
  )
  list(
    paragraph(sprintf("%s (adjusted p < %s).", text, settings$alpha)),
    if (found_count(flags$features, settings$alpha) > 0.1 * nrow(flags$features)) {
      caution_block(
        paste0(text, "."),
        "Unless the groups were injected in random order, drift can pass for a difference between",
        "them. See `correct_drift()`."
      )
    },
    figure(
      "run_order",
      "The strongest trends, with 95% prediction bands.",
      "autoplot",
      flags,
      colour = if (!by_qc) settings$group,
      size = c(9, 5)
    ),
    exported_result("run_order", flags)
  )
}
