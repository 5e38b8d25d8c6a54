#' Write a PDF of box plots
#'
#' Draws features as [plot_features()] does, four on each A4 page. With a result, the design's
#' blanks and QCs are left out, as they were from the test.
#'
#' @inheritParams plot_features
#' @param path The PDF file.
#' @param significant If `features` is the result of a test: `TRUE` takes only features that are
#'   significant, and `FALSE` only those that are not. Either way the smallest p-values come first.
#' @param overwrite Whether to replace the file if it exists.
#' @returns `path`, invisibly. If no feature qualifies, the file has one page that says so.
#' @examples
#' study <- example_study("clean", "cultures")
#' write_boxplots(study, test_differences(study), tempfile(fileext = ".pdf"), top = 4)
#' @export
write_boxplots <- function(
  x,
  features,
  path,
  group = NULL,
  top = 10,
  significant = NULL,
  result = NULL,
  alpha = 0.05,
  overwrite = FALSE
) {
  x <- check_study(x)
  check_given(features, "features")
  check_given(path, "path")
  check_string(path)
  if (is.list(features)) {
    result <- result %||% features
    features <- boxed_features(features, top, significant, alpha)
  }
  if (!is.null(result)) {
    x <- without_controls(x, group %||% result_group(result))
  }
  pages <- boxplot_pages(x, features, group, result, alpha)
  write_folder(dirname(path), overwrite, basename(path), function(staging) {
    with_device(file.path(staging, basename(path)), "pdf", 210 / 25.4, 297 / 25.4, NULL, {
      if (length(pages) == 0) grid::grid.text("No feature qualifies.") else lapply(pages, print)
    })
  })
  invisible(path)
}

boxed_features <- function(result, top, significant, alpha) {
  features <- top_features(result, Inf)
  if (!is.null(significant)) {
    table <- rows_of(result)
    level <- table[["q_value"]] %||% table[["p_adjusted"]]
    if (is.null(level)) {
      fail("argument", "`significant` needs a result with adjusted p-values.")
    }
    found <- features %in% table$feature[which(level < check_number(alpha, 0, 1))]
    features <- features[found == check_flag(significant)]
  }
  utils::head(features, check_count(top))
}

boxplot_pages <- function(x, features, group, result, alpha) {
  ids <- features_named(x, as_key(features))
  lapply(split(ids, (seq_along(ids) - 1) %/% 4), function(own) {
    plot_features(x, own, group, result = result, alpha = alpha) +
      ggplot2::facet_wrap("panel", nrow = 2, scales = "free_y") +
      ggplot2::theme(plot.margin = ggplot2::margin(15, 15, 15, 15, "mm"))
  })
}
