# Metabolon's two layouts. The older has a row a metabolite, and the samples' descriptions above its
# header. The newer has a row a sample, and its descriptions on two other sheets.

# The sheets with values as measured, which are read before those that were scaled or imputed.
metabolon_sheets <- c("Peak Area Data", "OrigScale")

format_metabolon <- list(
  title = "Metabolon",
  sign = "a row `SAMPLE NAME` above the header, or a first column `PARENT_SAMPLE_NAME`",
  own_top = TRUE,
  find = function(table) {
    named <- function(words) any(c("sample name", "parent sample name") %in% words)
    first <- Position(named, table$words)
    has_any <- function(words) any(c("comp id", "biochemical", "platform") %in% words)
    header <- Position(has_any, table$words)
    if (isTRUE(first < header)) {
      header
    } else if (!is.na(first) && is_among(table$head[[first]][1], "PARENT_SAMPLE_NAME")) {
      first
    } else {
      NA
    }
  },
  read = function(table, header, options) {
    names <- header_names(table, header)
    parts <- if (is_among(names[1], "PARENT_SAMPLE_NAME")) {
      read_metabolon_sheets(table, header, options)
    } else {
      read_metabolon_wide(table, header, options)
    }
    sheet <- c(table$sheet, "")[1]
    if (grepl("^Log Transformed", sheet, ignore.case = TRUE)) {
      parts$scale <- "ln"
    }
    with_remarks(
      parts,
      if (!is.null(parts$scale)) "This sheet holds natural logarithms.",
      if (grepl("Imp|^Log", sheet)) "Metabolon has filled this sheet's gaps with each minimum."
    )
  }
)

read_metabolon_wide <- function(table, header, options) {
  names <- header_names(table, header)
  keys <- match(c("biochemical", "metabolite id", "comp id"), plain_name(names))
  key <- distinct_column(table, header, keys)
  options$id <- options$id %||% if (!is.na(key)) names[key]
  options[c("header", "samples_in", "mz")] <- list(header, "columns", "MASS")
  parts <- read_plain(table, options)
  if (identical(key, keys[1]) && identical(options$id, names[key])) {
    parts$features$name <- parts$features$feature
  }
  parts
}

read_metabolon_sheets <- function(table, header, options) {
  features <- columns_after(table, header, 1)
  features <- features[column_kinds(table, header)[features] != "text"]
  parts <- read_tall(table, header, options, features, 1)
  samples <- metabolon_sheet(
    table,
    "^Sample Meta ?Data$",
    "PARENT_SAMPLE_NAME",
    parts$samples$sample
  )
  chemicals <- metabolon_sheet(table, "^Chemical Annotation$", "CHEM_ID", parts$features$feature)
  if (!is.null(samples)) {
    parts <- with_metadata(parts, samples, options)
  }
  if (!is.null(chemicals)) {
    parts$features$name <- missing_as_na(column_named(chemicals, "CHEMICAL_NAME") %||% "")
    parts <- with_feature_columns(parts, with_types(chemicals))
  }
  parts
}

# The rows for `keys` of another sheet of the workbook, without its empty columns; or NULL.
metabolon_sheet <- function(table, pattern, key, keys) {
  name <- setdiff(grep(pattern, table$sheets, ignore.case = TRUE, value = TRUE), table$sheet)
  if (length(name) == 0) {
    return(NULL)
  }
  sheet <- open_sheet(table, name[1])
  header <- find_row(sheet, key)
  if (is.na(header)) {
    fail("file", sprintf("%s has no column %s.", sheet$name, code(key)))
  }
  text <- read_text_table(sheet, header)
  column <- find_column(names(text), key)
  check_file_keys(text[[column]], attr(text, "lines"), sheet, code(key))
  rows <- match(keys, text[[column]])
  if (anyNA(rows)) {
    absent <- listed(quoted(keys[is.na(rows)]), 5)
    caution("unmatched", sprintf("%s has no row for %s.", sheet$name, absent))
  }
  columns <- lapply(text[-column], function(cells) replace(cells[rows], is.na(rows), ""))
  list2DF(Filter(function(cells) any(nzchar(cells)), columns), nrow = length(keys))
}
