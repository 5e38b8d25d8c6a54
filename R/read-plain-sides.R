# Reading a plain table once its layout is known, with the samples in columns or in rows.

read_plain_columns <- function(view, block, options) {
  table <- view$table
  names <- view$names
  others <- setdiff(
    which(!(is_nameless(names) & view$kinds == "empty")),
    c(block$columns, block$ignore)
  )
  others <- union(intersect(block$key, others), others)
  id <- plain_id(view, others, options)
  samples <- plain_sample_names(block$columns[!block$columns %in% id$column], view)
  free <- replace(names, !seq_along(names) %in% others, "")
  position <- c(mz = first_found(find_mz(free), find_column(free, options$mz)), rt = find_rt(free))
  read <- function(mixed) {
    read_plain_body(view, samples$columns, id, position, mixed, block$ignore, options)
  }
  # A column of m/z may have cells that list several. They are rare, so they are sought on a fault.
  parts <- tryCatch(read(FALSE), peakstats_error_file = function(error) {
    mixed <- (column_survey(table, view$header, view$skip)$text[position] > 0) %in% TRUE
    if (any(mixed)) read(mixed) else stop(error)
  })
  labels <- c(block_labels(view$headings, samples$columns), samples$labels)
  parts <- without_last_labels(with_metadata(parts, labels, options))
  parts$rt_column <- paste(parts$rt_column, view$units$cells[position["rt"]])
  # Numbers under a heading like the samples' are no ids, unless the user says so.
  akin <- view$kinds[id$column] %in%
    "numbers" &
    is.null(options$id) &
    grepl("[0-9]", names[id$column]) &
    name_pattern(names[id$column]) %in% name_pattern(parts$samples$sample)
  parts$doubts <- c(samples$doubt, if (akin) doubt_about(names[id$column], "Taken for the ids"))
  check_has_header(parts, names[id$column], view, options)
  others <- setdiff(others, id$column)
  with_remarks(
    parts,
    if (!is.null(view$units)) units_remark(view$units$line),
    id$remark,
    samples$remark,
    if (length(others) > 0) sprintf("Not samples: %s.", listed(code(names[others]))),
    if (length(block$ignore) > 0) sprintf("Other measures: %s.", not_kept(names[block$ignore]))
  )
}

# A column of `position` with a usual name becomes `mz` or `rt`. Any other is also kept as it is.
read_plain_body <- function(view, samples, id, position, mixed, ignore, options) {
  names <- rlang::set_names(view$names[position], names(position))
  usual <- is_among(names, c(mz_names, rt_names)) & !mixed
  parts <- read_wide(
    view$table,
    view$header,
    options,
    samples,
    id$column,
    if (usual[1]) names[1],
    if (usual[2]) names[2],
    c(compound_names[1:5], id$name),
    ignore = ignore,
    cure = "Each sample needs a column of numbers below its name; see `samples` and `header`.",
    skip = view$skip
  )
  for (standard in names(position)[!usual & view$kinds[position] %in% "numbers"]) {
    parts <- with_plain_position(parts, standard, names[[standard]], view$table)
  }
  parts
}

# A first line of a compound and its numbers is data.
check_has_header <- function(parts, corner, view, options) {
  numbers <- all(cell_kinds(parts$samples$sample) == "number")
  if (!numbers) {
    return(invisible())
  }
  feature <- looks_chemical(corner) |
    grepl("[0-9]", corner) & name_pattern(corner) %in% name_pattern(parts$features$feature)
  if (feature && is.null(options$header)) {
    fail(
      "file",
      sprintf(
        "%s seems to have no header: line %d holds a feature's numbers.",
        view$table$name,
        view$header
      ),
      "Add a line that names the samples. If those numbers are their names, give `header`."
    )
  }
}

with_plain_position <- function(parts, standard, column, table) {
  # A column of m/z can be the id as well.
  if (is.null(parts$features[[column]])) {
    parts$features[[column]] <- parts$features$feature
  }
  with_listed_position(parts, standard, column, table)
}

