# Any other table of numbers, either way round or long: among them W4M's dataMatrix, SECIMTools'
# wide file, and the tables of MetaboAnalyst and QIIME 2. Nothing marks what is what, so the files
# `read-plain-*.R` work it out. The choices are all reported, and the doubtful ones as a warning.

format_plain <- list(
  title = "plain table",
  sign = "a header",
  own_top = TRUE,
  find = function(table) find_header(table),
  read = function(table, header, options) read_plain(table, options)
)

# MetaboAnalyst's one or two factors follow the sample names, and may be coded as numbers.
format_metaboanalyst <- list(
  title = "MetaboAnalyst",
  sign = "a header",
  own_top = TRUE,
  find = function(table) find_header(table),
  read = function(table, header, options) read_plain(table, c(options, list(labelled = TRUE)))
)

read_plain <- function(table, options) {
  refuse_annotations(table)
  view <- plain_view(table, options)
  table <- view$table
  long <- long_columns(view, options, table)
  if (!is.null(long)) {
    parts <- read_long(table, view$header, options, long, view$skip)
    return(with_measure(parts, long$measure, long$offered))
  }
  if (length(view$across) == 0) {
    separated <- "Cells must be separated by commas, semicolons or tabs."
    refuse_no_samples(table, c(if (length(view$names) == 1) separated, layout_cure))
  }
  way <- plain_orientation(view, options)
  block <- plain_block(view, way$samples_in, options)
  read <- if (way$samples_in == "rows") read_plain_rows else read_plain_columns
  parts <- read(view, block, options)
  parts$remarks <- c(
    sprintf("The samples are in %s: %s.", way$samples_in, from_to(parts$samples$sample)),
    top_remarks(view),
    parts$remarks
  )
  if (!is.null(block$measure)) {
    parts <- with_measure(parts, block$measure, block$offered)
  }
  check_some_number(parts$values, table)
  # If metadata then matches no sample, the orientation may be why.
  parts$unsure <- !is.null(way$doubt)
  warn_plain(view, way, c(block$doubts, parts$doubts), parts, options)
  parts
}

is_annotation_table <- function(table) {
  !is.na(first_found(find_row(table, "#Scan#"), find_row(table, c("molecularFormula", "adduct"))))
}

refuse_annotations <- function(table) {
  if (is_annotation_table(table)) {
    refuse_no_samples(table, "It holds library hits or a SIRIUS summary: give it as `annotations`.")
  }
}

# What is known of a table before its orientation is.
plain_view <- function(table, options) {
  top <- plain_top(table, options)
  header <- top$header
  table$columns <- top$cells[header, seq_len(top_width(table, top))]
  glance <- table_glance(table, header, top$skip)
  survey <- plain_survey(table, top, glance, options)
  headings <- plain_headings(top, survey$kinds, options)
  names <- table$columns <- headings$names

  first <- which(nzchar(names) | survey$kinds != "empty")[1]
  margin <- union(first, which(survey$kinds == "text" | may_be_key(names, options)))
  text <- if (all(margin %in% survey$read)) {
    survey$cells[match(margin, survey$read)]
  } else {
    peek_columns(table, header, margin, skip = top$skip)
  }
  view <- list(
    table = table,
    header = header,
    skip = top$skip,
    guessed = top$cells[top$guessed, first],
    units = if (length(top$units) > 0) list(line = top$units, cells = top$cells[top$units, ]),
    headings = headings,
    labels = names(headings$labels),
    names = names,
    edge = headings$edge,
    kinds = survey$kinds,
    numbers_in = survey$numbers,
    margin = margin,
    text = text,
    glance = glance,
    second = names[seq_along(names) > first & nzchar(names)][1]
  )
  with_sides(view, first, options)
}

may_be_key <- function(names, options) {
  keyed <- is_among(names, c(id_names, options$id, options[["samples"]][1])) | is_sample_key(names)
  keyed & !in_series(names)
}

