# Which columns of a plain table hold intensities. Each way gives the `columns`, named by sample or
# feature, and perhaps those to `ignore`, and `doubts` for the user.

# By the first that applies: the user's choice, measures that repeat, or names and cells.
plain_block <- function(view, samples_in, options) {
  if (!is.null(view$chosen)) {
    return(list(columns = rlang::set_names(view$chosen, view$names[view$chosen])))
  }
  if (!is.null(view$measures)) {
    return(view$measures)
  }
  find <- if (samples_in == "rows") feature_block else sample_block
  block <- find(view, options)
  block$columns <- rlang::set_names(block$columns, view$names[block$columns])
  block
}

# The columns that `samples` names, numbers or matches; NULL if it names rows.
chosen_columns <- function(samples, names, table, rows = NULL) {
  if (is.numeric(samples)) {
    if (!all(samples %in% seq_along(names))) {
      fail("argument", sprintf("`samples` must be among the %d columns.", length(names)))
    }
    return(as.integer(unique(samples)))
  }
  samples <- marked_utf8(samples)
  if (all(samples %in% names)) {
    return(which(names %in% samples))
  }
  if (all(samples %in% rows)) {
    return(NULL)
  }
  found <- if (length(samples) == 1) {
    tryCatch(suppressWarnings(grep(samples, names)), error = function(error) NULL)
  }
  if (length(found) == 0) {
    absent <- setdiff(samples, names)[1]
    fail(
      "argument",
      sprintf("%s has no column %s.", table$name, code(absent)),
      sprintf("Did you mean %s?", listed(code(nearest(absent, names[nzchar(names)])), last = "or")),
      "If the names are in another line, give its number as `header`."
    )
  }
  found
}

# `samples` as it is typed outside R. Words such as "3" and "5:20" are the numbers of columns, and
# any others their names.
typed_columns <- function(words) {
  if (!all(grepl("^[0-9]{1,7}(:[0-9]{1,7})?$", words))) {
    return(marked_utf8(words))
  }
  ends <- lapply(strsplit(words, ":", fixed = TRUE), as.integer)
  unlist(lapply(ends, function(range) seq(range[1], range[length(range)])))
}

# The intensity columns of a table that has several measures for each sample or feature, or NULL.
repeated_measures <- function(view, options) {
  measures <- split_measures(view$names)
  measures <- measures[measures$stem %in% measures$stem[!is.na(measures$measure)], ]
  # "Pea boiled" beside "Pea raw" is a sample. A measure has numbers of another size, or none.
  levels <- colMeans(positive_logs(view$glance[, measures$column, drop = FALSE]), na.rm = TRUE)
  unknown <- !nzchar(measures$word)
  gap <- mean(levels[unknown], na.rm = TRUE) - mean(levels[!is.na(measures$measure)], na.rm = TRUE)
  measures <- measures[!unknown | !isTRUE(abs(gap) < 1.5), ]
  repeated <- unique(measures$stem[duplicated(measures$stem)])
  # Metadata that names the columns themselves shows them to be samples.
  others <- measures$column[duplicated(measures$stem) & !is_file_name(measures$stem)]
  if (length(repeated) < 2 || any(in_metadata(view$names, options)[others])) {
    return(NULL)
  }
  block <- measure_columns(measures, options, view$table)
  rest <- setdiff(which(view$kinds == "numbers"), measures$column)
  rest <- rest[is_control_name(view$names[rest]) & !is_summary_name(view$names[rest])]
  c(
    block,
    list(doubts = doubt_about(view$names[rest], "Taken for no samples, for want of a measure"))
  )
}

doubt_about <- function(names, text) {
  if (length(names) > 0) sprintf("%s: %s.", text, listed(code(names), 5))
}

