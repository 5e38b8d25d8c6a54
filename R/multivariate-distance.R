distance_names <- c(
  euclidean = "Euclidean",
  manhattan = "Manhattan",
  canberra = "Canberra",
  bray = "Bray-Curtis",
  jaccard = "Jaccard",
  gower = "Gower",
  binomial = "binomial",
  chisq = "chi-square",
  maximum = "maximum",
  minkowski = "Minkowski",
  hamming = "Hamming",
  robust.aitchison = "robust Aitchison",
  sqeuclidean = "squared Euclidean",
  seuclidean = "standardised Euclidean",
  cosine = "cosine",
  correlation = "correlation",
  cscs = "CSCS"
)

#' Distances between samples
#'
#' A distance sums up in one number how much two samples differ over all features. The names and
#' definitions are those of `vegan::vegdist()`; `"maximum"` and `"minkowski"` are those of
#' [stats::dist()], and the four that neither has are SciPy's. `binary = TRUE` always means the
#' distance of a table of 0 and 1; vegan's binary `"gower"` and `"chisq"` are defined differently.
#'
#' * For scaled or log values: `"euclidean"`, `"manhattan"`, `"maximum"`, `"minkowski"`, `"gower"`,
#'   `"canberra"`, and `"sqeuclidean"`, the square of the Euclidean distance.
#' * To give all features the same weight: `"seuclidean"`, the Euclidean distance after dividing
#'   each feature by its standard deviation. Constant features count for nothing.
#' * To compare the shapes of two profiles, whatever their sizes: `"cosine"` and `"correlation"`,
#'   which are 1 minus the cosine similarity and 1 minus Pearson's correlation.
#' * Only for values that are not negative: `"bray"` (Bray-Curtis), `"jaccard"`, `"binomial"`,
#'   `"chisq"`.
#' * To count similar compounds as partly the same, in a study with a network: `"cscs"`. It is
#'   `1 - a'Cb / max(a'Ca, b'Cb)`, where `a` and `b` are two samples' intensities as shares of their
#'   totals. `C` has ones on its diagonal, and the network's cosines of 0.6 or more. Intense
#'   features dominate it. Where the formula falls below 0, the distance is 0.
#' * For intensities with zeros, and without normalisation: `"robust.aitchison"`, the Euclidean
#'   distance after `transform_intensities(x, "rclr")`.
#' * For presence and absence, so before imputation: any of these with `binary = TRUE`, and
#'   `"hamming"`, the number of features detected in one sample and not in the other.
#'
#' @section Notebook steps:
#' 32.
#'
#' @inheritParams intensities
#' @param distance The name of a distance.
#' @param binary Whether to reduce each value to detected (above zero) or not.
#' @param power The exponent of the Minkowski distance.
#' @returns A `dist` object, which the other multivariate functions accept as their `distance`.
#' @references
#' Faith DP, Minchin PR, Belbin L (1987). Compositional dissimilarity as a robust measure of
#' ecological distance. *Vegetatio* 69, 57-68.
#'
#' Martino C, Morton JT, Marotz CA, et al. (2019). A novel sparse compositional technique reveals
#' microbial perturbations. *mSystems* 4, e00016-19.
#'
#' Sedio BE, Rojas Echeverri JC, Boya P. CA, Wright SJ (2017). Sources of variation in foliar
#' secondary chemistry in a tropical forest tree community. *Ecology* 98, 616-623.
#' @examples
#' distances <- sample_distances(example_study("clean"), "bray")
#' as.matrix(distances)[1:3, 1:3]
#' @export
sample_distances <- function(x, distance = "euclidean", binary = FALSE, power = 2) {
  x <- check_study(x)
  check_flag(binary)
  if (!is_number(power) || power <= 0) {
    refuse(power, "power", "a positive number")
  }
  values <- distance_values(x, distance, binary, "samples")
  check_memory(16 * choose(nrow(x), 2) + 8 * length(values), "The distances between samples")
  distances <- if (distance == "cscs") {
    cscs_distances(x, values)
  } else {
    core(rs_distances, values, distance = distance, power = power, progress = "Distances")
  }
  if (!is.finite(max(distances))) {
    fail("data", "The distances are too large to represent.", "Scale the features first.")
  }
  new_distances(distances, x$samples$sample, paste0(if (binary) "binary ", distance))
}

new_distances <- function(values, labels, method) {
  structure(
    values,
    Size = length(labels),
    Labels = labels,
    Diag = FALSE,
    Upper = FALSE,
    method = method,
    class = "dist"
  )
}

