# Long tables, with a row for each feature in each sample.

# `columns` holds positions: of the `sample` (one or several), the `feature`, the `value`, and of
# `qualifiers`, which tell apart features of one name, such as two transitions of a molecule.
# Another column describes the features or the samples if it is the same in all their rows.
read_long <- function(table, header, options, columns, skip = header) {
  names <- header_names(table, header)
  others <- setdiff(seq_along(names), columns$value)
  body <- read_columns(table, header, others, list(values = columns$value), skip = skip)
  # A no-break space in some rows would make two names of one.
  text <- lapply(body$text, gsub, pattern = "\u00a0", replacement = " ", fixed = TRUE)
  at <- function(column) match(column, others)
  check_filled(text[[at(columns$sample[1])]], body$lines, table, "sample name")
  samples <- do.call(paste, unname(text[at(columns$sample)]))
  labels <- text[[at(columns$feature)]]
  feature <- long_features(samples, labels, text[at(columns$qualifiers)])
  samples <- long_samples(samples, feature, labels, body$lines, table)
  cells <- cbind(sample = numbered(samples), feature = feature)
  warn_split_names(labels, samples, table)
  warn_split_names(samples, labels, table)

  first <- !duplicated(cells[, "feature"])
  ids <- numbered_names(replace(labels[first], !nzchar(labels[first]), "unnamed"))
  values <- matrix(NA_real_, max(cells[, "sample"]), sum(first))
  values[cells] <- body$numbers$values
  parts <- list(
    values = values,
    samples = data.frame(sample = unique(samples)),
    features = data.frame(feature = ids$names, name = missing_as_na(labels[first])),
    remarks = c(
      sprintf(
        "The table is long: %s names the samples and %s the features, and %s has the intensities.",
        listed(code(names[columns$sample]), last = "with"),
        code(names[columns$feature]),
        code(names[columns$value])
      ),
      if (nrow(cells) < length(values)) {
        sprintf("Missing, for want of a row: %s.", count_of(length(values) - nrow(cells), "value"))
      },
      ids$remark,
      body$remarks
    )
  )
  rest <- drop_nameless(
    body$text,
    -at(c(columns$sample[length(columns$sample) == 1], columns$feature))
  )
  with_long_columns(parts, rest, cells, options)
}

# Two spellings of a name that never meet the same of `others` are probably one, typed in two ways.
warn_split_names <- function(names, others, table) {
  distinct <- unique(names)
  plain <- sub("[. ]+$", "", tolower(distinct))
  alike <- split(distinct, plain)[unique(plain[duplicated(plain)])]
  rows <- split(others, factor(names, unlist(alike)))
  apart <- Filter(function(own) !anyDuplicated(unlist(lapply(rows[own], unique))), alike)
  if (length(apart) > 0) {
    caution(
      "spelling",
      sprintf("In %s, %s were kept apart.", table$name, listed(quoted(apart[[1]]))),
      "If they are the same, spell them alike."
    )
  }
}

numbered <- function(cells) match(cells, unique(cells))

# For each row, how many rows up to it have the same pair of numbers.
occurrences <- function(first, second) {
  pairs <- numbered(as.double(first) * length(second) + second)
  replace(pairs, order(pairs), sequence(tabulate(pairs)))
}

# For each row, the number of its feature. Only names that occur twice in a sample are split, and
# only into as many features as that needs, since a measured m/z differs in every row.
long_features <- function(samples, labels, qualifiers) {
  sample <- numbered(samples)
  feature <- numbered(labels)
  for (qualifier in qualifiers) {
    needed <- tapply(occurrences(feature, sample), feature, max)
    split <- numbered(paste(feature, qualifier))
    fits <- tabulate(feature[!duplicated(split)]) <= needed
    everywhere <- tabulate(feature) > max(sample) * (needed - 0.5)
    feature <- numbered(ifelse((fits & everywhere)[feature], -split, feature))
  }
  feature
}

# The samples' names. A blank or QC that was injected again under the same name gets a number.
long_samples <- function(samples, feature, labels, lines, table) {
  count <- occurrences(feature, numbered(samples))
  again <- which(count > 1 & !is_control_name(samples))[1]
  if (!is.na(again)) {
    fail(
      "file",
      sprintf(
        "%s is a long table, and has several values for %s in the sample %s, on lines %s.",
        table$name,
        quoted(labels[again]),
        quoted(samples[again]),
        listed(lines[feature == feature[again] & samples == samples[again]])
      ),
      "Name the columns that tell the samples apart with `samples`, and the features' with `id`."
    )
  }
  injection <- numbered(paste(samples, count))
  distinct_names(samples[!duplicated(injection)])[injection]
}

with_long_columns <- function(parts, text, cells, options) {
  of_sample <- lapply(text, one_value_each, cells[, "sample"])
  of_feature <- lapply(text, one_value_each, cells[, "feature"])
  is_of <- function(columns) !vapply(columns, is.null, NA)
  sample <- is_of(of_sample) & (!is_of(of_feature) | describes_samples(names(text)))
  feature <- is_of(of_feature) & !sample
  described <- as.list(with_types(list2DF(of_feature[feature], nrow = nrow(parts$features))))
  # A time or a mass that was measured in each sample.
  measured <- stats::na.omit(c(find_mz(names(text)), find_rt(names(text))))
  for (column in measured[!feature[measured]]) {
    values <- as_typed(text[[column]])
    if (is.numeric(values)) {
      described[[names(text)[column]]] <- medians_by(values, cells[, "feature"])
      sample[column] <- FALSE
    }
  }
  parts <- with_feature_columns(parts, list2DF(described, nrow = nrow(parts$features)), TRUE)
  lost <- setdiff(names(text)[!sample], names(described))
  with_remarks(
    with_metadata(parts, of_sample[sample], options),
    if (length(lost) > 0) sprintf("Other columns of single values: %s.", not_kept(lost))
  )
}

not_kept <- function(names) paste(listed(code(names), 5), "(not kept)")

# The one value that each group has, gaps aside; NULL if any has several.
one_value_each <- function(cells, groups) {
  known <- !cells %in% missing_words
  values <- cells[known][match(seq_len(max(groups)), groups[known])]
  if (all(cells[known] == values[groups[known]])) replace(values, is.na(values), "")
}

medians_by <- function(values, groups) {
  unname(vapply(split(values, groups), stats::median, 0, na.rm = TRUE))
}
