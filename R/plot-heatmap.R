#' A heat map of all features, or of the clearest
#'
#' Features (rows) and samples (columns) are each ordered by hierarchical clustering, with bars of
#' metadata on top. Either side can first be split by k-means. The colours cover 98% of
#' the values, and those beyond get the end colours. Scale the features first, or the few most
#' intense ones decide the picture; plain intensities are coloured by their logarithm. Imputed
#' values count in the clustering, but are greyed out.
#'
#' With `features` it shows only those, each with its name. They are then logged and scaled for you,
#' so that the colours show where each is high and low, and gaps need not be imputed first.
#'
#' @section Notebook steps:
#' 46 to 50.
#'
#' @inheritParams cluster_hierarchical
#' @inheritParams cluster_kmeans
#' @param annotate Metadata columns to draw as bars.
#' @param feature_clusters,sample_clusters A number of k-means clusters to split that side into, or
#'   a result of [cluster_kmeans()]. The protocol uses 5 and 4.
#' @param distance The name of a distance; see [sample_distances()].
#' @param linkage As in [cluster_hierarchical()], or `NULL` to keep the study's order.
#' @param features Feature ids or compounds' names; or the result of a test or a forest, for its
#'   `top` features. By default all.
#' @param top How many features to take from a result.
#' @param palette The name of one of [grDevices::hcl.pals()], such as `"Plasma"` or `"Blue-Red"`. By
#'   default scaled values go from blue through white to red, and others have `"Viridis"`.
#' @returns A ggplot.
#' @examples
#' study <- scale_features(transform_intensities(example_study("clean")))
#' plot_heatmap(study, c("ATTRIBUTE_Area", "ATTRIBUTE_Month"))
#' plot_heatmap(study, "ATTRIBUTE_Area", feature_clusters = 5, sample_clusters = 4)
#' cultures <- example_study("clean", "cultures")
#' plot_heatmap(cultures, features = test_differences(cultures))
#' @export
plot_heatmap <- function(
  x,
  annotate = NULL,
  feature_clusters = NULL,
  sample_clusters = NULL,
  distance = "euclidean",
  linkage = "complete",
  starts = 100,
  seed = 1,
  features = NULL,
  top = 30,
  palette = NULL
) {
  x <- check_study(x)
  if (!is.null(palette)) {
    check_choice(palette, grDevices::hcl.pals())
  }
  if (!is.null(features)) {
    x <- scaled_features(
      x,
      if (is.list(features)) top_features(features, check_count(top)) else features
    )
  }
  values <- complete_values(x)
  annotate <- stated_or(annotate, "annotate", c(design_factors(x), x$design$batch))
  for (column in annotate) {
    metadata_column(x$samples, column, "annotate")
  }
  split <- function(clusters, of, arg) heatmap_clusters(x, clusters, of, arg, starts, seed)
  columns <- heatmap_side(
    x,
    "samples",
    split(sample_clusters, "samples", "sample_clusters"),
    distance,
    linkage
  )
  rows <- heatmap_side(
    x,
    "features",
    split(feature_clusters, "features", "feature_clusters"),
    distance,
    linkage
  )
  filled <- if (was_imputed(x) || !is.null(features)) filled_cells(x) else array(FALSE, dim(x))
  shades <- heatmap_shades(values, filled, x$scale$kind, palette)
  bars <- heatmap_bars(x, annotate, columns)
  top <- 1.01 + length(annotate) * bar_height

  # The cells fill the unit square, with the trees to the left of it and above the bars.
  branches <- rbind(
    data.frame(
      x = columns$tree$x,
      xend = columns$tree$xend,
      y = top + 0.1 * columns$tree$y,
      yend = top + 0.1 * columns$tree$yend
    ),
    data.frame(
      x = -0.005 - 0.1 * rows$tree$y,
      xend = -0.005 - 0.1 * rows$tree$yend,
      y = 1 - rows$tree$x,
      yend = 1 - rows$tree$xend
    )
  )
  across <- heatmap_ticks(columns, short_names(x$samples$sample), most = 110)
  down <- heatmap_ticks(
    rows,
    short_labels(x$features, 36),
    most = if (is.null(features)) 60 else 200
  )
  ggplot2::ggplot() +
    heatmap_cells(shades, columns, rows) +
    bars$layers +
    ggplot2::geom_segment(
      aes(.data$x, .data$y, xend = .data$xend, yend = .data$yend),
      branches,
      linewidth = 0.2,
      colour = "grey25"
    ) +
    cluster_numbers(columns, rows) +
    ggplot2::scale_x_continuous(
      NULL,
      breaks = across$places,
      labels = across$names,
      expand = c(0, 0)
    ) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = c(1 - down$places, bars$places),
      labels = c(down$names, bars$titles),
      position = "right",
      expand = c(0, 0)
    ) +
    ggplot2::expand_limits(x = c(-0.11, 1), y = c(0, top + 0.105)) +
    ggplot2::labs(
      title = sprintf("%s in %s", count_of(ncol(x), "feature"), count_of(nrow(x), "sample")),
      subtitle = if (any(filled)) sprintf("Greyed out: not detected (%s)", percent(mean(filled), 0))
    ) +
    theme_peakstats() +
    ggplot2::theme(
      panel.border = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_blank(),
      axis.ticks = ggplot2::element_blank(),
      axis.text.x = ggplot2::element_text(
        angle = 90,
        hjust = 1,
        vjust = 0.5,
        size = min(8, 420 / nrow(x))
      ),
      axis.text.y = ggplot2::element_text(size = 7.5)
    )
}

