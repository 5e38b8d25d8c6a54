#' Plot PCA or PCoA scores
#'
#' Both axes have the same scale, so distances on the page are comparable.
#'
#' @section Notebook steps:
#' 19, 35 and 38.
#'
#' @param object A fit of [fit_pca()] or [fit_pcoa()].
#' @param colour A metadata column; by default the design's first factor, and `FALSE` for none.
#'   Numbers with more than ten different values get a gradient.
#' @param axes The two axes to draw.
#' @param permanova,dispersion Results of [test_permanova()] and [test_dispersion()], to state above
#'   the plot.
#' @param labels Whether to name the samples.
#' @param categorical Whether to treat `colour` as groups even if it holds many numbers.
#' @param ... Not used.
#' @returns A ggplot.
#' @examples
#' study <- example_study("clean")
#' plot(
#'   fit_pcoa(study, "bray"),
#'   colour = "ATTRIBUTE_Area",
#'   permanova = test_permanova(study, "ATTRIBUTE_Area", "bray"),
#'   dispersion = test_dispersion(study, "ATTRIBUTE_Area", "bray")
#' )
#' @export
autoplot.peakstats_ordination <- function(
  object,
  colour = NULL,
  axes = c(1, 2),
  permanova = NULL,
  dispersion = NULL,
  labels = FALSE,
  categorical = FALSE,
  ...
) {
  colour <- stated_or(colour_argument(colour, ...), "colour", design_colour(object$context))
  check_flag(labels)
  available <- nrow(object$summary)
  if (!is.numeric(axes) || length(axes) != 2 || !all(axes %in% seq_len(max(2, available)))) {
    fail("argument", sprintf("`axes` must be two numbers from 1 to %d.", max(2, available)))
  }
  # Two samples span one axis; the second is then flat.
  score <- function(axis) if (axis > available) 0 else object$samples[[axis + 1]]
  colouring <- sample_colours(
    object$context,
    colour,
    object$samples$sample,
    check_flag(categorical)
  )
  data <- data.frame(
    x = score(axes[1]),
    y = score(axes[2]),
    value = colouring$values,
    label = object$samples$sample
  )
  prefix <- if (inherits(object, "peakstats_pca")) "PC" else "PCo"
  titles <- sprintf("%s%d (%s)", prefix, axes, percent(c(object$summary$proportion, 0)[axes]))

  ggplot2::ggplot(data, aes(.data$x, .data$y)) +
    sample_points(colouring) +
    (if (labels) repelled_labels(data, 2.4)) +
    equal_axes(data) +
    ggplot2::scale_x_continuous(labels = compact_numbers) +
    ggplot2::scale_y_continuous(labels = compact_numbers) +
    ggplot2::labs(
      title = object$method,
      subtitle = tests_text(permanova, dispersion),
      x = titles[1],
      y = titles[2]
    ) +
    theme_peakstats()
}

# Takes `color` for `colour`, as ggplot2 does.
colour_argument <- function(colour, ..., color = NULL) {
  if (...length() > 0) {
    fail(
      "argument",
      sprintf("This plot has no argument %s.", listed(code(rlang::names2(list(...)))))
    )
  }
  colour %||% color
}

# One scale for both axes, with the shorter one padded so that the panel is not a sliver.
equal_axes <- function(data) {
  longest <- max(diff(range(data$x)), diff(range(data$y)))
  limits <- function(values, share) {
    mean(range(values)) + c(-0.5, 0.5) * max(diff(range(values)), share * longest)
  }
  ggplot2::coord_fixed(xlim = limits(data$x, 1), ylim = limits(data$y, 0.85))
}

tests_text <- function(permanova, dispersion) {
  if (
    !is.null(permanova) &&
      (!inherits(permanova, "peakstats_permanova") || "group1" %in% names(permanova))
  ) {
    refuse(permanova, "permanova", "a result of `test_permanova()` without `pairwise`")
  }
  if (!is.null(dispersion) && !inherits(dispersion, "peakstats_dispersion")) {
    refuse(dispersion, "dispersion", "a result of `test_dispersion()`")
  }
  terms <- if (!is.null(permanova)) permanova[!is.na(permanova$statistic), ]
  lines <- c(
    sprintf(
      "PERMANOVA%s: R\u00b2 = %.2f, %s",
      if (NROW(terms) > 1) paste(",", column_title(terms$term)) else "",
      terms$r2,
      p_text(terms$p_value)
    ),
    if (!is.null(dispersion)) {
      paste0(
        "Dispersion: ",
        p_text(dispersion$p_value),
        if (isTRUE(dispersion$p_value < 0.05)) " (unequal spread)"
      )
    }
  )
  if (length(lines) > 0) paste(lines, collapse = "\n")
}
