# The methods that check and clean a study. The other methods start from what `cleaning_calls()`
# makes of the choices on these pages.

quality_method <- function() {
  new_method(
    "Quality",
    c(
      "Looks at the table before cleaning: its gaps, its metadata, and files that seem to have",
      "failed."
    ),
    "read",
    list(group = column_control("A file should resemble its group in", "factors", "(no groups)")),
    function(chosen, plan) {
      list(
        made("metadata", "describe_samples"),
        made("files", "flag_samples", chosen[["group"]] %||% FALSE),
        if (!is.null(plan$design[["qc"]])) made("qc", "flag_qc")
      )
    },
    function(x, metadata, files, qc) {
      list(
        describe_suspects(files),
        if (!is.null(qc)) {
          list(
            finding(sprintf(
              "By the pooled QCs, %s of %s are unreliable. The page Clean can drop them.",
              big(sum(qc$features$flag, na.rm = TRUE)),
              count_of(ncol(x), "feature")
            )),
            figure("qc", "The features in the pooled QCs.", "autoplot", qc, size = c(9, 4))
          )
        },
        intensity_figures(x),
        shown_table(metadata, "The metadata.")
      )
    }
  )
}

intensity_figures <- function(x) {
  list(
    figure("intensities", "All values.", "plot_intensities", x, size = c(7, 3.6)),
    figure("missing", "The gaps of each feature.", "plot_missing", x, size = c(7, 3.6))
  )
}

drift_method <- function() {
  new_method(
    "Drift and batches",
    c(
      "Pooled QCs are all the same sample, so a trend in them is the instrument's. A correction",
      "that you run here is part of the cleaning for the other methods."
    ),
    "clean",
    list(
      drift = switch_control("Correct drift by curves through the QCs"),
      batches = choice_control(
        "Bring batches to one level",
        no = "none",
        "by their QCs" = "qc",
        "by their means" = "mean",
        "by ComBat" = "combat"
      )
    ),
    function(chosen, plan) {
      list(
        if (chosen$drift) made("drift", "judge_correction", .of = "measured"),
        if (chosen$batches != "none") made("batches", "judge_correction"),
        made("provenance", "provenance")
      )
    },
    describe_drift_page
  )
}

describe_drift_page <- function(measured, drift, batches) {
  judged <- function(name, title, judgement) {
    if (!inherits(judgement, "peakstats_fit")) {
      parts <- names(judgement)
      Map(judged, sprintf("%s_%s", name, parts), sprintf("%s of %s", title, parts), judgement)
    } else {
      list(
        finding(paste0(title, ":"), correction_text(judgement)),
        figure(name, paste0(title, "."), "autoplot", judgement, size = c(10.5, 7))
      )
    }
  }
  if (!is.null(c(drift, batches))) {
    second <- if (is.null(drift)) "Levelling the batches" else "Then levelling the batches as well"
    return(list(judged("drift", "Correcting drift", drift), judged("batches", second, batches)))
  }
  list(
    finding(
      "Nothing was corrected. Look for a trend along the run, and for steps between batches."
    ),
    figure(
      "run",
      "Each file before normalisation, in the order of injection if the design has one.",
      "plot_distributions",
      measured,
      group = measured$design$batch,
      order = measured$design$order,
      size = c(10, 7)
    )
  )
}

clean_method <- function() {
  new_method(
    "Clean",
    c(
      "The pages under Samples, Features, Models and Network start from this table, once you have",
      "pressed Run. Analyse chooses its own cleaning."
    ),
    "clean",
    list(
      blanks = switch_control("Remove background, if the design has blanks", TRUE),
      cutoff = number_control("A feature is background above this ratio of blanks to samples", 0.3),
      collapse = choice_control(
        "One feature for each compound",
        "no, keep all ions" = "none",
        "its most intense ion" = "representative",
        "the sum of its ions" = "sum"
      ),
      imputation = choice_control(
        "Fill in what was not detected",
        "half of the feature's minimum" = "half_min",
        "at random, below all values" = "lod",
        "from the nearest samples" = "knn",
        "by a random forest" = "forest",
        no = "none"
      ),
      normalization = choice_control(
        "Even out dilution",
        "by probabilistic quotients (PQN)" = "pqn",
        "by the total signal (TIC)" = "tic",
        "by the median" = "median",
        no = "none"
      ),
      transformation = choice_control(
        "Transform, for tests and plots",
        "to logarithms" = "log",
        no = "none"
      ),
      scaling = choice_control(
        "Scale, for ordinations and the heat map",
        "centre only" = "center",
        "centre and scale (auto)" = "auto",
        Pareto = "pareto",
        no = "none"
      )
    ),
    function(chosen, plan) {
      list(
        quote(intensities <- x),
        made("dropped", "dropped_features"),
        if (chosen$transformation == "log") made("logs", "transform_intensities", base = 2),
        if (chosen$scaling != "none") {
          call("<-", quote(scaled), if (chosen$transformation == "log") quote(logs) else quote(x))
        },
        scaling_calls("scaled", chosen)
      )
    },
    describe_clean_page,
    more = list(
      samples = levels_control("Kinds of sample to compare the blanks with", "type"),
      qc = switch_control("Drop features that are unreliable in the pooled QCs"),
      fewest = number_control("Keep features detected in at least this many files", 1, 1),
      seed = seed_control()
    )
  )
}

# The first choices for a table with negative values, which the other steps would refuse.
no_cleaning <- list(
  blanks = "FALSE",
  imputation = "none",
  normalization = "none",
  transformation = "none",
  ran = "yes"
)

describe_clean_page <- function(study, x) {
  list(
    finding(sprintf(
      "Of %s, %s left, in %s. %s of their values were not detected.",
      count_of(ncol(study), "feature"),
      count_of(ncol(x), "is", "are"),
      count_of(nrow(x), "file"),
      percent(1 - detected_share(x))
    )),
    shown_table(cleaning_steps(x), "What each step removed."),
    intensity_figures(x),
    figure("files", "The files after cleaning.", "plot_distributions", x, size = c(10, 7))
  )
}

# From `study` to `clean`, by way of `measured`, which still has its gaps.
cleaning_calls <- function(plan) {
  chosen <- c(chosen_for(plan, "clean"), chosen_for(plan, "drift"))
  on <- function(name, .function, ...) made(name, .function, ..., .of = name)
  random <- chosen$imputation %in% c("lod", "forest")
  unlist(list(
    quote(measured <- study),
    if (!all(plan$reading[["scale"]] == "linear")) {
      on("measured", "transform_intensities", "antilog")
    },
    if (chosen$blanks && !is.null(plan$design[["blanks"]])) {
      on("measured", "remove_blanks", cutoff = chosen$cutoff, samples = chosen[["samples"]])
    },
    bquote(measured <- measured[, colSums(detected(measured)) >= .(chosen$fewest)]),
    if (chosen$drift) on("measured", "correct_drift"),
    if (chosen$collapse != "none") {
      list(
        ions_call(chosen_for(plan, "ions"), "measured"),
        on("measured", "collapse_features", quote(ions), chosen$collapse)
      )
    },
    quote(clean <- measured),
    if (chosen$imputation != "none") {
      on("clean", "impute_missing", chosen$imputation, seed = if (random) chosen$seed)
    },
    if (chosen$batches != "none") on("clean", "correct_batch", method = chosen$batches),
    if (chosen$qc) quote(clean <- drop_flagged(clean, flag_qc(clean))),
    if (chosen$normalization != "none") {
      fewest <- if (chosen$normalization == "pqn") 20
      on("clean", "normalize_samples", chosen$normalization, fewest = fewest)
    }
  ))
}
