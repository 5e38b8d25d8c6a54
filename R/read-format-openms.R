# OpenMS consensus text. The first cell of a row says what it is: `MAP` rows are the samples and
# `CONSENSUS` rows the features, with `#MAP` and `#CONSENSUS` as their headers.

format_openms <- list(
  title = "OpenMS",
  sign = "a row `#CONSENSUS`",
  sections = TRUE,
  find = function(table) find_row(table, c("#CONSENSUS", "mz_cf")),
  read = function(table, header, options) {
    labels <- toupper(row_labels(table))
    if (!all(c("#MAP", "MAP") %in% labels)) {
      fail(
        "file",
        sprintf("%s has no `MAP` rows to name its samples.", table$name),
        "Export it again."
      )
    }
    maps <- read_text_table(table, match("#MAP", labels), which(labels == "MAP"))
    names <- header_names(table, header)
    samples <- grep("^intensity_[0-9]+$", names, ignore.case = TRUE)
    index <- sub(".*_", "", names[samples])
    files <- sub("^.*[/\\\\]", "", column_named(maps, "filename"))[match(
      index,
      column_named(maps, "id")
    )]
    names(samples) <- ifelse(is.na(files) | !nzchar(files), paste0("map_", index), files)
    per_map <- grep("^(rt|mz|intensity|charge|width|quality)_[0-9]+$", names, ignore.case = TRUE)
    parts <- read_wide(
      table,
      header,
      options,
      samples,
      "ID",
      "mz_cf",
      "rt_cf",
      ignore = c(find_column(names, "#CONSENSUS"), per_map),
      rows = which(labels == "CONSENSUS")
    )
    c(parts, list(rt_unit = "seconds"))
  }
)
