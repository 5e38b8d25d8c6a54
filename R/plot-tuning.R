# How a classifier's settings were chosen.

tuning_plot <- function(fit, compare) {
  if (inherits(fit, "peakstats_plsda")) {
    return(component_lines(fit))
  }
  if (inherits(fit, "peakstats_boosting")) {
    return(boosting_candidates_plot(fit))
  }
  data <- fit$tuning
  pair <- if (!is.null(fit[["pairs"]])) chosen_pair(fit, compare)
  if (!is.null(pair)) {
    data <- data[data$pair == pair, ]
  }
  settings <- intersect(c("lambda", "cost", "shrinkage", "components"), names(data))
  settings <- settings[order(lengths(lapply(data[settings], unique)) == 1)]
  data$x <- data[[settings[1]]]
  ggplot2::ggplot(data, aes(.data$x, .data$error)) +
    ggplot2::geom_linerange(
      aes(ymin = .data$error - .data$std_error, ymax = .data$error + .data$std_error),
      colour = "grey70",
      na.rm = TRUE
    ) +
    ggplot2::geom_point(colour = safe_colours[1], na.rm = TRUE) +
    chosen_ring(data) +
    (if (settings[1] %in% c("lambda", "cost")) ggplot2::scale_x_log10()) +
    (if (length(settings) > 1) ggplot2::facet_wrap(settings[2], labeller = "label_both")) +
    penalty_lines(fit, pair) +
    ggplot2::labs(
      title = if (is.null(pair)) paste("Tuning the", fit$method) else pair_title(fit, pair),
      x = settings[1],
      y = if (is.null(pair)) "Held-out balanced error" else "Held-out deviance"
    ) +
    theme_peakstats()
}

chosen_ring <- function(data) {
  list(
    ggplot2::geom_point(
      data = data[data$chosen, ],
      shape = 1,
      size = 5,
      colour = safe_colours[4],
      na.rm = TRUE
    ),
    ggplot2::labs(subtitle = "Circled: chosen")
  )
}

component_lines <- function(fit) {
  tuning <- fit$tuning
  measures <- c("R\u00b2Y, fitted", "Q\u00b2, held out")
  data <- data.frame(
    x = tuning$components,
    y = c(tuning$r2y, tuning$q2),
    measure = factor(rep(measures, each = nrow(tuning)), measures),
    chosen = tuning$chosen
  )
  ggplot2::ggplot(data, aes(.data$x, .data$y, colour = .data$measure)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey60") +
    (if (nrow(tuning) > 1) ggplot2::geom_line(na.rm = TRUE)) +
    ggplot2::geom_point(na.rm = TRUE) +
    chosen_ring(data) +
    ggplot2::scale_colour_manual(NULL, values = c(neutral_colour, safe_colours[1])) +
    ggplot2::scale_x_continuous("Components", breaks = tuning$components) +
    ggplot2::labs(title = paste("Tuning the", fit$method), y = "Share of the groups' variation") +
    theme_peakstats()
}

chosen_pair <- function(fit, compare) {
  if (is.null(compare)) {
    return(1)
  }
  compare <- check_pair(compare, levels(fit$samples$observed))
  which(fit$pairs$group1 %in% compare & fit$pairs$group2 %in% compare)
}

pair_title <- function(fit, pair) {
  paste(legend_labels(c(fit$pairs$group2[pair], fit$pairs$group1[pair])), collapse = " vs ")
}

penalty_lines <- function(fit, pair) {
  if (!is.null(pair)) {
    list(
      ggplot2::geom_vline(
        xintercept = c(fit$pairs$lambda_min[pair], fit$pairs$lambda_1se[pair]),
        linetype = 2,
        colour = "grey40"
      ),
      ggplot2::labs(caption = "Dashed: lambda min, and 1 SE from it.")
    )
  }
}

path_lines <- function(fit, compare, top) {
  pair <- chosen_pair(fit, compare)
  path <- fit$path[fit$path$pair == pair, ]
  if (nrow(path) == 0) {
    fail("data", "No feature differs between these groups, so there is no path.")
  }
  lambdas <- fit$tuning$lambda[fit$tuning$pair == pair]
  # Ridge regression has a line for every feature, of which the largest are enough.
  ids <- utils::head(unique(path$feature[order(-abs(path$coefficient))]), 300)
  path <- path[path$feature %in% ids, ]
  values <- matrix(0, length(lambdas), length(ids))
  values[cbind(match(path$lambda, lambdas), match(path$feature, ids))] <- path$coefficient
  data <- data.frame(x = lambdas, y = as.vector(values), feature = rep(ids, each = length(lambdas)))
  data$leading <- data$feature %in% utils::head(ids, min(top, 8))
  ends <- data[data$leading & data$x == min(lambdas), ]
  ends$label <- short_labels(
    fit$context$features[match(ends$feature, fit$features$feature), ],
    width = 22
  )
  ggplot2::ggplot(data, aes(.data$x, .data$y, group = .data$feature)) +
    ggplot2::geom_line(aes(colour = .data$leading), linewidth = 0.4, show.legend = FALSE) +
    penalty_lines(fit, pair) +
    repelled_labels(ends, direction = "y", hjust = 1, nudge_x = -0.1) +
    ggplot2::scale_colour_manual(values = c("FALSE" = "grey75", "TRUE" = safe_colours[1])) +
    ggplot2::scale_x_log10("lambda", expand = ggplot2::expansion(c(0.35, 0.03))) +
    ggplot2::labs(title = pair_title(fit, pair), y = "Standardised coefficient") +
    theme_peakstats()
}
