# Whether a plain table has its samples in columns or in rows. Each sign is positive for columns.

# Gives `samples_in`, and a `doubt` if the signs are absent or disagree.
plain_orientation <- function(view, options) {
  if (options$samples_in != "auto") {
    return(list(samples_in = options$samples_in))
  }
  way <- function(sign) if (sign >= 0) "columns" else "rows"
  side <- function(score) mean(score(view$across)) - mean(score(view$down))
  decisive <- function(signs) c(sign(signs[which(abs(signs) > 0.3)]), 0)[1]
  # Numbers also match by accident, so they count last.
  worded <- function(score) function(names) score(names) & cell_kinds(names) == "text"
  known <- function(names) names %in% options$sample_keys
  featured <- function(names) names %in% options$feature_keys
  matched <- function(names) in_metadata(names, options)
  sure <- decisive(c(
    !is.null(view$chosen) && is.character(options[["samples"]]),
    -!is.null(view$named_rows),
    side(worded(known)),
    -side(worded(featured)),
    side(is_file_name),
    has_positions(view),
    side(worded(matched))
  ))
  if (sure != 0) {
    return(list(samples_in = way(sure)))
  }
  votes <- c(
    header = decisive(c(header_signs(view), side(known), -side(featured), side(matched))),
    names = decisive(side(looks_like_sample) - side(looks_chemical)),
    values = level_sign(view$glance[, view$block, drop = FALSE])
  )
  shape <- log(length(view$down) / length(view$across))
  total <- sum(votes * c(1.2, 1, 1)) + if (abs(shape) > log(3)) sign(shape) / 2 else shape / 100
  samples_in <- way(total)
  list(samples_in = samples_in, doubt = orientation_doubt(votes, shape, samples_in))
}

# A column of m/z shows the features. One called `RT` may also describe patients.
has_positions <- function(view) {
  numbers <- replace(view$names, view$kinds == "text", "")
  !is.na(find_mz(numbers)) || !is.na(find_rt(numbers)) && !any(is_sample_key(view$names))
}

header_signs <- function(view) {
  corner <- view$names[nzchar(view$names)][1]
  named <- function(names) is_among(names, sample_number_names)
  margin <- view$names[view$kinds == "text"]
  c(
    is_among(corner, setdiff(id_names, c("id", "name", "identifier"))),
    any(is_chemical_column(margin)) - any(describes_features(view$labels)),
    any(describes_samples(view$labels)) - named(view$second),
    length(view$labels) > 0 && view$edge == match(corner, view$names),
    -any(is_sample_key(view$names)),
    any(!is_among(view$labels, "Label"))
  )
}

# Features differ in level by orders of magnitude, and samples far less.
level_sign <- function(values) {
  if (min(dim(values)) < 4) {
    return(0)
  }
  logs <- positive_logs(values)
  spreads <- c(
    stats::mad(rowMeans(logs, na.rm = TRUE), na.rm = TRUE),
    stats::mad(colMeans(logs, na.rm = TRUE), na.rm = TRUE)
  )
  if (isTRUE(max(spreads) > max(0.25, 2.5 * min(spreads)))) sign(spreads[1] - spreads[2]) else 0
}

orientation_doubt <- function(votes, shape, samples_in) {
  chosen <- if (samples_in == "columns") 1 else -1
  reason <- if (all(votes == 0)) {
    "judging by the table's shape alone"
  } else if (any(votes == -chosen)) {
    sprintf(
      "although its %s suggest otherwise",
      c("headings", "names", "values")[votes == -chosen][1]
    )
  } else if (all(votes[c("header", "names")] == 0) && sign(shape) != chosen) {
    "judging by its values alone"
  }
  if (!is.null(reason)) sprintf("The samples were taken to be in %s, %s.", samples_in, reason)
}

# Which of `names` the metadata has a row for.
in_metadata <- function(names, options) {
  found <- lapply(options$metadata, function(source) {
    keys <- as_key(source$text[[key_candidates(source$text, names, options[["key"]])[1]]])
    bare_names(names) %in% bare_names(keys)
  })
  nzchar(names) & Reduce(`|`, found, FALSE)
}
