# What corrections of drift and batches share: applying one, and recording it.

# Corrects `values`, which are those of the samples `rows`, without learning from the `hidden` ones.
# Gives the `table`, and for each feature whether some batch was left `uncorrected`.
apply_correction <- function(step, values, rows = TRUE, hidden = FALSE) {
  batches <- as.integer(droplevels(step$batches[rows]))
  teaches <- rep_len(!hidden, nrow(values)) &
    (step$is_qc[rows] | !step$method %in% c("drift", "qc"))
  if (step$method == "drift") {
    settings <- step$settings
    # Hiding QCs must not put a batch out of reach.
    settings$fewest <- settings$fewest - ceiling(settings$fewest / correction_folds) * any(hidden)
    return(core(
      rs_correct_drift,
      values,
      step$order[rows],
      batches,
      teaches,
      settings,
      progress = "Fitting the drift"
    ))
  }
  if (isTRUE(step$detected_only)) {
    seen <- undetected_as_na(values)
    found <- core(rs_correct_levels, seen, batches, teaches, medians = FALSE)
    found$table[which(values == 0)] <- 0
    return(found)
  }
  if (step$method != "combat") {
    return(core(rs_correct_levels, values, batches, teaches, medians = step$method == "qc"))
  }
  logs <- if (step$logs) log(undetected_as_na(values)) else values
  found <- core(rs_combat, logs, batches, teaches, step$covariates, progress = "ComBat")
  if (step$logs) {
    changed <- which(found$table != logs)
    found$table <- replace(values, changed, exp(found$table[changed]))
  }
  found
}

correction_folds <- 5

# `why` completes "3 features are ...".
warn_uncorrected <- function(x, uncorrected, why) {
  if (any(uncorrected)) {
    caution(
      "uncorrected",
      sprintf(
        "%s %s: %s.",
        count_of(sum(uncorrected), "feature is", "features are"),
        why,
        listed(quoted(colnames(x)[uncorrected]), 3)
      ),
      "A step between batches stays, and can pass for a difference between groups.",
      "Keep the others with `x[, judge_correction(x)$features$corrected]`, or test with the batch",
      "as a term."
    )
  }
}

# Which features are detected in any of the samples `rows`.
detected_among <- function(values, rows) {
  if (any(rows)) census(values[rows, , drop = FALSE])$positive > 0 else logical(ncol(values))
}

# The features that a step left `uncorrected` somewhere, and those that the QCs leave `unjudged`. A
# batch that the step passed over as a whole still shows in its QCs, if they detect the feature.
correction_gaps <- function(values, found, step, run) {
  passed <- hidden <- logical(ncol(values))
  for (batch in unique(run$batches[is.na(step$batches)])) {
    there <- detected_among(values, run$batches == batch)
    passed <- passed | there
    hidden <- hidden | (there & !detected_among(values, run$batches == batch & run$is_qc))
  }
  list(uncorrected = found$uncorrected | passed, unjudged = found$uncorrected | hidden)
}

# Corrections that follow each other are judged together, because the later one learns from QCs
# that the earlier one has seen. `run` has the samples' `batches`, `order` and `is_qc`. `x` is the
# `study` without the imputed values that the correction left out.
record_correction <- function(x, study, found, step, run, name, arguments) {
  values <- found$table
  names <- c("correct_drift", "correct_batch")
  earlier <- if (isTRUE(utils::tail(x$provenance$step, 1) %in% names)) x$correction
  run$is_qc <- run$is_qc | (earlier$run$is_qc %||% FALSE)
  run$order <- earlier$run$order %||% run$order
  gaps <- correction_gaps(x$intensities, found, step, run)
  chain <- list(
    before = earlier$before %||% x$intensities,
    steps = c(earlier$steps, list(step)),
    run = run,
    uncorrected = gaps$uncorrected | (earlier$uncorrected %||% FALSE),
    unjudged = gaps$unjudged | (earlier$unjudged %||% FALSE),
    tainted = earlier$tainted %||% any(has_step(x, names))
  )
  obstacle <- "A correction is fitted to the very batches and injections that it corrects."
  x <- with_step(
    x,
    unrepeatable_step(x, name, list(method = step$method), values, obstacle),
    values
  )
  x$correction <- c(chain, list(judgement = correction_fit(x, chain)))
  note <- correction_text(x$correction$judgement)
  if (isTRUE(diff(x$correction$judgement$summary$median_rsd) > 0)) {
    caution("worse", note, "This correction adds more error than it removes.")
  } else if (!is.null(note)) {
    tell(note)
  }
  spared <- !isFALSE(arguments$skip_imputed) && was_imputed(study)
  if (spared) {
    moves <- learn_moves(study, values)
    x <- replace_values(x, refilled_values(study, values, moves))
  }
  record_step(x, name, arguments, note = sentences(c(note, spared_note(spared))))
}
