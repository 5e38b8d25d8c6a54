# The top of a plain table: its header, and the rows above and below it that describe its columns.
#
#   Experiment 7                                a title
#           Group   wt   wt   ko                a label row above the header
#   id      mz      a    b    c                 the header
#   Batch           1    2    1                 a label row below it
#   f1      101.1   500  600  700               the body

# Gives `header`, `skip` (the last row above the body), `labels` (the other rows that may describe
# columns), `units` (a row of them), `guessed` (labels that only their values suggest) and the
# `cells` of all those rows.
plain_top <- function(table, options) {
  first <- options$header %||% find_header(table)
  filled <- which(vapply(table$head, function(row) any(nzchar(row)), NA))
  if (!first %in% filled) {
    fail("argument", sprintf("`header` is %d, and that line of %s is empty.", first, table$name))
  }
  below <- filled[filled > first]
  if (length(below) == 0) {
    refuse_no_rows(table)
  }
  grid <- head_grid(table, first, below)
  upper <- upper_labels(grid, first, filled)
  # Where no row of the top is full, the first full one is already data.
  if (is.null(options$header) && length(upper) > 0 && is_data_row(grid, first)) {
    first <- upper[1]
    below <- filled[filled > first]
    upper <- NULL
  }
  lower <- lower_labels(grid, first, below, options)
  rows <- c(first, lower$rows)
  header <- options$header %||% choose_header(grid, rows)
  units <- Filter(function(row) row > header && is_units_row(table, row), rows)
  list(
    header = header,
    skip = max(rows),
    labels = setdiff(c(upper, rows), c(header, units)),
    units = units[1][length(units) > 0],
    guessed = lower$guessed,
    cells = grid$all
  )
}

# The first rows as a matrix. A few hundred columns show the layout of a table of any width.
head_grid <- function(table, first, below) {
  head <- replace(table$head, first, list(header_names(table, first)))
  width <- max(lengths(head))
  all <- do.call(rbind, lapply(head, function(row) c(row, character(width - length(row)))))
  cells <- all[, seq_len(min(width, 300)), drop = FALSE]
  kinds <- matrix(cell_kinds(cells, table$missing), nrow(cells))
  body <- kinds[below, , drop = FALSE]
  # In a short table the labels may outnumber the values, but they are never last.
  last <- apply(body, 2, function(kinds) utils::tail(c("gap", kinds[kinds != "gap"]), 1))
  numeric <- last == "number" | colSums(body == "number") > colSums(body == "text")
  starts <- apply(cells, 1, function(row) c(which(nzchar(row)), NA)[1])
  list(
    all = all,
    cells = cells,
    kinds = kinds,
    numeric = numeric,
    starts = starts,
    margin = min(starts[c(first, below)])
  )
}

# The rows between the first full one and the body. They end with the last that is plainly no data.
lower_labels <- function(grid, first, below, options) {
  candidates <- utils::head(below, -1)
  roles <- character()
  for (row in candidates) {
    role <- row_role(grid, row, first, options)
    if (role == "data" || sum(roles == "codes") > 3) {
      break
    }
    roles <- c(roles, role)
  }
  sure <- max(0, which(roles == "label"))
  coded <- sure + sum(cumprod(roles[seq_along(roles) > sure] == "codes"))
  body <- below[seq_along(below) > coded]
  last <- if ((coded - sure) %in% 1:2 && codes_stand_out(grid, body, options)) coded else sure
  rows <- candidates[seq_len(last)]
  list(rows = rows, guessed = rows[roles[seq_len(last)] == "codes"])
}

# Codes such as 0 and 1 that no other label follows are labels if no row of the body is like them.
codes_stand_out <- function(grid, body, options) {
  shown <- all(is.null(options$header), length(body) >= 5, sum(grid$numeric) >= 6)
  (isTRUE(options$labelled) || shown) && !any(vapply(body, is_coded_row, NA, grid = grid))
}

is_data_row <- function(grid, row) {
  name <- grid$cells[row, grid$starts[row]]
  grid$starts[row] == grid$margin &&
    !any(grid$kinds[row, grid$numeric] == "text") &&
    !is_among(name, id_names) &&
    !is_sample_key(name)
}

