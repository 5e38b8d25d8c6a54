# The heat map.

heatmap_method <- function() {
  palettes <- c("Viridis", "Plasma", "Inferno", "Cividis", "Mako", "Rocket", "Batlow", "Grays")
  palettes <- c(palettes, "YlGnBu", "YlOrRd", "Blue-Red", "Purple-Green", "Vik", "Zissou 1")
  linkages <- c("complete", "average", "single", Ward = "ward.D2")
  new_method(
    "Heat map",
    "Puts similar samples, and similar features, side by side. Click a row to see that feature.",
    "transformed",
    list(
      annotate = column_control("Mark the samples by", none = "(the design)"),
      name = text_control("Only features whose name has"),
      mz_from = number_control("From m/z"),
      mz_to = number_control("To m/z"),
      rt_from = number_control("From minute"),
      rt_to = number_control("To minute"),
      palette = choice_control("Colours", "(suited to the values)" = "suited", palettes)
    ),
    heatmap_calls,
    describe_heatmap_page,
    more = list(linkage = choice_control("Linkage", linkages))
  )
}

heatmap_calls <- function(chosen, plan) {
  bound <- function(column, sign, end) {
    value <- chosen[[paste0(column, "_", end)]]
    if (!is.null(value)) call(sign, as.name(column), value)
  }
  conditions <- c(
    if (!is.null(chosen[["name"]])) {
      bquote(grepl(.(tolower(chosen$name)), tolower(name), fixed = TRUE))
    },
    unlist(Map(bound, rep(c("mz", "rt"), each = 2), c(">=", "<="), c("from", "to")))
  )
  list(
    lapply(unname(conditions), function(condition) made("x", "filter_features", condition)),
    quote(values <- x),
    scaling_calls("values", chosen_for(plan, "clean")),
    made("samples", "cluster_hierarchical", linkage = chosen$linkage, .of = "values"),
    made("features", "cluster_hierarchical", "features", linkage = chosen$linkage, .of = "values")
  )
}

describe_heatmap_page <- function(x, chosen, values, samples, features) {
  palette <- if (chosen$palette != "suited") chosen$palette
  map <- list(
    study = values[samples$order, features$order],
    palette = palette,
    marked = utils::head(c(chosen[["annotate"]], asked_factors(x)), 1)
  )
  list(
    step_explorer(x, NULL, chosen, heatmap = map),
    figure(
      "heatmap",
      "The heat map with its trees, from Euclidean distances. The colours cover 98% of the values.",
      "plot_heatmap",
      values,
      chosen[["annotate"]],
      linkage = chosen$linkage,
      palette = palette,
      size = c(10.5, 8)
    )
  )
}
