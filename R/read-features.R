# Further columns for the features, retention times, and ids that other programs have rewritten.

mz_names <- c(
  "mz",
  "m/z",
  "mzmed",
  "row m/z",
  "mass_to_charge",
  "precursor mass",
  "parent mass",
  "precursor m/z",
  "moverz_quant",
  "moverz",
  "Average Mz",
  "pepmass"
)
rt_names <- local({
  stems <- c("rt", "retention time", "row retention time", "ret time", "Average Rt")
  units <- c("min", "minutes", "s", "sec", "seconds")
  forms <- c(
    sprintf(" (%s)", units),
    sprintf("(%s)", units),
    sprintf(" [%s]", units),
    paste("", units),
    paste(" in", units)
  )
  c(stems, "rtmed", "RTMean", "RTConsensus", setdiff(outer(stems, forms, paste0), character()))
})

# A table of features with its ids in the first column of `text`.
open_features <- function(features, options) {
  source <- open_table(features, "features", options)
  source$text <- if (is.data.frame(features)) {
    with_row_names(features)
  } else {
    read_text_table(source, find_header(source))
  }
  key <- find_column(
    names(source$text),
    c(
      "cluster index",
      if (is_among(names(source$text)[1], c(mz_names, rt_names))) c("unnamed", "row ID", id_names)
    )
  )
  if (!is.na(key)) {
    source$text <- source$text[union(key, seq_along(source$text))]
  }
  source$typed <- is.data.frame(features)
  source
}

add_feature_table <- function(parts, source) {
  table <- keyed_table(source$text, "features")
  if (!source$typed) {
    table[-1] <- with_types(table[-1])
  }
  parts <- with_feature_columns(parts, feature_rows(parts$features, table, source$name))
  add_input(
    parts,
    source,
    sprintf("Features: %s from %s.", count_of(ncol(table) - 1, "column"), source$name)
  )
}

# Adds columns, and takes from them the m/z, retention time and component that are not yet known.
with_feature_columns <- function(parts, columns) {
  known <- list(mz = mz_names, rt = rt_names, component = c("component", "componentindex"))
  for (standard in setdiff(names(known), names(parts$features))) {
    found <- find_column(names(columns), known[[standard]])
    if (!is.na(found) && is.numeric(columns[[found]])) {
      if (standard == "rt") {
        parts[c("rt_column", "rt_unit")] <- list(names(columns)[found], NULL)
      }
      if (standard == "component") {
        columns[[found]] <- as_components(columns[[found]])
      }
      names(columns)[found] <- standard
    }
  }
  parts$features <- bind_distinct(parts$features, columns)
  parts
}

# GNPS gives all features without neighbours the component -1, but they are no family.
as_components <- function(values) as_whole(replace(values, values %in% -1, NA))

# Turns retention times into minutes. Their unit is, in this order: what the file states, what the
# user says, the format's convention, or what their range suggests.
in_minutes <- function(parts, rt_unit) {
  stated <- stated_rt_unit(parts)
  if (identical(stated, unique(parts$features[["rt_unit"]]))) {
    parts$features$rt_unit <- NULL
  }
  rt <- parts$features[["rt"]]
  if (!is.numeric(rt) || all(is.na(rt))) {
    return(parts)
  }
  if (length(unique(c(stated, rt_unit))) > 1) {
    fail(
      "argument",
      sprintf(
        "`rt_unit` is %s, but the file states that its retention times are in %s.",
        quoted(rt_unit),
        stated
      )
    )
  }
  known <- stated %||% rt_unit %||% parts[["rt_unit"]]
  latest <- max(rt, na.rm = TRUE)
  unit <- known %||% if (latest > 100) "seconds" else "minutes"
  if (unit == "seconds") {
    parts$features$rt <- rt / 60
  }
  parts$notes <- c(
    parts$notes,
    if (is.null(known)) {
      sprintf(
        "  Retention times have no unit and reach %s, so they were taken for %s; see `rt_unit`.",
        significant(latest, 4),
        unit
      )
    } else if (unit == "seconds") {
      "  Retention times were turned from seconds into minutes."
    }
  )
  parts
}

stated_rt_unit <- function(parts) {
  own <- unique(parts$features[["rt_unit"]])
  column <- plain_name(c(parts$rt_column, "")[1])
  if (length(own) == 1 && own %in% c("minutes", "seconds")) {
    own
  } else if (grepl("\\bmin(utes)?\\b", column)) {
    "minutes"
  } else if (grepl("\\b(s|sec|seconds)\\b", column)) {
    "seconds"
  }
}

# Ids are small numbers, so those of another job match too. Their masses do not.
check_masses <- function(masses, expected, name) {
  if (!is.numeric(masses) || !is.numeric(expected)) {
    return(invisible())
  }
  wrong <- stats::na.omit(abs(masses - expected)[masses > 0] > 0.5)
  if (sum(wrong) > length(wrong) / 2) {
    caution(
      "mismatch",
      sprintf("In %s, %d of %d masses differ from those of", name, sum(wrong), length(wrong)),
      "the features with the same ids. Check that both files come from the same job."
    )
  }
}
