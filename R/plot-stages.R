#' @rdname test_stages
#' @export
plot_stages <- function(
  studies,
  group = NULL,
  distance = "euclidean",
  permutations = 999,
  replicates = NULL,
  seed = 1
) {
  autoplot(test_stages(studies, group, distance, permutations, replicates, seed))
}

#' @export
autoplot.peakstats_stages <- function(object, ...) {
  check_no_dots(...)
  panels <- Map(
    function(stage, name) {
      autoplot(
        stage$pcoa,
        colour = object$group,
        permanova = stage$permanova,
        dispersion = stage$dispersion,
        categorical = TRUE
      ) +
        ggplot2::labs(title = name)
    },
    object$stages,
    names(object$stages)
  )
  patchwork::wrap_plots(panels, ncol = min(3, ceiling(sqrt(length(panels)))), guides = "collect") +
    patchwork::plot_annotation(caption = paste("PCoA of", distance_title(object$distance)))
}
