# What corrections of drift and batches share: applying one, and recording it.

# Corrects `values`, which are those of the samples `rows`, without learning from the `hidden` ones.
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

# Corrections that follow each other are judged together, because the later one learns from QCs
# that the earlier one has seen. `run` has the samples' `batches`, `order` and `is_qc`.
record_correction <- function(x, values, step, run, name, arguments) {
  names <- c("correct_drift", "correct_batch")
  earlier <- if (isTRUE(utils::tail(x$provenance$step, 1) %in% names)) x$correction
  run$is_qc <- run$is_qc | (earlier$run$is_qc %||% FALSE)
  run$order <- earlier$run$order %||% run$order
  chain <- list(
    before = earlier$before %||% x$intensities,
    steps = c(earlier$steps, list(step)),
    run = run,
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
  record_step(x, name, arguments, note = note)
}
