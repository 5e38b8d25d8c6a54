# The data that only the page of a single test, model or heat map has.

# `block$score` has a `feature`, `title` and `value` in each row, and a `contrast` if there are any.
score_data <- function(block, contrasts, ids) {
  score <- block[["score"]]
  if (is.null(score)) {
    return(NULL)
  }
  place <- if (is.null(contrasts)) {
    rep(1, nrow(score))
  } else {
    match(score$contrast, contrasts$contrast)
  }
  rows <- which(!is.na(place))
  count <- max(1, NROW(contrasts))
  values <- rep(NA_real_, count * length(ids))
  values[(place[rows] - 1) * length(ids) + match(score$feature[rows], ids)] <- score$value[rows]
  list(titles = score$title[match(seq_len(count), place)], values = packed_numbers(values))
}

# For a test of all groups at once, each feature's highest and lowest group.
overall_data <- function(overall, ids) {
  if (!is.null(overall)) {
    lapply(overall$ends[c("highest", "lowest")], `[`, match(ids, overall$ends$feature))
  }
}

# `map` has the `study` in the order to show, its `palette`, and the column that is `marked`.
heatmap_data <- function(map, ids) {
  if (is.null(map) || length(map$study$intensities) > page_limits$values) {
    return(NULL)
  }
  x <- map$study
  shades <- heatmap_shades(x$intensities, !detected(x), x$scale$kind, map$palette)
  list(
    title = scalar(shades$title),
    features = match(colnames(x), ids) - 1,
    samples = sample_columns(plot_context(x), rownames(x)),
    marked = scalar(map$marked),
    values = packed_numbers(replace(shades$values, shades$filled, NA)),
    limits = shades$limits,
    colours = shades$colours
  )
}
