# Counts and summaries of a samples by features matrix.

# For each feature, how many values are `missing`, `zero` and `positive`, and the `min`.
census <- function(values) core(rs_census, values)

undetected_as_na <- function(values) replace(values, which(values == 0), NA)

count_gaps <- function(values, zeros = FALSE) {
  found <- census(values)
  sum(found$missing, found$zero[zeros])
}

# The rows that have no positive value in `columns`, and if `signed` no negative one either. The
# first few rule out nearly all rows.
rows_without <- function(values, columns = seq_len(ncol(values)), signed = FALSE) {
  bare <- function(rows, columns) {
    own <- values[rows, columns, drop = FALSE]
    rows[rowSums(if (signed) own != 0 else own > 0, na.rm = TRUE) == 0]
  }
  bare(bare(seq_len(nrow(values)), utils::head(columns, 50)), columns)
}

# For each statistic of Rust's `describe`, a features by groups matrix.
describe_features <- function(
  values,
  groups = factor(rep("all", nrow(values))),
  levels = c(0, 1),
  threshold = 0
) {
  columns <- core(rs_describe, values, as.integer(groups), as.double(levels), threshold = threshold)
  lapply(
    columns,
    matrix,
    ncol = nlevels(groups),
    byrow = TRUE,
    dimnames = list(NULL, levels(groups))
  )
}

# Which of `marked` are in the run of TRUE at its end.
at_end <- function(marked) rev(cumprod(rev(marked))) == 1