# Columns of numbers, unless their name says otherwise or they are a few that stand before a column
# of text. Those that are `certain` always count. With `key_given`, the user has said where the key
# is, or that there is none.
number_columns <- function(view, certain, described, keys, needs_key = TRUE, key_given = FALSE) {
  names <- view$names
  kinds <- view$kinds
  blank_notes <- kinds == "empty" & (is_among(names, id_names) | says(names, note_words))
  described <- described | seq_along(names) <= view$edge | blank_notes
  used <- which(!(is_nameless(names) & kinds == "empty"))
  number <- (kinds != "text" & !described | certain)[used]
  # The first column is the key, unless it is named numbers and another is called one of `keys`.
  # If it is named as one of a series, that other may be numbers too, or be left to the user.
  named <- is_among(names[used], keys)
  serial <- in_series(names, 2)[used[1]]
  fit <- kinds[used] == "text" | kinds[used] == "numbers" & serial
  movable <- kinds[used[1]] == "numbers" & number[1] & !is_nameless(names[used[1]]) & !named[1]
  keyless <- movable & (key_given & serial | !needs_key & certain[used[1]])
  key <- utils::head(c(which(named & fit & movable), if (!keyless) 1), 1)
  number[key] <- FALSE
  runs <- rle(number)
  before_text <- c(kinds[used][cumsum(runs$lengths) + 1] %in% "text")
  few <- runs$values &
    before_text &
    runs$lengths <= 3 &
    runs$lengths < max(0, runs$lengths[runs$values]) / 2
  few <- rep(few, runs$lengths)
  # Those that are named like the rest are of the rest, and a column of text among them is a fault.
  akin <- function(names) {
    grepl("[0-9]", names) &
      name_pattern(names) %in% name_pattern(view$names[used[number & !few]]) |
      needs_key & looks_chemical(names)
  }
  columns <- used[number & (certain[used] | !few | akin(names[used]))]
  stray <- setdiff(which(kinds == "text" & akin(names)), used[key])
  stray <- stray[stray > min(columns, Inf) | view$numbers_in[stray] > 0]
  doubts <- doubt_about(names[stray], "Taken for no intensities, as most of their cells are text")
  list(columns = columns, key = used[key], doubts = doubts)
}

note_words <- c(
  "notes?",
  "comments?",
  "remarks?",
  "identification",
  "description",
  "tags?",
  "flags?"
)

# With the samples in columns: those that behave like one another.
sample_block <- function(view, options) {
  names <- view$names
  certain <- in_metadata(names, options) & view$kinds != "text" | is_file_name(names)
  described <- is_among(
    names,
    c(mz_names, rt_names, feature_number_names, strict_id_names, options$id)
  ) |
    seq_along(names) %in% c(find_mz(names), find_rt(names)) |
    is_chemical_column(names) & !in_series(names, 2) |
    grepl("^\\[[0-9]?M[-+]", names)
  block <- number_columns(
    view,
    certain,
    described,
    id_names,
    needs_key = FALSE,
    key_given = !is.null(options$id)
  )
  columns <- block$columns
  if (length(columns) < 2) {
    return(block)
  }
  verdicts <- judge_columns(view, columns, certain[columns])
  block$columns <- columns[verdicts %in% c("sample", "doubtful")]
  doubt <- function(verdict, text) doubt_about(names[columns[verdicts == verdict]], text)
  block$doubts <- c(
    block$doubts,
    doubt("unlike", "Taken to describe the features, as their numbers are unlike the samples'"),
    doubt("named", "Taken to describe the features, by their names alone"),
    doubt("doubtful", "Taken for samples, though their names or numbers are unlike the others'")
  )
  block
}

# With the samples in rows. Features differ so much among themselves that only names, and codes at
# either end, show which columns are none.
feature_block <- function(view, options) {
  names <- view$names
  certain <- names %in% options$feature_keys
  named <- is_among(names, c(sample_number_names, options$id, options[["key"]])) |
    startsWith(toupper(names), "ATTRIBUTE_")
  block <- number_columns(view, certain, named, sample_keys)
  # Where all names have such a word, it is part of how the table names its features.
  worded <- describes_samples(names)[block$columns] & !certain[block$columns]
  block$columns <- block$columns[!worded | all(worded)]
  columns <- block$columns
  values <- view$glance[, columns, drop = FALSE]
  coded <- !certain[columns] & !in_series(names)[columns] & !looks_chemical(names[columns])
  coded[coded] <- apply(values[, coded, drop = FALSE], 2, is_coded)
  outer <- cumprod(coded) == 1 | at_end(coded)
  if (isTRUE(options$labelled)) {
    block$columns <- columns[cumprod(coded) == 0 | columns > min(block$key, columns) + 2]
  } else if (any(outer) && sum(coded) <= length(columns) / 2 && nrow(values) >= 6) {
    block$columns <- columns[!outer]
    codes <- "Taken to describe the samples, as their numbers look like codes"
    block$doubts <- c(block$doubts, doubt_about(names[columns[outer]], codes))
  }
  block
}
