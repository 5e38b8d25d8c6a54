#' Labels for features
#'
#' Features are always identified by their ids. Labels are for display.
#'
#' @section Notebook steps:
#' 13 to 18, where the notebook puts these labels in place of the ids.
#'
#' @inheritParams intensities
#' @param style `"protocol"` gives `X<id>_<mz>_<rt>_<name>`, as in the notebook's tables.
#'   `"short"` gives the id with a shortened name, or else with the m/z, as in the plots.
#' @returns A character vector, named by feature id.
#' @examples
#' head(feature_labels(example_study()))
#' head(feature_labels(example_study(), "short"))
#' @export
feature_labels <- function(x, style = "protocol") {
  features <- feature_info(x)
  labels <- switch(
    check_choice(style, c("protocol", "short")),
    protocol = paste0(
      "X",
      features$feature,
      "_",
      round(features$mz, 3),
      "_",
      round(features$rt, 3),
      "_",
      features$name
    ),
    short = short_labels(features)
  )
  rlang::set_names(labels, features$feature)
}

# An analog is a similar spectrum, not an identification, and is shown as such.
display_names <- function(names) {
  sub("^NA;", "analog of ", gsub("Spectral Match to | from NIST14", "", names))
}

short_labels <- function(features, width = 28) {
  mass <- ifelse(is.na(features$mz), "", sprintf(": m/z %.3f", features$mz))
  named <- paste0(": ", shorten(display_names(features$name), width))
  paste0(
    features$feature,
    ifelse(is.na(features$name) | features$name == features$feature, mass, named)
  )
}

#' Put m/z, retention time and name beside a result
#'
#' @section Notebook steps:
#' 12, where the notebook merges the annotations into the table.
#'
#' @param result A test, a fit, or any data frame with a `feature` column. Of a fit, its `$features`
#'   are used.
#' @param x The study. Features that it has since dropped are found too.
#' @param columns The columns of [feature_info()] to add. By default `mz`, `rt`, `name` and
#'   `component`; `TRUE` adds all.
#' @returns A plain data frame, with those columns after `feature`. A column of the result whose
#'   name is taken gets a number.
#' @examples
#' study <- example_study("clean")
#' head(add_feature_info(test_kruskal(study, "ATTRIBUTE_Area"), study))
#' @export
add_feature_info <- function(result, x, columns = c("mz", "rt", "name", "component")) {
  check_given(result, "result")
  features <- check_study(x)$original$features
  table <- feature_table(result, "result")
  columns <- if (isTRUE(columns)) names(features) else columns
  lapply(columns, check_choice, names(features), "columns")
  ids <- table$feature
  locate(unique(ids), features$feature, "feature")
  known <- take_rows(features[union("feature", columns)], match(ids, features$feature))
  bind_distinct(known, table[names(table) != "feature"])
}
