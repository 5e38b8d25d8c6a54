# The layout that notame reads. Rows above the header describe the samples, and one of them is
# `Injection_order`. notame takes a column `Mass` for the m/z, and times for minutes.

format_notame <- list(
  title = "notame",
  sign = "a row `Injection_order` above the header",
  own_top = TRUE,
  find = function(table) {
    order <- find_row(table, "Injection_order")
    if (is.na(order)) {
      return(NA)
    }
    rows <- table$head[seq(order, length(table$head))]
    starts <- vapply(rows, function(row) c(which(nzchar(row)), Inf)[1], 0)
    corner <- starts[1] > min(starts) && is_among(rows[[1]][starts[1]], "Injection_order")
    if (corner) order - 1 + which.min(starts) else NA
  },
  read = function(table, header, options) {
    names <- header_names(table, header)
    key <- find_column(names, "Feature_ID")
    options$id <- options$id %||% if (!is.na(key)) names[key]
    options[c("header", "samples_in", "mz")] <- list(header, "columns", "Mass")
    c(read_plain(table, options), list(rt_unit = "minutes"))
  }
)
