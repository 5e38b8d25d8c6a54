# Which column of a plain table names its rows.

# The `column` of ids among `candidates`, or NA to number the rows, with a `remark` if the choice is
# not the obvious one, and the `name` of a column that names compounds but cannot serve as ids.
plain_id <- function(view, candidates, options) {
  names <- view$names
  chosen <- chosen_id(view$table, names, options$id)
  candidates <- candidates[
    view$kinds[candidates] != "empty" | is_among(names[candidates], strict_id_names)
  ]
  if (!is.null(chosen) || length(candidates) == 0) {
    column <- chosen %||% NA_integer_
    return(list(column = column, remark = if (is.na(column)) numbered_remark))
  }
  first <- candidates[1]
  positions <- c(find_mz(names), find_rt(names))
  candidates <- c(first, setdiff(candidates[-1], positions))
  text <- margin_text(view, candidates)
  column <- first_id(names[candidates], text, !all(is.na(positions)))
  if (is.na(column)) {
    return(list(column = NA_integer_, name = names[first], remark = unfit_remark(names[first])))
  }
  column <- candidates[column]
  named_as_key <- is_nameless(names[column]) || is_among(names[column], id_names)
  obvious <- column == first && (view$kinds[column] != "numbers" || named_as_key)
  list(
    column = column,
    remark = if (!obvious) sprintf("The ids are in %s; see `id`.", code(names[column]))
  )
}

numbered_remark <- "There are no ids, so the features are numbered."

unfit_remark <- function(name) {
  sprintf("%s has gaps or repeats, so the features are numbered; see `id`.", code(name))
}

# The cells of `columns`, most of which the view has read already.
margin_text <- function(view, columns) {
  if (all(columns %in% view$margin)) {
    return(as.list(view$text)[match(columns, view$margin)])
  }
  as.list(peek_columns(view$table, view$header, columns, skip = view$skip))
}

# The first column, unless it is row numbers before a named id, or cannot serve and is not meant to.
first_id <- function(names, text, has_position) {
  cells <- text[[1]]
  distinct <- vapply(text, is_distinct, NA)
  if (is_nameless(names[1])) {
    numbered <- all(cells == seq_along(cells)) || all(cells == seq_along(cells) - 1L)
    return(1 + isTRUE(all(numbered, is_among(names[2], id_names), distinct[2])))
  }
  if (distinct[1] || is_among(names[1], strict_id_names)) {
    return(1)
  }
  # One or two repeats are a fault in a column of ids. Many show that it is not one.
  many <- sum(duplicated(cells) | !nzchar(cells)) > max(2, length(cells) / 10)
  if (!is_among(names[1], compound_names)) {
    return(if (many) c(which(distinct), NA)[1] else 1)
  }
  # Compounds of one name are different features only if something else tells them apart.
  apart <- c(has_position, !anyDuplicated(list2DF(unname(text))), is_distinct(cells[nzchar(cells)]))
  ids <- which(distinct & (is_among(names, strict_id_names) | says(names, "id")))
  c(ids, if (any(apart, many)) NA, 1)[1]
}

# The columns that may name the samples, as `read_tall()` takes them.
plain_sample_keys <- function(view, others, first, options) {
  names <- view$names
  chosen <- chosen_id(view$table, names, options$id) %||%
    stats::na.omit(find_column(replace(names, -others, ""), options[["key"]]))
  if (length(chosen) > 0) {
    return(chosen)
  }
  others <- others[!(is_nameless(names[others]) & view$kinds[others] == "empty")]
  first <- c(first, others)[1]
  named <- others[order(match(plain_name(names[others]), plain_name(sample_keys)), na.last = NA)]
  named <- c(named, others[is_sample_key(names[others]) | is_among(names[others], c("id", "name"))])
  if (is_nameless(names[first]) && any(is_among(names[named], sample_keys))) {
    return(named)
  }
  cells <- margin_text(view, stats::na.omit(first))
  groups <- length(cells) > 0 && sum(duplicated(cells[[1]])) > max(2, length(cells[[1]]) / 2)
  unique(c(first, named, if (groups) others[view$kinds[others] == "text"]))
}
