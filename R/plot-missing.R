#' How often features are missing
#'
#' Counts the features by the share of samples in which they were not detected. Zeros and imputed
#' values count as not detected. The design's blanks and QCs are left out.
#'
#' @inheritParams intensities
#' @returns A ggplot.
#' @examples
#' plot_missing(example_study())
#' @export
plot_missing <- function(x) {
  x <- without_controls(check_study(x))
  gaps <- nrow(x) - feature_detections(x)
  data <- data.frame(gaps = 0:nrow(x), count = tabulate(gaps + 1, nrow(x) + 1))
  ggplot2::ggplot(data, aes(.data$gaps / nrow(x), .data$count)) +
    ggplot2::geom_col(fill = safe_colours[1], width = 0.9 / nrow(x)) +
    ggplot2::scale_x_continuous(labels = function(share) percent(share, 0)) +
    ggplot2::scale_y_continuous(labels = big, expand = ggplot2::expansion(c(0, 0.08))) +
    ggplot2::labs(
      title = "Missing values of each feature",
      subtitle = sprintf(
        "Of %s, %s in every sample and %s in fewer than half",
        count_of(ncol(x), "feature"),
        count_of(sum(gaps == 0), "is", "are"),
        big(sum(gaps > nrow(x) / 2))
      ),
      x = sprintf("Share of the %s without a detection", count_of(nrow(x), "sample")),
      y = "Features"
    ) +
    theme_peakstats()
}
