# The plots of the flags that compare samples.

marked_bars <- function(flags, places) {
  labels <- list(
    samples = short_names(flags$samples$sample),
    features = short_labels(flags$context$features, 18)
  )
  panels <- lapply(names(labels), function(of) {
    rows <- stats::na.omit(order(-flags[[of]]$proportion, na.last = NA)[places])
    names <- distinct_names(labels[[of]])[rows]
    data <- data.frame(
      x = flags[[of]]$proportion[rows],
      y = factor(names, rev(names)),
      kind = flag_words(flags[[of]]$flag[rows])
    )
    ggplot2::ggplot(data, aes(.data$x, .data$y, fill = .data$kind)) +
      ggplot2::geom_col(width = 0.75, show.legend = FALSE) +
      ggplot2::geom_vline(xintercept = flags$limits[[of]], linetype = 2, colour = flag_colours[1]) +
      ggplot2::scale_fill_manual(values = flag_colours) +
      ggplot2::labs(
        x = "Share of comparisons marked",
        y = NULL,
        subtitle = paste("The", of, "marked most")
      ) +
      theme_peakstats() +
      ggplot2::theme(axis.text.y = ggplot2::element_text(size = 7))
  })
  patchwork::wrap_plots(panels)
}

pair_panels <- function(flags, places) {
  pairs <- flags$pairs[stats::na.omit(order(-flags$pairs$marked, na.last = NA)[places]), ]
  if (nrow(pairs) == 0) {
    fail("data", "No pair could be judged, so there is nothing to plot.")
  }
  names <- rlang::set_names(short_names(flags$samples$sample), flags$samples$sample)
  labels <- distinct_names(sprintf(
    "%s, %s: %d marked",
    names[pairs$first],
    names[pairs$second],
    as.integer(pairs$marked)
  ))
  parts <- Map(
    function(row, panel) {
      line <- pairs[row, ]
      points <- data.frame(
        panel,
        first = flags$values[line$first, ],
        second = flags$values[line$second, ]
      )
      points <- points[!is.na(points$first + points$second), ]
      points[c("x", "y")] <- list((points$first + points$second) / 2, points$first - points$second)
      df <- line$n - 1 - flags$intercept
      leverage <- function(x) flags$intercept / line$n + (x - line$centre)^2 / line$spread
      list(
        points = points,
        band = cbind(
          panel,
          prediction_band(
            points$x,
            line$intercept,
            line$slope,
            sqrt(line$residual_ss / df),
            df,
            leverage
          )
        )
      )
    },
    seq_len(nrow(pairs)),
    factor(labels, labels)
  )
  points <- stacked(parts, "points")
  shared <- list(
    ggplot2::geom_point(size = 0.9, alpha = 0.6, colour = safe_colours[1]),
    ggplot2::facet_wrap("panel", nrow = 1, scales = "free", labeller = ggplot2::label_wrap_gen(32)),
    theme_peakstats()
  )
  scatter <- ggplot2::ggplot(points, aes(.data$second, .data$first)) +
    ggplot2::geom_abline(colour = "grey55") +
    shared +
    ggplot2::scale_x_continuous("Second sample", labels = compact_numbers) +
    ggplot2::scale_y_continuous("First sample", labels = compact_numbers)
  difference <- ggplot2::ggplot(points, aes(.data$x, .data$y)) +
    band_layers(stacked(parts, "band")) +
    shared +
    ggplot2::labs(x = "Average", y = "First less second")
  patchwork::wrap_plots(scatter, difference, ncol = 1)
}

# The judged samples with their `place` on the axis: by group, or by a column of `order`.
arranged_samples <- function(flags, order) {
  data <- flags$samples[!is.na(flags$samples$distance), ]
  samples <- flags$context$samples
  along <- if (is.null(order)) {
    match(data$group, flags$summary$group)
  } else {
    metadata_column(samples, order)[match(data$sample, samples$sample)]
  }
  data <- data[order(along), ]
  data$place <- seq_len(nrow(data))
  data
}

sample_axis <- function(names) {
  shown <- length(names) <= 110
  list(
    ggplot2::scale_x_continuous(
      NULL,
      breaks = if (shown) seq_along(names),
      labels = if (shown) short_names(names),
      expand = c(0, 0.8)
    ),
    theme_peakstats(),
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(
        angle = 90,
        hjust = 1,
        vjust = 0.5,
        size = min(9, 450 / length(names))
      ),
      panel.grid.major.x = ggplot2::element_blank()
    )
  )
}

cutoff_marks <- function(data, cutoffs) {
  if (!is.null(cutoffs)) {
    list(
      ggplot2::geom_segment(
        aes(.data$place - 0.5, .data$limit, xend = .data$place + 0.5, yend = .data$limit),
        cbind(data, limit = cutoffs),
        colour = "grey20",
        inherit.aes = FALSE
      ),
      ggplot2::labs(caption = "Lines: each group's cutoff.")
    )
  }
}

distance_points <- function(flags, order) {
  data <- arranged_samples(flags, order)
  colouring <- sample_colours(flags$context, flags$group, data$sample, categorical = TRUE)
  data$value <- colouring$values
  ggplot2::ggplot(data, aes(.data$place, .data$distance)) +
    cutoff_marks(data, data[["cutoff"]]) +
    sample_points(colouring, 2) +
    ggplot2::labs(y = "Distance to the group's mean") +
    sample_axis(data$sample)
}

distance_boxes <- function(flags, order) {
  data <- arranged_samples(flags, order)
  boxes <- sample_boxes(t(flags$pairwise[data$sample, data$sample]), flags$context, flags$group)
  boxes +
    cutoff_marks(data, flags$summary[["pairwise_beta"]][match(data$group, flags$summary$group)]) +
    ggplot2::labs(y = "Distances to the others of its group")
}

ratio_points <- function(flags) {
  data <- flags$samples[order(flags$samples$ratio, na.last = NA), ]
  if (nrow(data) == 0) {
    fail("data", "No group has the four files that it takes to judge one, so there is no plot.")
  }
  data$place <- seq_len(nrow(data))
  colouring <- sample_colours(flags$context, flags$group, data$sample, categorical = TRUE)
  data$value <- colouring$values
  ggplot2::ggplot(data, aes(.data$place, .data$ratio)) +
    ggplot2::geom_hline(yintercept = flags$cutoff, colour = "grey20") +
    sample_points(colouring, 2) +
    ggplot2::expand_limits(y = 0:1) +
    ggplot2::labs(
      y = "Nearest distance over the next",
      caption = "Many files below the line speak for repeat injections."
    ) +
    sample_axis(data$sample)
}
