#' Clean new samples as a study was cleaned
#'
#' Cleaning learns from the samples: which features to keep, the limit of detection, the reference
#' of PQN, each feature's centre and scale. New samples that are cleaned on their own get other
#' values for all of these, and can no longer be compared with the first ones. This gives them the
#' study's. [predict()][predict.peakstats_classifier] does so by itself.
#'
#' Every sample of `new` is kept, and its result does not depend on the others. Steps that `new`
#' went through together with `like`, before the two were parted, are not repeated. If `new` was
#' cleaned in any other way, it is refused.
#'
#' Some steps cannot be replayed, and say so: [correct_drift()], [correct_batch()], and imputation
#' within groups or by `"knn"`, `"forest"`, `"normal"` or `"poisson"`. Take all samples through such
#' a step together, and part them afterwards. Imputation is passed over if `new` has no gaps.
#'
#' @param new A study as it was read, whose features have the same ids as those of `like`.
#' @param like A cleaned study, or a classifier that was fitted to one.
#' @returns `new`, with the features and on the scale of `like`.
#' @examples
#' study <- filter_samples(example_study(), ATTRIBUTE_Sample_Type == "Sample")
#' first <- filter_samples(study, ATTRIBUTE_Month != "Oct") |>
#'   impute_missing() |>
#'   normalize_samples("pqn") |>
#'   transform_intensities() |>
#'   scale_features()
#' apply_cleaning(filter_samples(study, ATTRIBUTE_Month == "Oct"), like = first)
#' @export
apply_cleaning <- function(new, like) {
  new <- check_study(new, "new")
  check_given(like, "like")
  cleaning <- if (inherits(like, "peakstats_fit")) {
    check_version(like)[["cleaning"]] %||%
      fail("argument", "This fit does not hold its study's cleaning.", "Give that study as `like`.")
  } else {
    cleaning_of(check_study(like, "like"))
  }
  record_step(replay_cleaning(new, cleaning, cleaning$features, "new"), "apply_cleaning")
}

# All that `replay_cleaning()` needs of a study. The typical `levels` of some features, as read and
# as cleaned, tell which of the two a table without a history is.
cleaning_of <- function(x) {
  probes <- colnames(x)[unique(round(seq(1, ncol(x), length.out = 100)))]
  read <- x$original$intensities[
    match(rownames(x), x$original$samples$sample),
    probes,
    drop = FALSE
  ]
  list(
    steps = x$cleaning,
    features = colnames(x),
    scale = x$scale,
    levels = data.frame(
      feature = probes,
      read = typical_sizes(read),
      cleaned = typical_sizes(x$intensities[, probes, drop = FALSE])
    )
  )
}

typical_sizes <- function(values) {
  unname(describe_features(undetected_as_na(abs(values)))$median[, 1])
}

# `x` with the features `wanted`, after those of the steps that it has not been through.
replay_cleaning <- function(x, cleaning, wanted, arg) {
  check_has_features(x, wanted, arg)
  steps <- remaining_steps(x, cleaning, wanted, arg)
  across <- Find(function(step) isTRUE(step$across), steps)
  check_has_features(x, across$features, arg, across$name)
  only <- function(x, ids) {
    if (identical(ids, colnames(x))) {
      return(x)
    }
    keep_features(x, match(ids, colnames(x)), "apply_cleaning", "not kept in the first study")
  }
  for (step in steps) {
    x <- only(x, intersect(step$features %||% colnames(x), colnames(x)))
    x <- record_step(replay_step(x, step, arg), step$name, step$settings, step$seed, "Replayed.")
  }
  only(x, wanted)
}

replay_step <- function(x, step, arg) {
  if (is.null(step$obstacle)) {
    return(apply_step(x, step))
  }
  if (
    step$name == "impute_missing" && count_gaps(x$intensities, step$settings$zeros %||% TRUE) == 0
  ) {
    return(with_step(x, step, x$intensities))
  }
  fail(
    "data",
    sprintf("The step `%s()` cannot be replayed on %s.", step$name, code(arg)),
    step$obstacle,
    "Take all samples through that step together, and part them afterwards."
  )
}

check_has_features <- function(x, features, arg, step = NULL) {
  absent <- setdiff(features, colnames(x))
  if (length(absent) > 0) {
    fail(
      "data",
      sprintf(
        "%s lacks %s that %s uses: %s.",
        code(arg),
        count_of(length(absent), "feature"),
        if (!is.null(step)) {
          sprintf("`%s()`", step)
        } else if (arg == "new") {
          "`like`"
        } else {
          "the model"
        },
        listed(quoted(absent), 5)
      ),
      "Ids are only comparable within one feature table, so align all samples together."
    )
  }
}

# What `x` has been through must be the start of the cleaning.
remaining_steps <- function(x, cleaning, wanted, arg) {
  steps <- cleaning$steps
  done <- x$cleaning
  if (!"impute_missing" %in% step_names(steps)) {
    # The first study had nothing to fill in, and so has nothing to offer for the gaps of this one.
    done <- done[step_names(done) != "impute_missing"]
  }
  if (length(done) == 0 && length(steps) > 0 && looks_cleaned(x, cleaning)) {
    warn_unchecked(arg)
    return(list())
  }
  same <- vapply(seq_along(done), function(at) same_step(done[[at]], steps[at][[1]], wanted), NA)
  if (any(!same, na.rm = TRUE)) {
    refuse_apart(arg, done[[which(!same)[1]]]$name, steps)
  }
  if (anyNA(same)) {
    warn_unchecked(arg)
  }
  steps[seq_along(steps) > length(done)]
}

# NA if one of the two has forgotten too much to tell.
same_step <- function(own, other, wanted) {
  if (!identical(own$name, other$name)) {
    return(FALSE)
  }
  if (isTRUE(own$forgotten) || isTRUE(other$forgotten)) {
    return(
      if (is.null(own$record) || is.null(other$record)) NA else identical(own$record, other$record)
    )
  }
  essence <- function(step) {
    list(step$settings, step$overall, learned_for(step, wanted), if (step$across) step$features)
  }
  isTRUE(all.equal(essence(own), essence(other), tolerance = 1e-10))
}

# A table that was rebuilt from cleaned values has no history, and must not be cleaned twice.
looks_cleaned <- function(x, cleaning) {
  if (x$scale$kind != "linear" && identical(cleaning$steps[[1]]$from, "linear")) {
    return(TRUE)
  }
  levels <- cleaning$levels[cleaning$levels$feature %in% colnames(x), ]
  if (nrow(levels) == 0) {
    return(FALSE)
  }
  own <- typical_sizes(x$intensities[, levels$feature, drop = FALSE])
  apart <- function(known) stats::median(abs(log(own / known)), na.rm = TRUE)
  isTRUE(apart(levels$cleaned) + log(10) < apart(levels$read))
}

warn_unchecked <- function(arg) {
  caution(
    "unchecked",
    sprintf(
      "%s seems to be cleaned already, but it cannot be checked that this was done",
      code(arg)
    ),
    "together with the first study. If it was not, the result is wrong: give it as it was read."
  )
}

refuse_apart <- function(arg, name, steps) {
  fail(
    "data",
    sprintf(
      "%s was cleaned apart from the first study, so their values cannot be compared.",
      code(arg)
    ),
    sprintf(
      if (name %in% step_names(steps)) {
        "Its `%s()` learned from other samples, or had other settings or another place."
      } else {
        "It went through `%s()`, and the first study did not."
      },
      name
    ),
    sprintf("Give %s as it was read. It then gets the first study's cleaning.", code(arg))
  )
}