# "label" or "data", or what could be either: "codes" or "open".
row_role <- function(grid, row, first, options) {
  kinds <- grid$kinds[row, grid$numeric]
  words <- sum(kinds == "text")
  numbers <- sum(kinds == "number")
  start <- grid$starts[row]
  name <- grid$cells[row, start]
  indented <- start > grid$margin
  # "f0" above "f1" is a feature, whatever its cells hold.
  later <- grid$cells[-seq_len(row), grid$margin]
  serial <- all(grepl("[0-9]", name), name_pattern(name) %in% name_pattern(later), !indented)
  signs <- c(
    data = any(name %in% options$feature_keys, serial & numbers + words > 0),
    label = words >= max(2, length(kinds) / 2, 4 * numbers),
    label = is_named_label(grid, row, first),
    label = indented & numbers == 0,
    open = numbers == 0 | indented & grid$kinds[row, start] == "text",
    codes = is_coded_row(row, grid),
    data = TRUE
  )
  names(signs)[which.max(signs)]
}

# Whether a row is known by its name, or is the header below rows that leave the corner empty.
is_named_label <- function(grid, row, first) {
  start <- grid$starts[row]
  name <- grid$cells[row, start]
  wordy <- grid$kinds[row, ] == "text"
  if (!wordy[start]) {
    return(FALSE)
  }
  indented <- grid$starts[first] > start
  is_among(name, c(sample_number_names, id_names, "unit", "units")) ||
    is_label_name(name, grid$cells[-seq_len(row), start]) ||
    indented && any(wordy & grid$numeric) && !any(grid$kinds[row, ] == "number")
}

# Every word of the name must be a known one, since a row of data may be called "Patient A".
is_label_name <- function(name, later) {
  words <- strsplit(spaced(sub("\\s*[[(].*", "", name)), " ")[[1]]
  fillers <- c("run", "body", "point", "number", "no", "of", "at", "collection", "sampling")
  fillers <- c(fillers, "tissue", "wet", "dry", "fresh", "initial", "final")
  known <- says(words, sample_words)
  (any(known) && all(known | words %in% fillers) || describes_features(name)) &&
    !name_pattern(name) %in% name_pattern(later)
}

is_coded_row <- function(row, grid) {
  columns <- grid$numeric & seq_along(grid$numeric) > grid$starts[row]
  is_coded(rs_parse_numbers(grid$cells[row, columns & nzchar(grid$cells[row, ])]))
}

# Whether numbers look like the codes of groups, or like an order.
is_coded <- function(values) {
  if (length(values) < 4 || anyNA(values) || any(values != round(values) | abs(values) > 1000)) {
    return(FALSE)
  }
  counts <- tabulate(match(values, unique(values)))
  length(counts) > 1 &&
    all(counts > 1) ||
    length(values) >= 6 && setequal(values, seq_along(values))
}

# Which of the top `rows` names the columns of the margin.
choose_header <- function(grid, rows) {
  edge <- grid$starts[rows[1]]
  margins <- rowSums(grid$cells[rows, seq_len(edge), drop = FALSE] != "")
  name <- grid$cells[rows[1], edge]
  # Whether the first row starts with its own name, and not with that of a sample.
  named <- !grid$numeric[edge] ||
    is_sample_key(name) ||
    is_label_name(name, grid$cells[rows[1], -edge])
  if (edge > grid$margin + !named && max(margins) > 1 + !named) {
    return(rows[which.max(margins)])
  }
  # A header that leaves the names to a row above has nothing, or a measure, below all of them.
  block <- seq_along(grid$numeric) > edge & nzchar(grid$cells[rows[1], ])
  is_bare <- function(row) {
    all(!nzchar(grid$cells[row, block]) | !is.na(measure_of(grid$cells[row, block])))
  }
  bare <- Filter(is_bare, rows[-1])
  if (all(edge > grid$margin, named, length(bare) > 0)) {
    return(bare[length(bare)])
  }
  score <- function(row) {
    cells <- grid$cells[row, ]
    known <- is_among(cells, c(id_names, mz_names, rt_names)) | is_sample_key(cells)
    described <- nzchar(cells) & !grid$numeric & seq_along(cells) > grid$margin
    sum(known) + sum(described) + is_distinct(cells[grid$numeric])
  }
  rows[which.max(vapply(rows, score, 0))]
}

# The rows just above the first full one that have cells over its numbers, which a title has not.
upper_labels <- function(grid, first, filled) {
  is_label <- function(row) {
    over <- sum(nzchar(grid$cells[row, grid$numeric]))
    indented <- grid$starts[row] > grid$margin
    name <- grid$cells[row, grid$starts[row]]
    over >= 2 && (indented || is_label_name(name, NULL) || over >= max(4, sum(grid$numeric) / 2))
  }
  above <- filled[filled < first & !is.na(grid$starts[filled])]
  above[vapply(above, is_label, NA)]
}
