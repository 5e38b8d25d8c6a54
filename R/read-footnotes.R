# Notes below a table: rows with a single cell of text each, after an empty row.

# The table without them. Its `footnote` is the first.
without_footnotes <- function(table) {
  size <- length(table$bytes)
  from <- max(1, size - 2e4)
  last <- table$bytes[from:size]
  breaks <- from - 1 + which(last == 10 | last == 13)
  # A line ends at the line feed that follows a carriage return.
  ends <- breaks[table$bytes[breaks] != 13 | table$bytes[breaks + 1] != 10]
  ends <- utils::tail(union(ends, size), 21)
  lines <- Map(function(start, end) table$bytes[start:end], utils::head(ends, -1) + 1, ends[-1])
  cells <- lapply(lines, function(line) {
    row <- core(rs_table_rows, line, separator = table$separator, rows = 1L)[[1]]
    row[nzchar(row)]
  })
  is_note <- vapply(cells, function(row) length(row) == 0 || identical(cell_kinds(row), "text"), NA)
  # A lone quotation mark closes a cell of several lines.
  closed <- vapply(lines, function(line) sum(line == charToRaw("\"")) %% 2 == 0, NA)
  end <- at_end(is_note & closed)
  gap <- which(end & lengths(cells) == 0)[1]
  notes <- unlist(cells[which(seq_along(cells) > gap)])
  if (length(notes) == 0) {
    return(table)
  }
  table$bytes <- table$bytes[seq_len(ends[gap])]
  table$footnote <- notes[1]
  with_head(table, table_rows(table, seq_along(table$head)))
}

footnote_remark <- function(table) {
  if (!is.null(table$footnote)) {
    sprintf("The notes below the table were skipped: %s.", quoted(shorten(table$footnote, 40)))
  }
}
