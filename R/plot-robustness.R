#' Plot which pipelines find a feature
#'
#' Each column is one way of cleaning, whose choices are marked below. A row that is filled from end
#' to end does not depend on them; gaps that line up with one choice show what it hangs on.
#'
#' @param object A result of [test_robustness()].
#' @param features Feature ids; or the result of a test or a forest, for its `top` features. By
#'   default a range, from those that every pipeline finds to those that few do.
#' @param top How many rows to show.
#' @param ... Not used.
#' @returns A ggplot.
#' @examples
#' study <- filter_samples(example_study(), ATTRIBUTE_Injection == 1)
#' plot(test_robustness(study, "ATTRIBUTE_Month"), top = 12)
#' @export
autoplot.peakstats_robustness <- function(object, features = NULL, top = 20, ...) {
  check_no_dots(...)
  about <- need_details(object)
  shown <- robustness_shown(plain_table(object), features, check_count(top, upper = 200))
  calls <- attr(object, "calls")
  # A result that an earlier version saved has a text for each row.
  rows <- if (is.character(calls$rows)) {
    match(row_keys(shown), calls$rows)
  } else {
    match_rows(shown, calls$rows)
  }
  signs <- calls$signs[rows, , drop = FALSE] * replace(shown$sign, is.na(shown$sign), 1)
  known <- about$context$features
  labels <- short_labels(known[match(shown$feature, known$feature), ])
  if ("contrast" %in% names(shown)) {
    labels <- sprintf("%s, %s", labels, shorten(shown$contrast, 75))
  } else if (anyDuplicated(object$feature) && "group2" %in% names(shown)) {
    labels <- sprintf("%s (%s vs %s)", labels, shorten(shown$group2, 16), shorten(shown$group1, 16))
  }
  labels <- distinct_names(sprintf("%s   %s", labels, percent(shown$share, 0)))
  colours <- c(
    "Significant" = safe_colours[1],
    "Significant, other sign" = safe_colours[4],
    "Not significant" = "grey86",
    "Dropped or untestable" = "white"
  )
  cells <- data.frame(
    pipeline = as.vector(col(signs)),
    row = labels,
    part = "Features",
    kind = names(colours)[match(signs, c(1, -1, 0, NA))]
  )
  choices <- pipeline_choices(attr(object, "pipelines"))
  rows <- rev(c(labels, unique(choices$row)))
  arrange <- function(data) {
    data$row <- factor(data$row, rows)
    data$part <- factor(data$part, c("Features", unique(choices$part)))
    data
  }
  ggplot2::ggplot(arrange(cells), aes(.data$pipeline, .data$row)) +
    ggplot2::geom_tile(
      aes(fill = .data$kind),
      colour = "grey65",
      linewidth = 0.1,
      width = 0.86,
      height = 0.8
    ) +
    ggplot2::geom_point(data = arrange(choices), size = 1.2, colour = "grey20") +
    ggplot2::scale_fill_manual(NULL, values = colours, breaks = names(colours)) +
    ggplot2::scale_x_continuous(
      "Pipelines",
      breaks = NULL,
      expand = ggplot2::expansion(add = 0.3)
    ) +
    ggplot2::facet_grid(ggplot2::vars(.data$part), scales = "free_y", space = "free_y") +
    ggplot2::labs(
      title = paste(
        about$method,
        "by",
        if ("contrast" %in% names(shown)) "contrast" else column_title(about$group),
        "after",
        count_of(ncol(signs), "way"),
        "of cleaning"
      ),
      subtitle = sprintf("With the share of them in which the adjusted p is below %s", about$alpha),
      y = NULL
    ) +
    theme_peakstats() +
    ggplot2::theme(
      legend.position = "bottom",
      strip.text = ggplot2::element_blank(),
      panel.spacing = ggplot2::unit(2, "pt"),
      panel.border = ggplot2::element_rect(colour = "grey80", fill = NA)
    )
}

robustness_shown <- function(table, features, top) {
  ranked <- order(-table$share, table$p_median)
  if (is.null(features)) {
    last <- min(nrow(table), max(top, sum(table$share > 0)))
    return(take_rows(table, ranked[unique(round(seq(1, last, length.out = top)))]))
  }
  ids <- if (is.list(features)) top_features(features, top) else as_key(features)
  locate(ids, unique(table$feature), "feature")
  take_rows(table, ranked[match(ids, table$feature[ranked])])
}

# A row for each pipeline and each choice in which the pipelines differ.
pipeline_choices <- function(grid) {
  seeds <- ifelse(is.na(grid$seed), "", paste(", seed", grid$seed))
  rows <- list(
    cutoff = paste("Blank cutoff", grid$cutoff),
    imputation = paste0("Imputation: ", grid$imputation, seeds),
    normalization = paste("Normalisation:", grid$normalization),
    transformation = paste("Transformation:", grid$transformation)
  )
  rows <- rows[lengths(lapply(rows, unique)) > 1]
  data.frame(
    pipeline = rep(seq_len(nrow(grid)), length(rows)),
    row = as.character(unlist(rows)),
    part = rep(names(rows), each = nrow(grid))
  )
}
