# The formats of feature tables, and what their readers share.
#
# A format is a file `read-format-*.R` with a list of:
#   title   its name in messages
#   sign    what marks it, for the error when it is asked for and not found
#   find    function(table): the row of its header, or NA if the table is of another format
#   read    function(table, header, options): a list of `values` (samples by features), `samples`,
#           `features`, perhaps `remarks`, and `rt_unit` if the format has a convention
#   own_top   TRUE if `read` finds the header, and any units below it, by itself
#   sections  TRUE if the file has other things than the table, so that none is a footnote
#
# `read_wide()`, `read_tall()` and `read_long()` do the reading, by where the samples are.

# In the order in which they are tried. Any table is a plain one, so the last must be asked for.
table_formats <- function() {
  list(
    mztab = format_mztab,
    mwtab = format_mwtab,
    openms = format_openms,
    msdial = format_msdial,
    progenesis = format_progenesis,
    metaboscape = format_metaboscape,
    metabolights = format_metabolights,
    xcms = format_xcms,
    mzmine = format_mzmine,
    mzmine_modular = format_mzmine_modular,
    compound_discoverer = format_compound_discoverer,
    asari = format_asari,
    elmaven = format_elmaven,
    skyline = format_skyline,
    masshunter = format_masshunter,
    biocrates = format_biocrates,
    metabolon = format_metabolon,
    notame = format_notame,
    plain = format_plain,
    metaboanalyst = format_metaboanalyst
  )
}

# Other names that `format` takes.
format_aliases <- c(
  gnps = "mzmine",
  csv = "plain",
  w4m = "plain",
  secim = "plain",
  qiime2 = "plain"
)

read_feature_table <- function(table, format, options) {
  formats <- table_formats()
  if (format %in% names(format_aliases)) {
    format <- format_aliases[[format]]
  }
  if (length(c(options[["samples"]], options$header)) > 0) {
    format <- format_by_hand(format)
  }
  if (format != "auto") {
    formats <- formats[c(format, if (format == "mzmine") "mzmine_modular")]
  }
  for (name in names(formats)) {
    header <- formats[[name]]$find(table)
    if (!is.na(header)) {
      parts <- read_as(formats[[name]], table, header, options)
      return(c(parts, list(format = name, title = formats[[name]]$title)))
    }
  }
  fail(
    "file",
    sprintf(
      "%s is not in the format %s: it lacks %s.",
      table$name,
      quoted(format),
      formats[[1]]$sign
    ),
    "Leave `format` out to have it recognised."
  )
}

read_as <- function(format, table, header, options) {
  if (!isTRUE(format$sections)) {
    table <- without_footnotes(table)
  }
  table$units <- if (!isTRUE(format$own_top) && is_units_row(table, header + 1)) header + 1
  parts <- format$read(table, header, options)
  warn_all_zero(parts$values, table)
  check_measure_used(options$measure, parts, table)
  units <- if (!is.null(table$units)) units_remark(table$units)
  with_remarks(parts, c(units, footnote_remark(table), empty_remark(parts)))
}

# Headings such as "Amino acids" have a row and no numbers, as has a note right below the table.
empty_remark <- function(parts) {
  open <- which(is.na(parts$values[1, ]))
  empty <- open[colSums(!is.na(parts$values[, open, drop = FALSE])) == 0]
  open <- which(is.na(parts$values[, 1]))
  absent <- open[rowSums(!is.na(parts$values[open, , drop = FALSE])) == 0]
  names <- list(Samples = parts$samples$sample[absent], Features = parts$features$feature[empty])
  names <- Filter(length, names)
  shown <- vapply(names, function(names) listed(quoted(names), 3), "")
  sprintf("%s without any value: %s.", names(shown), shown)
}

# `samples` and `header` describe a plain table.
format_by_hand <- function(format) {
  if (!format %in% c("auto", "plain", "metaboanalyst")) {
    fail(
      "argument",
      sprintf("The format %s has its own header and samples.", quoted(format)),
      "Leave out `format` to use `samples` or `header`."
    )
  }
  if (format == "auto") "plain" else format
}

# The remarks of a reader, whose parts may have some already.
with_remarks <- function(parts, ...) {
  parts$remarks <- c(parts$remarks, ...)
  parts
}

missing_as_na <- function(cells, missing = missing_words) replace(cells, cells %in% missing, NA)

refuse_no_samples <- function(table, cure) {
  fail(
    "file",
    sprintf("%s has no intensity columns.", table$name),
    cure,
    "The feature table comes first, and the metadata second."
  )
}

# The column that the user named as `id`; NA for "none".
chosen_id <- function(table, names, id) {
  if (is.null(id)) {
    return(NULL)
  }
  position <- find_column(names, id)
  if (is.na(position) && id != "none") {
    fail(
      "argument",
      sprintf("%s has no column %s.", table$name, code(id)),
      sprintf("Did you mean %s?", listed(code(nearest(id, names[!is.na(names)])), last = "or"))
    )
  }
  position
}

# The first of `columns` whose cells are all there and all differ, or NA.
distinct_column <- function(table, header, columns, ...) {
  columns <- columns[!is.na(columns)]
  if (length(columns) == 0) {
    return(NA_integer_)
  }
  text <- peek_columns(table, header, columns, ...)
  columns[vapply(text, is_distinct, NA)][1]
}

is_distinct <- function(cells) all(nzchar(cells)) && !anyDuplicated(cells)

# Names that occur again get a number. Gives the `names`, and a `remark` if any did.
numbered_names <- function(names) {
  numbered <- distinct_names(names)
  again <- numbered[duplicated(names)]
  list(
    names = numbered,
    remark = if (length(again) > 0) {
      sprintf("Names that occur again were numbered: %s.", listed(quoted(again), 3))
    }
  )
}

# Merged cells leave their text in the first of their columns.
fill_forward <- function(cells) {
  c("", cells)[cummax(seq_along(cells) * (!cells %in% c("", NA))) + 1]
}

# The named columns to the right of column `last`, as `read_wide()` takes them.
columns_after <- function(table, header, last, is_named = Negate(is_nameless)) {
  names <- header_names(table, header)
  columns <- which(seq_along(names) > last & is_named(names))
  rlang::set_names(columns, names[columns])
}

# The columns of numbers to the right of all that are `known`.
numbers_after <- function(table, header, known, skip = header) {
  names <- header_names(table, header)
  kinds <- column_kinds(table, header, skip)
  # A sample may be called as one of them, so each counts where it first stands.
  own <- match(plain_name(known), plain_name(names))
  columns <- columns_after(table, header, 0)
  columns <- columns[!columns %in% own & (kinds[columns] != "text" | is_file_name(names(columns)))]
  # People do move columns about.
  after <- columns > max(own, na.rm = TRUE)
  columns[after | !any(after)]
}

# Adds metadata that the table itself holds: a list of text, one value a sample.
with_metadata <- function(parts, columns, options) {
  text <- list2DF(columns, nrow = nrow(parts$samples))
  typed <- typed_metadata(text, options$missing)
  parts$samples <- bind_distinct(parts$samples, typed$values)
  with_remarks(parts, typed$remarks)
}
