#' Plot molecular families with their statistics
#'
#' Draws a few families of the network, one to a panel. A node's colour is its fold change, and its
#' size the strength of its result. Diamonds are significant, and small hollow nodes were dropped in
#' cleaning. Solid grey lines are the network's edges; dotted ones only lead to a label.
#'
#' Each panel shows the comparison in which [test_enrichment()] found its family, or else the one in
#' which a member has the smallest p-value. After a test of several groups at once, it shows the
#' group that stands out against the mean of the others.
#'
#' @inheritParams intensities
#' @param result A per-feature test or a fit with importances, which gives the nodes' sizes and
#'   shapes; or a result of [test_enrichment()], to size them by their part in it.
#' @param sets The families to draw, by their `component`; or a result of [test_enrichment()], whose
#'   `top` sets are drawn with their statistics. By default the families of the best features of
#'   `result`, or the largest.
#' @param top How many to draw.
#' @param labels How many nodes of each panel to label.
#' @param alpha Features whose `q_value`, or else `p_adjusted`, is below this are significant.
#' @param colour `"change"` for fold changes, or `"group"` for the group in which each feature is
#'   highest. By default fold changes, if there is a comparison to take them from.
#' @returns A ggplot.
#' @examples
#' study <- example_study("clean", "cultures")
#' differences <- test_differences(study)
#' plot_network(study, differences, test_enrichment(study, differences))
#' @export
plot_network <- function(
  x,
  result = NULL,
  sets = NULL,
  top = 6,
  labels = 3,
  alpha = 0.05,
  colour = NULL
) {
  if (is.null(check_study(x)$network)) {
    fail("data", "This study has no network.", "Give one to `read_study()`.")
  }
  check_count(labels, lower = 0)
  sets <- sets %||% if (inherits(result, "peakstats_enrichment")) result
  result <- result %||% if (inherits(sets, "peakstats_enrichment")) sets
  nodes <- node_statistics(x, result, check_number(alpha, 0, 1))
  panels <- network_panels(x, nodes, sets, check_count(top, upper = 36))
  drawn <- lapply(panels, function(panel) {
    changes <- panel_changes(
      x,
      take_rows(nodes, nodes$feature %in% panel$features),
      panel$set,
      result,
      sets,
      alpha
    )
    place_nodes(
      changes$nodes,
      x$network$edges,
      paste(c(panel$title, changes$title), collapse = "\n")
    )
  })
  titles <- distinct_names(vapply(drawn, function(own) own$nodes$panel[1], ""))
  joined <- function(part) {
    rows <- lapply(drawn, `[[`, part)
    replace(
      do.call(rbind, rows),
      "panel",
      list(factor(rep(titles, vapply(rows, nrow, 0L)), titles))
    )
  }
  points <- joined("nodes")
  points <- points[order(-points$strength), ]
  kept <- points[!points$dropped, ]
  named <- outside_labels(points, labels)
  group <- result_group(result) %||% result_group(sets)
  colour <- colour %||% if (all(is.na(kept$change))) "group" else "change"
  by_change <- check_choice(colour, c("change", "group")) == "change"
  kept$highest <- highest_groups(x, group, result, sets)[match(kept$feature, colnames(x))]
  kept$fill <- if (by_change) kept$change else kept$highest
  shapes <- c("Significant" = 23, "Not significant" = 21)
  kept$kind <- names(shapes)[2 - kept$significant]

  ggplot2::ggplot(kept, aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      aes(xend = .data$xend, yend = .data$yend),
      joined("edges"),
      colour = "grey65",
      linewidth = 0.45
    ) +
    ggplot2::geom_point(
      data = points[points$dropped, ],
      shape = 21,
      size = 1.3,
      colour = "grey60",
      fill = "white"
    ) +
    ggplot2::geom_point(
      aes(fill = .data$fill, size = .data$strength, shape = .data$kind),
      colour = "grey15",
      stroke = 0.3
    ) +
    repelled_labels(
      named,
      2.6,
      0.4,
      point.size = 4,
      nudge_y = named$outside,
      segment.linetype = 3
    ) +
    (if (by_change) change_scale(kept$change) else highest_scale(x, group, levels(kept$highest))) +
    network_scales(shapes, attr(nodes, "measure"), max(table(points$panel))) +
    ggplot2::facet_wrap("panel", ncol = ceiling(sqrt(length(panels)))) +
    ggplot2::coord_fixed(xlim = c(-1.15, 1.15), ylim = c(-1.15, 1.15)) +
    ggplot2::labs(
      caption = sentences(c(
        "Hollow nodes were dropped in cleaning."[any(points$dropped)],
        "Dark grey ones were not tested."[anyNA(kept$fill)]
      ))
    ) +
    theme_peakstats() +
    bare_panels() +
    ggplot2::theme(panel.border = ggplot2::element_rect(colour = "grey88", fill = NA))
}

# The nodes to label. Labels go `outside` a family, above and below it, and at different heights.
outside_labels <- function(points, count) {
  kept <- points[!points$dropped, ]
  named <- kept[order(!kept$significant, !kept$named), ]
  named <- named[stats::ave(named$x, named$panel, FUN = seq_along) <= count, ]
  turn <- stats::ave(-named$y, named$panel, FUN = function(down) {
    rank(down, ties.method = "first") / length(down)
  })
  edge <- pmin(1.15, tapply(abs(points$y), points$panel, max)[named$panel] + 0.45)
  edge <- edge - 0.17 * (stats::ave(turn, named$panel, turn <= 0.5, FUN = seq_along) - 1) %% 3
  cbind(named, outside = as.vector(ifelse(turn <= 0.5, edge, -edge) - named$y))
}