bar_height <- 0.025

# The chosen features as standardised logarithms, with half of the smallest value in each gap.
scaled_features <- function(x, features) {
  x <- without_controls(x[, features_named(x, as_key(features))])
  values <- x$intensities
  if (x$scale$kind != "relative") {
    values[] <- core(rs_half_filled, measured_logs(x)$intensities)
  }
  values[] <- scale(values)
  replace(
    replace_values(x, replace(values, is.na(values), 0)),
    "scale",
    list(list(kind = "relative"))
  )
}

# Each item's cluster.
heatmap_clusters <- function(x, clusters, of, arg, starts, seed) {
  items <- x[[of]][[1]]
  if (is.null(clusters)) {
    return(rep(1L, length(items)))
  }
  if (!inherits(clusters, "peakstats_kmeans")) {
    clusters <- cluster_kmeans(
      x,
      check_count(clusters, upper = length(items), arg = arg),
      of,
      starts,
      seed
    )
  }
  found <- clusters[[of]]$cluster[match(items, clusters[[of]][[1]])]
  if (length(found) == 0 || anyNA(found)) {
    fail("argument", sprintf("`%s` must cluster the %s of this study.", arg, of))
  }
  found
}

# Lays one side out from 0 to 1: `slices` (each with its `items` in order, `start` and `end`), the
# `width` of an item, and `tree` segments whose heights run up to 1.
heatmap_side <- function(x, of, clusters, distance, linkage) {
  members <- split(seq_along(clusters), clusters)
  gap <- min(0.008, 0.2 / length(members))
  width <- (1 - gap * (length(members) - 1)) / length(clusters)
  starts <- cumsum(c(0, lengths(members) * width + gap))
  slices <- Map(
    function(items, start) {
      slice <- list(items = items, start = start, end = start + length(items) * width)
      if (length(items) > 1 && !is.null(linkage)) {
        tree <- cluster_hierarchical(
          if (of == "samples") x[items, ] else x[, items],
          of,
          distance,
          linkage
        )
        slice$items <- items[tree$order]
        slice$tree <- tree_segments(tree)
        slice$tree[c("x", "xend")] <- start + (slice$tree[c("x", "xend")] - 0.5) * width
      }
      slice
    },
    members,
    starts[seq_along(members)]
  )
  tree <- do.call(rbind, lapply(unname(slices), function(slice) slice$tree))
  tree <- tree %||% data.frame(x = 0, xend = 0, y = 0, yend = 0)[0, ]
  tree[c("y", "yend")] <- tree[c("y", "yend")] / max(tree$yend, .Machine$double.xmin)
  places <- lapply(slices, function(slice) slice$start + (seq_along(slice$items) - 0.5) * width)
  list(
    slices = slices,
    width = width,
    tree = tree,
    places = unlist(places, use.names = FALSE),
    items = unlist(lapply(slices, function(slice) slice$items), use.names = FALSE)
  )
}

