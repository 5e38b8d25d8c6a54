# The one theme and the one palette.

# Okabe and Ito's colours, then four of Paul Tol's: all distinct with the common colour blindnesses.
safe_colours <- c(
  "#0072B2",
  "#E69F00",
  "#009E73",
  "#D55E00",
  "#CC79A7",
  "#56B4E9",
  "#332288",
  "#999933",
  "#882255",
  "#44AA99",
  "#DDCC77",
  "#333333"
)
safe_shapes <- c(16, 17, 15, 18, 4, 8, 6)
neutral_colour <- "#A0A0A0"
# A legend of more groups than this would push the plot off the page.
most_legend_keys <- 24

#' The colours and the theme of the plots
#'
#' A group has the same colour in every plot of a study and of its subsets, and in the Cytoscape
#' style. The first twelve colours are safe for colour-blind readers. With more groups, the largest
#' get those and the rest get steps of the viridis scale; points then also differ in shape.
#'
#' @section Notebook steps:
#' 38 to 40.
#'
#' @inheritParams test_anova
#' @param base_size The size of text, in points.
#' @returns `group_colours()` returns colours named by group, and `theme_peakstats()` a ggplot2
#'   theme.
#' @examples
#' group_colours(example_study(), "ATTRIBUTE_Area")
#' autoplot(fit_pca(example_study("clean"))) + theme_peakstats(14)
#' @export
group_colours <- function(x, group = NULL) {
  group <- needed(design_group(check_study(x), group), "group")
  groups <- as_groups(metadata_column(sample_info(x), group))
  group_style(plot_context(x), group, levels(groups))$colours
}

#' @rdname group_colours
#' @export
theme_peakstats <- function(base_size = 11) {
  ggplot2::theme_bw(base_size) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey94"),
      strip.background = ggplot2::element_blank(),
      plot.title = ggplot2::element_text(face = "bold", size = ggplot2::rel(1.05)),
      plot.subtitle = ggplot2::element_text(colour = "grey25", size = ggplot2::rel(0.85)),
      plot.title.position = "plot",
      legend.key.height = ggplot2::unit(1, "lines"),
      legend.title = ggplot2::element_text(size = ggplot2::rel(0.9))
    )
}

distinct_colours <- function(count) {
  more <- grDevices::hcl.colors(max(2, count - length(safe_colours)), "viridis")
  c(safe_colours, more)[seq_len(count)]
}

# The colours and shapes of `levels`, from their place among the groups of the study as it was read.
group_style <- function(context, column, levels) {
  # A model of slopes alone has no column of groups.
  all <- if (!is.null(column)) as_groups(context$all_samples[[marked_utf8(column)]])
  known <- levels(all)
  if (length(known) > length(safe_colours)) {
    known <- known[order(-tabulate(all))]
  }
  known <- union(known, levels)
  place <- match(levels, known)
  shapes <- if (length(known) > 6) rep_len(safe_shapes, length(known)) else rep(16, length(known))
  list(
    colours = rlang::set_names(distinct_colours(length(known))[place], levels),
    shapes = rlang::set_names(shapes[place], levels)
  )
}

# What to colour samples by if the call does not say. `context` is a study, or a fit's context.
design_colour <- function(context) Find(nzchar, c(design_factors(context), context$design$type))

# How to draw `samples` by a metadata column: their `values`, and `scales` for colour and shape.
# Numbers with more than ten values get a gradient, unless they are `categorical`.
sample_colours <- function(context, column, samples, categorical = FALSE, arg = "colour") {
  if (is.null(column)) {
    return(list(
      values = factor(rep("all", length(samples))),
      scales = list(
        ggplot2::scale_colour_manual(values = "grey25", guide = "none"),
        ggplot2::scale_shape_manual(values = 16, guide = "none")
      )
    ))
  }
  values <- metadata_column(context$samples, column, arg)[match(samples, context$samples$sample)]
  title <- column_title(column)
  if (is.numeric(values) && !categorical && length(unique(values)) > 10) {
    scale <- ggplot2::scale_colour_viridis_c(title, end = 0.95, na.value = neutral_colour)
    return(list(values = values, scales = list(scale)))
  }
  style <- legend_groups(context, column, as_groups(values))
  labels <- legend_labels(levels(style$groups))
  list(
    values = style$groups,
    colours = style$colours,
    scales = list(
      ggplot2::scale_colour_manual(
        title,
        values = style$colours,
        labels = labels,
        limits = levels(style$groups)
      ),
      ggplot2::scale_shape_manual(
        title,
        values = style$shapes,
        labels = labels,
        limits = levels(style$groups)
      )
    )
  )
}