# Sample names must differ, except those of blanks and QCs, and those of groups, which all repeat.
plain_sample_names <- function(columns, view) {
  names <- sub(" Peak (area|height)$", "", names(columns), ignore.case = TRUE)
  names[is_nameless(names)] <- ""
  repeated <- unique(names[duplicated(names)])
  grouped <- all(is_repeated(names)) && !anyDuplicated(rle(names)$values)
  expected <- any(grouped, all(is_control_name(repeated)), !is.null(view$chosen))
  if (length(repeated) == 0 || !all(nzchar(names), expected)) {
    return(list(columns = rlang::set_names(columns, names)))
  }
  numbered <- numbered_names(names)
  list(
    columns = rlang::set_names(columns, numbered$names),
    labels = if (grouped) list(Label = names),
    remark = numbered$remark,
    doubt = if (grouped && is.null(view$chosen)) "Its headings repeat, and were taken for groups."
  )
}

read_plain_rows <- function(view, block, options) {
  table <- view$table
  names <- view$names
  others <- setdiff(seq_along(names), c(block$columns, block$ignore))
  parts <- read_tall(
    table,
    view$header,
    options,
    block$columns,
    plain_sample_keys(view, others, block$key, options),
    block$ignore,
    skip = view$skip
  )
  labels <- block_labels(view$headings, block$columns)
  labels$unit <- view$units$cells[block$columns]
  parts <- with_feature_rows(with_position_rows(parts), labels)
  if (!is.null(view$named_rows)) {
    parts <- only_named_samples(parts, view$named_rows)
  }
  with_remarks(
    parts,
    sprintf("The intensities are in %s.", from_to(parts$features$feature)),
    if (length(block$ignore) > 0) sprintf("Other measures: %s.", not_kept(names[block$ignore]))
  )
}

# Rows called `mz` or `rt` describe the features, and so do last rows such as `Mean` and `LOD`.
with_position_rows <- function(parts) {
  keys <- parts$samples$sample
  position <- c(mz = find_column(keys, mz_names), rt = find_column(keys, rt_names))
  about <- "^(mean|average|median|sd|stdev|sem|cv|rsd|min|max|l?lo[dq]|uloq)$"
  last <- which(at_end(grepl(about, squeezed(keys))) & !all(grepl(about, squeezed(keys))))
  rows <- c(position[!is.na(position)], rlang::set_names(last, keys[last]))
  if (length(rows) == 0) {
    return(parts)
  }
  values <- matrix_columns(t(parts$values[rows, , drop = FALSE]), names(rows))
  parts$features <- bind_distinct(parts$features, values)
  parts$rt_column <- keys[position["rt"]]
  with_remarks(
    without_rows(parts, rows),
    if (length(last) > 0) sprintf("Not samples: the rows %s.", listed(code(keys[last])))
  )
}

# Last rows such as `Batch` describe the samples.
without_last_labels <- function(parts) {
  ids <- parts$features$feature
  last <- utils::tail(seq_along(ids)[-1], 10)
  labels <- vapply(ids[last], function(id) !grepl("[0-9]", id) && is_label_name(id, NULL), NA)
  labels <- labels & !describes_features(ids[last])
  as_metadata_rows(parts, last[at_end(labels)], "Rows that describe the samples")
}

without_rows <- function(parts, rows) {
  kept <- setdiff(seq_len(nrow(parts$samples)), rows)
  parts$values <- parts$values[kept, , drop = FALSE]
  parts$samples <- take_rows(parts$samples, kept)
  parts
}

only_named_samples <- function(parts, samples) {
  named <- Reduce(`|`, lapply(parts$samples, function(cells) as_key(cells) %in% samples))
  with_remarks(
    without_rows(parts, which(!named)),
    if (!all(named)) {
      sprintf(
        "Not among `samples`, and left out: %s.",
        listed(quoted(parts$samples$sample[!named]))
      )
    }
  )
}
