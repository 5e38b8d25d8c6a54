#' Plot single features
#'
#' Draws every sample's value of a few features: by group as boxes or violins, or as a histogram or
#' normal Q-Q plot, in which normal values follow the line.
#'
#' @section Notebook steps:
#' 54 (violins), 58 (histogram and Q-Q plot), and the box plots of 64, 68, 71, 76 and 80.
#'
#' @inheritParams intensities
#' @param features Feature ids; or the result of a test or a forest, for its `top` features.
#' @param group A metadata column. By default that of the result.
#' @param type `"box"`, `"violin"`, `"histogram"` or `"qq"`.
#' @param top How many features to take from a result.
#' @returns A ggplot with a panel for each feature.
#' @examples
#' study <- example_study("clean")
#' plot_features(study, test_anova(study, "ATTRIBUTE_Area"))
#' plot_features(study, colnames(study)[1:2], type = "qq")
#' @export
plot_features <- function(x, features, group = NULL, type = "box", top = 4) {
  x <- check_study(x)
  check_given(features, "features")
  check_choice(type, c("box", "violin", "histogram", "qq"))
  if (is.list(features)) {
    group <- group %||% result_group(features)
    features <- top_features(features, check_count(top))
  }
  group <- design_group(x, group)
  columns <- locate(as_key(features), x$features$feature, "feature")
  if (!length(columns) %in% 1:100) {
    fail("argument", "Choose from 1 to 100 features to plot.")
  }
  if (!is.null(group)) {
    x <- keep_samples(x, which(!is.na(sample_groups(x, group, fewest = 1))))
  }

  labels <- short_labels(x$features[columns, ], width = if (length(columns) > 4) 22 else 30)
  data <- data.frame(
    sample = x$samples$sample,
    panel = rep(factor(labels, labels), each = nrow(x)),
    y = as.vector(x$intensities[, columns])
  )
  data <- data[!is.na(data$y), ]
  if (nrow(data) == 0) {
    fail("data", "These features have no values.")
  }
  axis <- value_title(x)
  colouring <- sample_colours(
    plot_context(x),
    group,
    data$sample,
    categorical = TRUE,
    arg = "group"
  )
  data$value <- colouring$values
  switch(
    type,
    histogram = ggplot2::ggplot(data, aes(.data$y)) +
      ggplot2::geom_histogram(
        bins = max(8, min(30, nrow(x) %/% 3)),
        fill = safe_colours[1],
        colour = "white"
      ) +
      ggplot2::facet_wrap("panel", scales = "free") +
      ggplot2::scale_x_continuous(labels = compact_numbers) +
      ggplot2::labs(x = axis, y = "Samples") +
      theme_peakstats(),
    qq = qq_panels(data, colouring) + ggplot2::labs(x = "Normal quantile", y = axis),
    group_panels(data, colouring, type) +
      ggplot2::facet_wrap("panel", scales = "free_y") +
      ggplot2::labs(x = if (!is.null(group)) column_title(group), y = axis)
  )
}

# The ids of the best features of a test or a fit.
top_features <- function(result, count) {
  scores <- feature_scores(result, "features", "feature ids, or ")
  utils::head(unique(names(scores)[order(scores, na.last = NA)]), count)
}

# Boxes or violins of `y` by `value`, with every point shown.
group_panels <- function(data, colouring, type = "box") {
  fill <- ggplot2::scale_fill_manual(values = colouring$colours %||% "grey70", guide = "none")
  outline <- if (type == "violin") {
    # A density needs values that differ.
    kinds <- stats::ave(data$y, data$panel, data$value, FUN = function(y) length(unique(y)))
    ggplot2::geom_violin(
      aes(fill = .data$value),
      data[kinds > 1, ],
      scale = "width",
      alpha = 0.25,
      colour = "grey40",
      linewidth = 0.3
    )
  } else {
    box_layers(data)
  }
  levels <- levels(data$value)
  ggplot2::ggplot(data, aes(.data$value, .data$y)) +
    outline +
    sample_points(
      colouring,
      1.5,
      position = ggplot2::position_jitter(0.17, 0, seed = 1),
      show.legend = FALSE
    ) +
    fill +
    ggplot2::scale_x_discrete(limits = levels, labels = shorten(levels, 20)) +
    ggplot2::scale_y_continuous(labels = compact_numbers) +
    theme_peakstats() +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank()) +
    if (sum(nchar(levels) + 2) > 24) {
      slanted_labels(ggplot2::rel(if (length(levels) > 10) 0.8 else 1))
    }
}

# Tukey's boxes, as `geom_boxplot()` draws them but all at once, which is several times as fast.
box_layers <- function(data) {
  cells <- split(
    seq_len(nrow(data)),
    data[intersect(c("panel", "value"), names(data))],
    drop = TRUE,
    sep = "\r"
  )
  marks <- box_marks(lapply(cells, function(rows) data$y[rows]))
  boxes <- cbind(take_rows(data, vapply(cells, `[`, 0L, 1)), marks, row.names = NULL)
  boxes$left <- as.integer(boxes$value) - 0.325
  boxes$right <- boxes$left + 0.65
  layer <- function(geom, mapping, linewidth = 0.35, ...) {
    geom(mapping, boxes, inherit.aes = FALSE, colour = "grey30", linewidth = linewidth, ...)
  }
  list(
    layer(ggplot2::geom_linerange, aes(.data$value, ymin = .data$lowest, ymax = .data$lower)),
    layer(ggplot2::geom_linerange, aes(.data$value, ymin = .data$upper, ymax = .data$highest)),
    layer(
      ggplot2::geom_rect,
      aes(
        xmin = .data$left,
        xmax = .data$right,
        ymin = .data$lower,
        ymax = .data$upper,
        fill = .data$value
      ),
      alpha = 0.25
    ),
    layer(
      ggplot2::geom_segment,
      aes(.data$left, .data$middle, xend = .data$right, yend = .data$middle),
      0.7
    )
  )
}

# For each of a list of vectors, the quartiles and the ends of the whiskers.
box_marks <- function(sets) {
  cells <- factor(rep(seq_along(sets), lengths(sets)))
  found <- describe_features(cbind(unlist(sets, use.names = FALSE)), cells, levels = c(0.25, 0.75))
  box <- data.frame(lower = found$low[1, ], middle = found$median[1, ], upper = found$high[1, ])
  whiskers <- function(values, lower, upper) {
    reach <- 1.5 * (upper - lower)
    range(lower, upper, values[values >= lower - reach & values <= upper + reach])
  }
  ends <- mapply(whiskers, unname(sets), box$lower, box$upper)
  cbind(lowest = ends[1, ], box, highest = ends[2, ])
}

qq_panels <- function(data, colouring) {
  normal_scores <- function(y) {
    stats::qnorm(stats::ppoints(length(y)))[rank(y, ties.method = "first")]
  }
  data$quantile <- stats::ave(data$y, droplevels(data$panel), FUN = normal_scores)
  ggplot2::ggplot(data, aes(.data$quantile, .data$y)) +
    ggplot2::geom_qq_line(aes(sample = .data$y), inherit.aes = FALSE, colour = "grey55") +
    sample_points(colouring, 1.6) +
    ggplot2::scale_y_continuous(labels = compact_numbers) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    theme_peakstats()
}