# As `column_survey()`. A glance shows most columns to be numbers, so only the others are `read`,
# and their `cells` spare a second pass over the file.
plain_survey <- function(table, top, glance, options) {
  names <- table$columns
  unsure <- !colSums(!is.na(glance)) > 0.6 * nrow(glance) | may_be_key(names, options)
  # A separator at the end of each line makes a column that is not worth a look.
  trailing <- seq_along(names) > max(which(colSums(top$cells != "") > 0))
  read <- union(1, which(unsure & !trailing))
  if (length(read) > 40 || nrow(glance) < 40) {
    return(column_survey(table, top$header, top$skip))
  }
  cells <- peek_columns(table, top$header, read, skip = top$skip)
  kinds <- lapply(cells, cell_kinds, table$missing)
  count <- function(kind, others) {
    replace(rep(others, length(names)), read, vapply(kinds, function(own) sum(own == kind), 0))
  }
  counts <- list(numbers = count("number", 1) * !trailing, text = count("text", 0))
  c(counts, list(kinds = majority_kinds(counts), read = read, cells = cells))
}

# Label rows may reach further right than the header does.
top_width <- function(table, top) {
  labelled <- colSums(top$cells[top$labels, , drop = FALSE] != "") > 0
  max(length(header_names(table, top$header)), which(labelled))
}

# Adds the names `across` the numbers and `down` their side, and what `samples` chose among them.
with_sides <- function(view, first, options) {
  samples <- options[["samples"]]
  if (!is.null(samples)) {
    view$chosen <- chosen_columns(samples, view$names, view$table, unlist(view$text))
    view$named_rows <- if (is.null(view$chosen)) marked_utf8(samples)
  }
  view$measures <- if (is.null(view$chosen)) repeated_measures(view, options)
  numbers <- view$chosen %||% view$measures$columns %||% which(view$kinds != "text")
  view$block <- numbers[
    numbers > max(first, view$edge) & nzchar(view$names[numbers]) | !is.null(view$chosen)
  ]
  view$across <- names(view$measures$columns) %||% view$names[view$block]
  worded <- Filter(function(cells) any(cell_kinds(utils::head(cells, 50)) == "text"), view$text)
  down <- c(Filter(is_distinct, worded), view$text)[[1]]
  # A few thousand names say as much as all.
  view$down <- utils::head(down, max(2000, 4 * length(view$across)))
  view
}

from_to <- function(names) {
  names[c(1, length(names))] <- vapply(names[c(1, length(names))], shorten, "", 40)
  if (length(names) > 3) {
    paste(quoted(names[1]), "to", quoted(names[length(names)]))
  } else {
    listed(quoted(names))
  }
}

top_remarks <- function(view) {
  c(
    if (view$header > 1) sprintf("The header is line %d; see `header`.", view$header),
    if (!is.null(view$headings$source)) {
      sprintf("The columns have their names from the row %s.", code(view$headings$source))
    }
  )
}

warn_plain <- function(view, way, doubts, parts, options) {
  understood <- sprintf(
    "%s was read as %s (%s) and %s (%s).",
    view$table$name,
    count_of(nrow(parts$samples), "sample"),
    from_to(parts$samples$sample),
    count_of(nrow(parts$features), "feature"),
    from_to(parts$features$feature)
  )
  if (!is.null(way$doubt)) {
    cure <- "Say where they are, with `samples_in = \"columns\"` or `samples_in = \"rows\"`."
    caution("layout", understood, way$doubt, cure)
  }
  if (length(doubts) > 0) {
    caution("layout", understood, doubts, "Say which columns hold intensities, with `samples`.")
  }
  if (length(view$guessed) > 0 && !isTRUE(options$labelled)) {
    caution(
      "layout",
      understood,
      sprintf(
        "Taken for labels, as their numbers look like codes: %s.",
        listed(code(view$guessed))
      ),
      "If they are labels, give `format = \"metaboanalyst\"`.",
      "If not, give the line of the names as `header`."
    )
  }
}
