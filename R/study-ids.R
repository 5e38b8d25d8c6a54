# Matching the rows of other tables to features, by ids that other programs may have rewritten.

# The other columns of `table`, whose first is the id, with a row for each of `features`.
feature_rows <- function(features, table, name) {
  ids <- feature_ids(table[[1]], features, name, "row")
  check_distinct(ids, name, "feature")
  take_rows(table[-1], match(features$feature, ids))
}

# GNPS writes 485 as "485.0", and XCMS's "FT0003" as 3.
as_number_id <- function(ids) sub("^(?:FT)?0*([0-9]+?)(?:\\.0+)?$", "\\1", ids, perl = TRUE)

# The id of the feature that each of `keys` stands for, or NA. Where GNPS numbers the features
# itself, `features` has that number as `gnps_id`.
match_ids <- function(keys, features) {
  found <- match(keys, features$feature)
  open <- which(is.na(found))
  if (length(open) > 0) {
    numbers <- as_number_id(as_key(features[["gnps_id"]] %||% features$feature))
    found[open] <- match(
      as_number_id(keys[open]),
      numbers,
      incomparables = c(numbers[duplicated(numbers)], NA)
    )
  }
  features$feature[found]
}

# As `match_ids()`, and tells of keys that match no feature.
feature_ids <- function(keys, features, name, noun) {
  found <- match_ids(keys, features)
  if (all(is.na(found))) {
    fail(
      "file",
      sprintf("No id in %s matches a feature of the table.", name),
      sprintf("Its ids are %s.", listed(quoted(unique(keys)), 3)),
      sprintf("The table's are %s.", listed(quoted(features$feature), 3)),
      "Check that both files come from the same job."
    )
  }
  if (anyNA(found)) {
    caution(
      "unmatched",
      sprintf(
        "%s has %s for no feature of the table: %s.",
        name,
        count_of(sum(is.na(found)), noun),
        listed(quoted(unique(keys[is.na(found)])), 5)
      )
    )
  }
  found
}
