# Sample metadata, from one table or several.

# The file with its `text`. A data frame keeps its own types.
open_metadata <- function(metadata, options) {
  optional <- function(error) {
    fail(c("empty", "file"), error$problem, error$hints, "Or leave `metadata` out.")
  }
  tryCatch(metadata_source(metadata, options), peakstats_error_empty = optional)
}

metadata_source <- function(metadata, options) {
  source <- open_table(metadata, "metadata", options)
  source$typed <- is.data.frame(metadata)
  if (source$typed) {
    source$text <- with_row_names(metadata)
    return(source)
  }
  header <- first_found(find_row(source, "filename"), find_header(source))
  text <- read_text_table(source, header)
  lines <- attr(text, "lines")
  kept <- seq_along(lines)
  if (length(lines) > 1 && is_units_row(source, header + 1)) {
    kept <- kept[-1]
    source$remarks <- c(source$remarks, units_remark(lines[1]))
  }
  source$lines <- lines[kept]
  source$text <- without_ontology(take_rows(text, kept))
  source
}

# Row names that are text become the first column.
with_row_names <- function(frame) {
  if (!is.character(attr(frame, "row.names"))) {
    return(plain_table(frame))
  }
  bind_distinct(data.frame(row_name = rownames(frame)), plain_table(frame))
}

add_metadata <- function(parts, options) {
  sources <- options$metadata
  # MetaboLights' assay and sample files need each other, so they are found unless others are given.
  places <- function(sources) {
    normalizePath(vapply(sources, function(source) paste(source$input$file), ""), mustWork = FALSE)
  }
  companions <- normalizePath(parts$companions %||% character())
  if (all(places(sources) %in% companions)) {
    sources <- c(sources, lapply(setdiff(companions, places(sources)), open_metadata, options))
  }
  columns <- unlist(lapply(sources, function(source) names(source$text)))
  # In a table with a row a sample, `key` may name one of its own columns.
  check_key(setdiff(options[["key"]], parts$key_column), columns)
  own <- parts$samples[-1]
  parts$samples <- parts$samples[1]
  reach <- vapply(sources, function(source) max(key_scores(source$text, parts$samples$sample)), 0)
  # The assay file names the samples, and the sample file is joined to it.
  assay <- places(sources) %in% companions[1]
  for (source in sources[order(!assay, -reach)]) {
    parts <- join_source(parts, source, own, options)
  }
  # MetaboAnalyst's label is a copy of one column of its metadata.
  copied <- names(own) == "Label" &
    vapply(
      own,
      function(label) {
        any(vapply(parts$samples, function(values) identical(as_key(values), as_key(label)), NA))
      },
      NA
    )
  parts$samples <- bind_distinct(parts$samples, own[!copied])
  parts
}

check_key <- function(key, columns) {
  if (!all(key %in% columns)) {
    fail(
      "argument",
      sprintf("`key` is %s, and the metadata has no such column.", quoted(key)),
      if (length(columns) > 0) sprintf("It has %s.", listed(code(columns)))
    )
  }
}

# `own` is the metadata that the table holds itself. It may have other names for the samples.
join_source <- function(parts, source, own, options) {
  text <- source$text
  samples <- parts$samples
  link <- if (!any(options[["key"]] %in% names(text))) {
    source_link(samples, own, text, parts$companions)
  }
  key <- link$column %||% choose_key(source, samples$sample, options[["key"]])
  keys <- as_key(text[[key]])
  values <- text[-key]
  if (!source$typed) {
    used <- nzchar(keys) & !unused_repeats(keys, link, samples$sample, parts$companions)
    noun <- if (is.null(link)) "file name" else "key"
    check_file_keys(keys[used], source$lines[used], source, noun)
    if (!is.null(link) && !is.null(parts$companions)) {
      warn_isa_conflicts(keys, values, as_key(link$keys), source$name)
    }
    keys[!used] <- ""
    typed <- typed_metadata(values, options$missing)
    values <- typed$values
    source$remarks <- c(source$remarks, typed$remarks)
  }
  table <- list2DF(c(rlang::set_names(list(keys), names(text)[key]), values))
  columns <- if (is.null(link)) {
    hints <- c(order_hint(text, samples$sample), if (isTRUE(parts$unsure)) layout_cure)
    join_metadata(samples$sample, table, source$name, hints)[-1]
  } else {
    linked_rows(samples$sample, link$keys, table, source$name)
  }
  parts$samples <- bind_distinct(samples, columns)
  add_input(
    parts,
    source,
    sprintf(
      "Metadata: %s from %s, joined on %s.",
      count_of(ncol(values), "column"),
      source$name,
      code(names(text)[key])
    )
  )
}

# The `column` of `text` that is joined to other metadata, with each sample's `keys` in it; or NULL
# if `text` names the samples itself.
source_link <- function(samples, own, text, isa_files) {
  if (!is.null(isa_files) && "Sample Name" %in% intersect(names(samples), names(text))) {
    return(list(column = match("Sample Name", names(text)), keys = samples[["Sample Name"]]))
  }
  for (any_name in c(FALSE, TRUE)) {
    known <- if (any_name) own else samples[-1]
    link <- find_link(known, text, samples$sample, any_name)
    if (!is.null(link)) {
      return(list(column = link$text, keys = known[[link$known]]))
    }
  }
}

linked_rows <- function(samples, keys, table, name) {
  rows <- match(as_key(keys), table[[1]], incomparables = c(NA, ""))
  if (anyNA(rows)) {
    caution(
      "unmatched",
      sprintf(
        "%s has no row for %s, kept with missing metadata: %s.",
        name,
        count_of(sum(is.na(rows)), "sample"),
        listed(quoted(samples[is.na(rows)]), 5)
      )
    )
  }
  take_rows(table[-1], rows)
}
