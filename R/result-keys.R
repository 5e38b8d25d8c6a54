# The columns that tell the rows of a test's result apart.

key_columns <- c("feature", "term", "contrast", "group1", "group2", "within")

key_table <- function(table) plain_table(table)[intersect(key_columns, names(table))]

# A text for each row.
row_keys <- function(table) do.call(paste, c(unname(key_table(table)), sep = "\r"))

# For each row of `table`, the row of `other` with the same keys. They are coded as numbers, because
# making a text for each is slow.
match_rows <- function(table, other) {
  names <- intersect(key_columns, names(table))
  if ("contrast" %in% names) {
    names <- setdiff(names, c("term", "group1", "group2", "within"))
  }
  codes <- list(0, 0)
  for (name in names) {
    known <- unique(other[[name]])
    further <- function(code, rows) code * length(known) + match(rows[[name]], known) - 1
    codes <- Map(further, codes, list(table, other))
  }
  match(codes[[1]], codes[[2]])
}
