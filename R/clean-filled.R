# Keeping imputed values out of the steps that give each sample, or each batch, a factor.
#
# An imputed value says nothing of its sample, so multiplying it by the sample's factor would write
# that factor into it. Such a step therefore works on the table as if it had not been imputed. The
# imputed values then follow their feature: all of them move as its measured values did.

# For each feature, its smallest measured value `before` a step as `floor`, and how the step moved
# that (`low`) and the mean (`likely`). A feature without measured values moves as the table does.
learn_moves <- function(x, after) {
  ends <- lapply(list(before = x$intensities, after = after), function(values) {
    own <- from_origin(rs_measured_ends, x, values)
    known <- !is.na(own$likely)
    list(
      low = replace(own$low, !known, min(Inf, own$low[known])),
      likely = replace(own$likely, !known, mean(own$likely[known]))
    )
  })
  moves <- Map(if (x$scale$kind == "linear") `/` else `-`, ends$after, ends$before)
  c(moves, list(floor = ends$before$low))
}

# `after` with the imputed values of `x`, moved. Predictions from a sample's other features are at
# that sample's level already, so they stay as in `after` if the step was `applied` to them.
refilled_values <- function(x, after, moves, applied = FALSE) {
  methods <- imputations_of(x)
  is_low <- methods %in% low_imputations
  floor <- if (all(is_low)) {
    Inf
  } else if (any(is_low)) {
    moves$floor
  } else {
    -Inf
  }
  from_origin(
    rs_refilled,
    x,
    x$intensities,
    x$scale$kind == "linear",
    after,
    floor = rep_len(floor, ncol(x)),
    low = moves$low,
    likely = if (applied && any(methods %in% c("knn", "forest"))) double() else moves$likely
  )
}

# For the provenance of such a step, in which `warn_reached()` looks for it.
spared_note <- function(spared) if (spared) spared_text

# The methods that a study was imputed by. Without a provenance, small and likely values may both
# have been filled in.
imputations_of <- function(x) {
  calls <- recorded_arguments(x, "impute_missing")
  unlist(lapply(calls, function(call) names_in(call$method))) %||% c("half_min", "mean")
}