unsigned_distances <- c("bray", "jaccard", "binomial", "chisq", "robust.aitchison", "cscs")

# The table on which `distance` is defined, or an error that says why it is not.
distance_values <- function(x, distance, binary, of) {
  check_choice(distance, names(distance_names))
  items <- if (of == "samples") x$samples$sample else x$features$feature
  if (length(items) < 2) {
    fail("data", sprintf("Distances need at least two %s.", of))
  }
  if (distance == "cscs" && of != "samples") {
    fail("argument", "The CSCS distance is only between samples.")
  }
  values <- if (binary || distance == "hamming") presence(x) else complete_values(x)
  title <- distance_names[[distance]]
  if (distance %in% c("euclidean", "sqeuclidean", "minkowski")) {
    check_magnitude(values)
  }
  if (distance %in% unsigned_distances && min(census(values)$min) < 0) {
    fail(
      "data",
      sprintf("The %s distance means nothing for negative values.", title),
      "Use it before `scale_features()`, or choose \"euclidean\"."
    )
  }
  if (distance == "robust.aitchison") {
    return(log_ratios(x, values))
  }
  check_profiles(values, items, distance, of)
  values
}

# Some distances divide by an item's total, length or spread.
check_profiles <- function(values, items, distance, of) {
  constant <- distance == "correlation"
  if (!constant && !distance %in% c("bray", "jaccard", "chisq", "canberra", "cosine", "cscs")) {
    return(invisible())
  }
  if (constant) {
    values <- if (of == "samples") values - values[, 1] else sweep(values, 2, values[1, ])
  }
  empty <- items[
    if (of == "samples") {
      rows_without(values, signed = TRUE)
    } else {
      census(values)$zero == nrow(values)
    }
  ]
  # These three are defined between an empty item and any that is not.
  if (length(empty) > distance %in% c("bray", "jaccard", "canberra")) {
    fail(
      "data",
      sprintf(
        "The %s distance is undefined for %s that are %s: %s.",
        distance_names[[distance]],
        of,
        if (constant) "constant" else "all zero",
        listed(quoted(empty), 3)
      ),
      sprintf("Remove them with `filter_%s()`.", of)
    )
  }
}

log_ratios <- function(x, values) {
  check_linear(x, "The robust Aitchison distance")
  core(rs_transform, values, list(method = "rclr"))
}


presence <- function(x) {
  check_linear(x, "Telling detected from not detected")
  detected <- complete_values(x) > 0
  if (all(detected)) {
    fail(
      "data",
      "Every value is above zero, so every binary distance would be zero.",
      "Use binary distances before `impute_missing()`."
    )
  }
  detected + 0
}

# The distances between the samples of `x`, from a name or from a `dist` that covers them.
# The caller needs room for so many `matrices` of samples by samples.
resolve_distances <- function(x, distance, matrices = 8) {
  check_memory(8 * matrices * nrow(x)^2, "The matrices of samples by samples")
  if (!inherits(distance, "dist")) {
    return(check_magnitude(sample_distances(x, distance), "distances"))
  }
  labels <- attr(distance, "Labels")
  absent <- setdiff(x$samples$sample, labels)
  if (length(absent) > 0) {
    fail(
      "argument",
      sprintf("`distance` has no sample called %s.", listed(quoted(absent), 3, "or"))
    )
  }
  rows <- match(x$samples$sample, labels)
  result <- if (identical(rows, seq_along(labels))) {
    distance
  } else {
    stats::as.dist(as.matrix(distance)[rows, rows, drop = FALSE])
  }
  if (length(result) == 0 || !isTRUE(min(result) >= 0 && max(result) < Inf)) {
    fail(
      "argument",
      "`distance` must hold finite distances, none negative, between two samples or more."
    )
  }
  if (!is.double(result) || is.null(attr(result, "method"))) {
    storage.mode(result) <- "double"
    attr(result, "method") <- attr(distance, "method") %||% "given"
  }
  check_magnitude(result, "distances")
}

distance_title <- function(method) {
  name <- sub("^binary ", "", method)
  known <- if (name %in% names(distance_names)) distance_names[[name]] else name
  paste0(if (name != method) "binary ", known, " distances")
}

# The distances between the centres of units, each labelled as its first sample.
unit_distances <- function(x, distance, units) {
  distances <- resolve_distances(x, distance, 4)
  new_distances(
    core(rs_centre_distances, distances, as.integer(units)),
    x$samples$sample[!duplicated(units)],
    attr(distances, "method")
  )
}
