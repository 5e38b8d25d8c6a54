# Methods that square the values of all features together have no way round an overflow.

check_magnitude <- function(values, what = "values") {
  size <- rs_largest(if (is.double(values)) values else as.double(values))
  if (size > 1e140 || (size > 0 && size < 1e-140)) {
    fail(
      "data",
      sprintf(
        "The %s are too %s to compute with: the largest is %s.",
        what,
        if (size > 1) "large" else "small",
        format(size, digits = 2)
      ),
      "Check how the table was read, or use `transform_intensities()` or `scale_features()` first."
    )
  }
  invisible(values)
}
