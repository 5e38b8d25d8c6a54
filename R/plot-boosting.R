# The plots that only boosting has.

# A point for each sample in each of the `top` features, in the group for which the feature does
# most.
shap_points <- function(fit, top) {
  ids <- utils::head(intersect(top_features(fit, top), colnames(fit$shap)), top)
  groups <- dimnames(fit$shap)[[3]]
  labels <- short_labels(fit$context$features[match(ids, fit$features$feature), ], width = 34)
  rows <- Map(
    function(id, label, place) {
      group <- which.max(colMeans(abs(matrix(fit$shap[, id, ], nrow(fit$shap)))))
      values <- fit$values[, id]
      data.frame(
        label = if (length(groups) > 1) {
          paste0(label, ", for ", shorten(groups[group], 16))
        } else {
          label
        },
        shap = fit$shap[, id, group],
        # Steps of the golden ratio keep equal values apart, without random numbers.
        y = place + 0.6 * ((seq_along(values) * 0.618) %% 1 - 0.5),
        level = (rank(values, "keep") - 0.5) / sum(!is.na(values))
      )
    },
    ids,
    labels,
    rev(seq_along(ids))
  )
  ggplot2::ggplot(do.call(rbind, unname(rows)), aes(.data$shap, .data$y, colour = .data$level)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60", linewidth = 0.3) +
    ggplot2::geom_point(size = 1.2, alpha = 0.8) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = rev(seq_along(ids)),
      labels = vapply(unname(rows), function(own) own$label[1], "")
    ) +
    ggplot2::scale_colour_gradient(
      "Intensity",
      low = safe_colours[1],
      high = safe_colours[4],
      na.value = neutral_colour,
      limits = c(0, 1),
      breaks = c(0, 1),
      labels = c("lowest", "highest")
    ) +
    ggplot2::labs(
      title = paste("What each feature adds, for", column_title(fit$group)),
      x = paste("SHAP value: towards", if (length(groups) > 1) "the named group" else groups),
      caption = paste0(
        "A point is a training sample.",
        if (anyNA(fit$values[, ids])) " Grey: not detected."
      )
    ) +
    theme_peakstats()
}

# A row for each combination of settings, at its best number of rounds.
boosting_candidates_plot <- function(fit) {
  data <- fit$tuning
  settings <- Filter(function(values) length(unique(values)) > 1, data[names(fit$settings)])
  describe <- function(names) {
    do.call(paste, c(unname(Map(paste, names, settings[names])), sep = ", "))
  }
  others <- setdiff(names(settings), "rounds")
  data$label <- describe(names(settings))
  data$run <- if (length(others) > 0) describe(others) else data$label
  data <- data[order(!data$chosen, data$error), ]
  data <- utils::head(data[!duplicated(data$run), ], 25)
  data$label <- factor(data$label, rev(data$label))
  ggplot2::ggplot(data, aes(.data$error, .data$label)) +
    ggplot2::geom_linerange(
      aes(xmin = .data$error - .data$std_error, xmax = .data$error + .data$std_error),
      colour = "grey70",
      na.rm = TRUE
    ) +
    ggplot2::geom_point(colour = safe_colours[1]) +
    chosen_ring(data) +
    ggplot2::labs(title = "Tuning the boosting", x = "Held-out squared error", y = NULL) +
    theme_peakstats()
}