# Every feature that was read, with its `strength`, and whether it is `significant` or `dropped`.
node_statistics <- function(x, result, alpha) {
  features <- x$original$features
  nodes <- features[c("feature", "component")]
  nodes$label <- short_labels(features, 20)
  nodes$named <- !is.na(compound_labels(features))
  found <- if (!is.null(result)) result_columns(result, "result", nodes$feature, alpha)
  members <- attr(result, "members")
  strengths <- list(
    "Share between groups" = members$explained[match(nodes$feature, members$feature)],
    "Importance" = found$importance,
    "-log10 p" = -log10(pmax(found$p, .Machine$double.xmin))
  )
  strengths <- Filter(length, strengths)
  nodes$strength <- pmax(0, c(strengths, 1)[[1]], na.rm = TRUE)
  nodes$significant <- (found$marks %||% FALSE) %in% TRUE
  nodes$dropped <- !nodes$feature %in% colnames(x)
  structure(nodes, measure = names(strengths)[1][length(strengths) > 0])
}

# Each panel's `title` and `features`, and its row of `sets` if those were tested.
network_panels <- function(x, nodes, sets, top) {
  families <- split(nodes$feature, as_key(nodes$component))
  if (inherits(sets, "peakstats_enrichment") && nrow(sets) > 0) {
    kind <- need_details(sets)$kind
    members <- if (kind == "component") families else with_members(sets)
    sets <- utils::head(plain_table(sets)[!duplicated(sets$set), ], top)
    return(lapply(seq_len(nrow(sets)), function(row) {
      set <- sets[row, ]
      title <- sprintf(
        "%s, adjusted %s",
        shorten(set_labels(set$set, kind), 24),
        p_text(set$p_adjusted)
      )
      list(title = title, features = members[[set$set]], set = set)
    }))
  }
  sizes <- lengths(families)[as_key(nodes$component)]
  best <- nodes$component[order(nodes$dropped, -nodes$strength, -sizes)]
  chosen <- as_key(sets %||% utils::head(unique(best[!is.na(best)]), top))
  if (is.null(sets) && length(chosen) == 0) {
    fail("data", "This study's network has no families to draw.")
  }
  if (length(chosen) == 0 || !all(chosen %in% as_key(x$features$component)) || anyNA(chosen)) {
    fail(
      "argument",
      sprintf(
        "The study has no family %s.",
        listed(quoted(setdiff(chosen, as_key(x$features$component))), 3, "or")
      ),
      "A feature's family is its `component` in `feature_info()`."
    )
  }
  lapply(unique(chosen), function(family) {
    list(title = set_labels(family, "component"), features = families[[family]])
  })
}

with_members <- function(sets) split(attr(sets, "members")$feature, attr(sets, "members")$set)

# One panel's `nodes` and `edges`, turned to lie flat and fitted into -1 to 1.
place_nodes <- function(nodes, edges, panel) {
  ends <- edge_places(edges, nodes$feature)
  places <- family_places(nrow(nodes), list(ends))[[1]]
  places <- places / max(2, abs(places[, 1]), abs(places[, 2]) / 0.9)
  at <- function(rows) list(x = places[rows, 1], y = places[rows, 2])
  list(
    nodes = cbind(nodes, at(TRUE), panel = panel),
    edges = data.frame(
      at(ends[1, ]),
      rlang::set_names(at(ends[2, ]), c("xend", "yend")),
      panel = rep(panel, ncol(ends))
    )
  )
}

# For each feature, the compared group with the highest mean.
highest_groups <- function(x, group, result, sets) {
  if (is.null(group)) {
    return(factor(rep("all", ncol(x))))
  }
  groups <- as_groups(replace(metadata_column(x$samples, group), uncompared_controls(x, group), NA))
  compared <- details(sets)$levels %||%
    if (is.data.frame(result)) c(result[["group1"]], result[["group2"]])
  groups <- factor(groups, intersect(levels(groups), compared %||% levels(groups)))
  means <- t(core(rs_present_means, x$intensities, as.integer(groups)))
  factor(levels(groups)[largest_column(means)], levels(groups))
}

node_guide <- function(shown, order, ...) {
  if (shown) ggplot2::guide_legend(order = order, override.aes = list(...)) else "none"
}

highest_scale <- function(x, group, levels) {
  ggplot2::scale_fill_manual(
    "Highest in",
    values = if (is.null(group)) {
      safe_colours[1]
    } else {
      group_style(plot_context(x), group, levels)$colours
    },
    labels = legend_labels,
    guide = node_guide(!is.null(group), 1, shape = 21, size = 3.5)
  )
}

# Larger changes than sixteenfold get the end colours.
change_scale <- function(changes) {
  most <- min(4, max(1, abs(changes), na.rm = TRUE))
  ggplot2::scale_fill_gradient2(
    "log2 fold change",
    low = safe_colours[1],
    mid = "grey95",
    high = safe_colours[4],
    limits = c(-most, most),
    oob = function(values, range) pmin(pmax(values, range[1]), range[2]),
    na.value = "grey45",
    guide = ggplot2::guide_colourbar(order = 1)
  )
}

network_scales <- function(shapes, measure, largest) {
  list(
    ggplot2::scale_size(
      c(measure, "")[1],
      range = c(1.3, if (largest > 40) 3.6 else 5.5),
      guide = node_guide(length(measure) > 0, 2, shape = 21, fill = "grey55")
    ),
    ggplot2::scale_shape_manual(
      NULL,
      values = shapes,
      guide = node_guide(
        any(measure %in% c("Importance", "-log10 p")),
        3,
        size = 3,
        fill = "grey55"
      )
    )
  )
}
