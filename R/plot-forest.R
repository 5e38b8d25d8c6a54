#' Plot a random forest
#'
#' For violins of the most important features, use [plot_features()].
#'
#' @section Notebook steps:
#' 53 to 55.
#'
#' @param object A fit of [fit_forest()].
#' @param type What to draw:
#' * `"importance"`: the `top` features;
#' * `"confusion"`: observed against out-of-bag predicted groups;
#' * `"roc"`: each group against the others, by its share of those votes;
#' * `"error"`: the out-of-bag error as trees are added, which should level off;
#' * `"proximity"`: the samples, placed by multidimensional scaling of 1 - proximity.
#' @param top How many features to show.
#' @param alpha Features whose `q_value` is below this are coloured.
#' @param ... Not used.
#' @returns A ggplot.
#' @examples
#' study <- filter_samples(example_study("clean"), ATTRIBUTE_Injection == 1)
#' forest <- fit_forest(study, "ATTRIBUTE_Area")
#' plot(forest, "confusion")
#' plot(forest, "proximity")
#' @export
autoplot.peakstats_forest <- function(object, type = "importance", top = 20, alpha = 0.05, ...) {
  check_no_dots(...)
  switch(
    check_choice(type, c("importance", "confusion", "error", "proximity", "roc")),
    roc = roc_curves(object, "vote_", "Out-of-bag ROC curves"),
    importance = importance_bars(object, check_count(top), check_number(alpha, 0, 1)),
    confusion = confusion_tiles(object),
    error = error_lines(object),
    proximity = proximity_points(object)
  )
}

error_lines <- function(fit) {
  classes <- fit$summary$class
  data <- fit$error_trace[!is.na(fit$error_trace$error), ]
  overall <- data$class == utils::tail(classes, 1)
  colours <- c(group_style(fit$context, fit$group, utils::head(classes, -1))$colours, "black")
  ggplot2::ggplot(data[!overall, ], aes(.data$trees, .data$error, colour = .data$class)) +
    ggplot2::geom_step(linewidth = 0.4) +
    ggplot2::geom_step(data = data[overall, ], linewidth = 0.9) +
    ggplot2::scale_colour_manual(
      column_title(fit$group),
      values = unname(colours),
      limits = classes,
      labels = shorten(classes, 32),
      guide = if (length(classes) > most_legend_keys) "none" else "legend"
    ) +
    ggplot2::scale_y_continuous("Out-of-bag error", limits = c(0, NA), labels = function(share) {
      percent(share, 0)
    }) +
    ggplot2::labs(title = "Error as trees are added", x = "Trees") +
    theme_peakstats()
}

proximity_points <- function(fit) {
  if (is.null(fit$proximity)) {
    fail("argument", "This forest was fitted with `proximity = \"none\"`.")
  }
  scores <- cbind(
    core(
      rs_pcoa,
      stats::as.dist(1 - fit$proximity),
      size = nrow(fit$proximity),
      components = 2L,
      cailliez = FALSE
    )$scores,
    0
  )
  colouring <- sample_colours(fit$context, fit$group, fit$samples$sample, categorical = TRUE)
  data <- data.frame(x = scores[, 1], y = scores[, 2], value = colouring$values)
  ggplot2::ggplot(data, aes(.data$x, .data$y)) +
    sample_points(colouring) +
    ggplot2::geom_point(
      data = data[which(fit$samples$observed != fit$samples$predicted), ],
      shape = 1,
      size = 4.2,
      colour = "grey30"
    ) +
    equal_axes(data) +
    ggplot2::labs(
      title = "Samples as the forest sees them",
      subtitle = "Circled: misclassified out of bag",
      x = "Dimension 1",
      y = "Dimension 2"
    ) +
    theme_peakstats()
}