# Gives samples without a group, and small groups for which a legend has no room, a grey level each.
legend_groups <- function(context, column, groups) {
  groups <- in_time_order(groups, context$samples[[marked_utf8(column)]])
  shown <- levels(groups)
  if (length(shown) > most_legend_keys) {
    sizes <- tabulate(groups)
    shown <- shown[
      rank(-sizes, ties.method = "first") < most_legend_keys & (sizes > 1 | max(sizes) == 1)
    ]
  }
  rest <- distinct_names(
    c(count_of(nlevels(groups) - length(shown), "other group"), "(none)"),
    shown
  )
  labels <- ifelse(is.na(groups), rest[2], ifelse(groups %in% shown, as.character(groups), rest[1]))
  style <- group_style(context, column, shown)
  groups <- factor(labels, intersect(c(shown, rest), labels))
  list(
    groups = groups,
    colours = c(style$colours, rlang::set_names(c("#C8C8C8", neutral_colour), rest))[levels(
      groups
    )],
    shapes = c(style$shapes, rlang::set_names(c(16, 1), rest))[levels(groups)]
  )
}

# Points whose `value` column holds the values of `sample_colours()`. Those of `data` that are not
# `measured` are hollow.
sample_points <- function(colouring, size = 2.3, data = NULL, mapping = NULL, ...) {
  scales <- colouring$scales
  own <- aes(colour = .data$value, shape = .data$value)
  if (!all(data[["measured"]])) {
    own <- aes(colour = .data$value, shape = .data$measured)
    shapes <- ggplot2::scale_shape_manual(values = c("TRUE" = 16, "FALSE" = 1), guide = "none")
    scales <- list(scales[[1]], shapes)
  } else if (!is.factor(colouring$values)) {
    own <- aes(colour = .data$value)
  }
  own[names(mapping)] <- mapping
  c(list(ggplot2::geom_point(own, data, size = size, alpha = 0.9, na.rm = TRUE, ...)), scales)
}

hollow_caption <- function(data) {
  if (!all(data[["measured"]])) ggplot2::labs(caption = "Hollow: not detected.")
}

# 2500000 as "2.5M", so that panels of very different intensities have labels of one width.
compact_numbers <- function(values) {
  largest <- max(0, abs(values), na.rm = TRUE)
  unit <- findInterval(largest, c(1e4, 1e6, 1e9, 1e12)) %% 4 + 1
  text <- paste0(
    format(values / 1000^(unit - 1), trim = TRUE, drop0trailing = TRUE),
    c("", "k", "M", "G")[unit]
  )
  replace(text, values %in% 0, "0")
}

value_title <- function(x) {
  c(linear = "Intensity", log = "Log intensity", relative = "Scaled intensity")[[x$scale$kind]]
}

# For drawings without axes.
bare_panels <- function() {
  blank <- ggplot2::element_blank()
  ggplot2::theme(
    axis.text = blank,
    axis.ticks = blank,
    axis.title = blank,
    panel.grid.major = blank,
    panel.border = blank
  )
}

slanted_labels <- function(size = ggplot2::rel(1)) {
  ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 45, hjust = 1, size = size))
}

# Labels that avoid each other. ggrepel sets R's seed when it is drawn, so its grobs get a class
# that puts the user's seed back.
repelled_labels <- function(data, size = 2.8, leader = 0.25, ...) {
  layer <- ggrepel::geom_text_repel(
    aes(label = .data$label),
    data,
    colour = "grey10",
    size = size,
    seed = 1,
    max.overlaps = Inf,
    max.time = 60,
    max.iter = 5000,
    min.segment.length = 0,
    box.padding = 0.4,
    segment.colour = "grey30",
    segment.size = leader,
    bg.colour = "white",
    show.legend = FALSE,
    na.rm = TRUE,
    ...
  )
  repel <- layer$geom
  layer$geom <- ggplot2::ggproto(NULL, repel, draw_layer = function(self, ...) {
    grobs <- ggplot2::ggproto_parent(repel, self)$draw_layer(...)
    lapply(grobs, function(grob) structure(grob, class = c("peakstats_labels", class(grob))))
  })
  layer
}

#' @importFrom grid makeContent
#' @export
makeContent.peakstats_labels <- function(x) {
  class(x) <- class(x)[-1]
  keeping_seed(makeContent(x))
}

# Long labels often differ only at their ends, so it is the middle that goes.
legend_labels <- function(labels) {
  long <- which(nchar(labels) > 40)
  labels[long] <- paste0(
    substr(labels[long], 1, 22),
    "...",
    substring(labels[long], nchar(labels[long]) - 14)
  )
  labels
}
