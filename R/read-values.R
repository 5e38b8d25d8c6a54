# What is wrong with numbers that could be read, and the warning for each.

# An infinite intensity is a failed calculation, and real exports have them.
without_infinite <- function(body, table, names) {
  block <- Position(function(values) any(is.infinite(values)), body$numbers)
  if (is.na(block)) {
    return(body)
  }
  first <- which(is.infinite(body$numbers[[block]]), arr.ind = TRUE)[1, ]
  count <- sum(vapply(body$numbers, function(values) sum(is.infinite(values)), 0))
  caution(
    "infinite",
    sprintf(
      "%s has %s, taken as missing. The first is on line %d, in column %s.",
      table$name,
      count_of(count, "infinite value"),
      body$lines[first[2]],
      quoted(names[[block]][first[1]])
    )
  )
  body$numbers <- lapply(body$numbers, function(values) replace(values, is.infinite(values), NA))
  body
}

# A spreadsheet's last row of sums would be by far the most intense feature.
without_total <- function(body, table) {
  last <- length(body$lines)
  values <- body$numbers$values
  if (
    last < 3 ||
      !any(tolower(unlist(body$text[last, ])) %in% c("total", "totals", "grand total", "sum"))
  ) {
    return(body)
  }
  sums <- rowSums(values[, -last, drop = FALSE], na.rm = TRUE)
  if (any(abs(values[, last] - sums) > 1e-3 * abs(sums), na.rm = TRUE)) {
    return(body)
  }
  caution(
    "total",
    sprintf(
      "%s, line %d holds the sums of the other rows, and was left out.",
      table$name,
      body$lines[last]
    )
  )
  body$text <- list2DF(lapply(body$text, `[`, -last), nrow = last - 1)
  body$numbers <- lapply(body$numbers, function(values) values[, -last, drop = FALSE])
  body$lines <- body$lines[-last]
  body
}

# Whole numbers written as 748 and 21.306 also read as decimals. What gives them away is that all
# fractions have three digits, and that the whole numbers among them are the large ones.
warn_grouping_points <- function(values, table) {
  if (!is.null(table$decimal) || table$separator == "," || max(0, values, na.rm = TRUE) >= 1000) {
    return(invisible())
  }
  values <- values[which(values > 0)]
  whole <- values == round(values)
  wholes_larger <- min(sum(whole), sum(!whole)) >= 5 &&
    stats::median(values[whole]) > 10 * stats::median(values[!whole])
  grouped <- all(values >= 1 & abs(values * 1000 - round(values * 1000)) < 1e-6) &&
    (has_both_marks(table) || wholes_larger)
  if (grouped) {
    caution(
      "decimal",
      sprintf(
        paste(
          "In %s, a number such as %.3f was read with a decimal point, but the point may group",
          "thousands."
        ),
        table$name,
        c(values[!whole], values)[1]
      ),
      "Say which is the decimal mark, with `decimal = \".\"` or `decimal = \",\"`."
    )
  }
}

# Whether some numbers at the top have a decimal comma, and all points could group thousands.
has_both_marks <- function(table) {
  cells <- unlist(lapply(table$head, utils::head, 100))
  points <- grep("^[0-9]+\\.[0-9]+$", cells, value = TRUE)
  all(sum(grepl("^[0-9]+,[0-9]+$", cells)) > 1, length(points) > 0, grepl("\\.[0-9]{3}$", points))
}

# A value below the limit is missing as any undetected one is. One above it is missing too, but
# imputation would take it for a small one.
limit_remarks <- function(body, table) {
  if (body$above$count > 0) {
    caution(
      "limit",
      sprintf(
        "%s has %s above the upper limit, such as %s, taken as missing.",
        table$name,
        count_of(body$above$count, "value"),
        quoted(body$above$first)
      ),
      "Imputation would fill in small values for them. Put the limit in their place, or drop those",
      "features."
    )
  }
  if (body$below$count > 0) {
    sprintf(
      "Taken as missing: %s below the limit of detection or quantification, such as %s.",
      count_of(body$below$count, "value"),
      quoted(body$below$first)
    )
  }
}

check_some_number <- function(values, table) {
  # The first feature nearly always settles it, and spares a pass over the whole table.
  if (all(is.na(values[, 1])) && all(is.na(values))) {
    fail(
      "file",
      sprintf("%s has no number where the intensities should be.", table$name),
      sprintf("Its cells were taken to be separated by %s.", separator_word(table$separator)),
      "If a spreadsheet saved it again with another separator, use the original export."
    )
  }
}

warn_all_zero <- function(values, table) {
  if (!any(values[, 1] != 0, na.rm = TRUE) && !any(values != 0, na.rm = TRUE)) {
    caution("zero", sprintf("Every intensity in %s is zero or missing.", table$name))
  }
}

separator_word <- function(mark) {
  c("\t" = "tabs", ";" = "semicolons", "," = "commas", "|" = "bars")[[mark]]
}