heatmap_ticks <- function(side, names, most) {
  if (length(names) <= most) list(places = side$places, names = names[side$items])
}

cluster_numbers <- function(columns, rows) {
  middles <- function(side) {
    if (length(side$slices) > 1) {
      vapply(side$slices, function(slice) (slice$start + slice$end) / 2, 0)
    }
  }
  across <- middles(columns)
  down <- middles(rows)
  list(
    if (!is.null(across)) {
      ggplot2::annotate(
        "text",
        x = unname(across),
        y = -0.015,
        label = names(across),
        size = 3,
        fontface = "bold"
      )
    },
    if (!is.null(down)) {
      ggplot2::annotate(
        "text",
        x = 1.015,
        y = 1 - unname(down),
        label = names(down),
        size = 3,
        fontface = "bold"
      )
    },
    ggplot2::expand_limits(
      x = if (is.null(down)) 1 else 1.03,
      y = if (is.null(across)) 0 else -0.03
    )
  )
}

# The `values` to colour, the `limits` of the scale, its `colours` and its `title`.
heatmap_shades <- function(values, filled, kind, palette) {
  if (kind == "linear" && any(values > 0)) {
    values <- log10(pmax(values, min(values[values > 0])))
  }
  known <- if (all(filled)) values else values[!filled]
  limits <- stats::quantile(known, c(0.01, 0.99), names = FALSE)
  centred <- limits[1] < 0 && limits[2] > 0 && kind == "relative"
  if (centred) {
    limits <- c(-1, 1) * stats::quantile(abs(known), 0.98, names = FALSE)
  }
  if (limits[1] == limits[2]) {
    limits <- range(known) + c(0, max(known) == min(known))
  }
  steps <- seq(limits[1], limits[2], length.out = 256)
  colours <- if (centred && is.null(palette)) {
    # White is zero, and equal distances from it get equally strong colours.
    ramp <- grDevices::colorRampPalette(c("#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B"))(
      255
    )
    ramp[128 + round(127 * steps / max(abs(limits)))]
  } else {
    grDevices::hcl.colors(256, palette %||% "Viridis")
  }
  title <- c(linear = "log10 intensity", log = "Log intensity", relative = "Scaled intensity")[[
    kind
  ]]
  list(values = values, filled = filled, limits = limits, colours = colours, title = title)
}

# One image a block, as millions of tiles would take minutes to draw; and two unseen tiles that give
# the scale its legend.
heatmap_cells <- function(shades, columns, rows) {
  channels <- grDevices::col2rgb(shades$colours)
  greyed <- round(0.2 * channels + 0.8 * 175)
  pixels <- as.integer(colSums(cbind(channels, greyed) * 256^(0:2)) - 256^3)
  block <- function(across, down) {
    values <- fewer_features(shades$values[across$items, down$items, drop = FALSE])
    filled <- fewer_features(shades$filled[across$items, down$items, drop = FALSE] + 0) > 0.5
    share <- pmin(pmax((values - shades$limits[1]) / diff(shades$limits), 0), 1)
    # A native raster holds its pixels row by row, as whole numbers.
    image <- structure(
      pixels[1 + round(255 * share) + 256 * filled],
      dim = rev(dim(values)),
      class = "nativeRaster",
      channels = 4L
    )
    ggplot2::annotation_raster(image, across$start, across$end, 1 - down$end, 1 - down$start)
  }
  c(
    unlist(
      lapply(columns$slices, function(across) lapply(rows$slices, block, across = across)),
      recursive = FALSE,
      use.names = FALSE
    ),
    ggplot2::geom_tile(
      aes(0.5, 0.5, fill = .data$value),
      data.frame(value = shades$limits),
      width = 0,
      height = 0,
      alpha = 0
    ),
    ggplot2::scale_fill_gradientn(
      shades$title,
      colours = shades$colours,
      limits = shades$limits,
      guide = ggplot2::guide_colourbar(order = 1)
    )
  )
}

# Averages neighbouring features of an image that is taller than graphics devices accept.
fewer_features <- function(values, most = 16000) {
  if (ncol(values) <= most) {
    return(values)
  }
  bin <- ceiling(seq_len(ncol(values)) * most / ncol(values))
  t(rowsum(t(values), bin) / tabulate(bin))
}
