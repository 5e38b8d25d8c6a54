# Files that look like repeat injections, although the call named no `replicates`.

check_repeats <- function(log, x) {
  settings <- log$settings
  units <- replicate_units(x, settings$replicates)
  if (!is.null(settings$replicates)) {
    return(add_text(
      log,
      sprintf(
        "By %s, the %s are injections of %s.",
        code(settings$replicates),
        count_of(nrow(x), "file"),
        count_of(nlevels(units), "sample")
      ),
      paste(
        "The forest and PERMANOVA keep each together, and the tests of single features use their",
        "means."
      )
    ))
  }
  repeats <- attempt(log, "The search for repeat injections", find_repeats(x, settings$group))
  if (is.null(repeats)) {
    return(add_text(
      log,
      "Every file counts as an independent sample. If some are repeat injections of one extract,",
      "name it in `replicates`: where a whole group is one extract, the data cannot show that."
    ))
  }
  add_caution(
    log,
    sprintf("%d of %s look like repeat injections:", repeats$count, count_of(nrow(x), "file")),
    sprintf(
      "each is much closer to a few files than to the rest of its group, as %s is to %s.",
      quoted(repeats$pair[1]),
      quoted(repeats$pair[2])
    ),
    "They were counted as independent, which makes p-values too small and the forest too accurate.",
    if (is.null(repeats$column)) {
      "If they are, name each extract in a metadata column, and give that as `replicates`."
    } else {
      sprintf(
        "They agree in %s, so try `replicates = %s`.",
        code(repeats$column),
        quoted(repeats$column)
      )
    },
    "If they only share some other treatment, analyse that too."
  )
}

# NULL, or the `count` of files with a twin, a `pair` of them, and perhaps a `column` that they
# share.
find_repeats <- function(x, group) {
  groups <- as_groups(x$samples[[group]])
  judged <- which(tabulate(groups)[groups] >= 4)
  if (length(judged) == 0) {
    return(NULL)
  }
  apart <- as.matrix(profile_distances(x))
  diag(apart) <- NA
  nearest <- apply(apart[judged, , drop = FALSE], 1, which.min)
  apart[outer(groups, groups, "!=")] <- NA
  # Twins leave a gap among the nearest few, with at least as many files beyond it as before.
  gaps <- apply(apart[judged, , drop = FALSE], 1, function(distances) {
    sorted <- sort(distances)
    near <- seq_len(min(3, (length(sorted) - 1) %/% 2))
    min(1, sorted[near] / sorted[near + 1], na.rm = TRUE)
  })
  column <- twin_column(x$samples, groups, judged, nearest)
  gaps[groups[nearest] != groups[judged]] <- 1
  twinned <- gaps < if (is.null(column)) 0.6 else 0.85
  if (mean(twinned) >= if (is.null(column)) 1 / 2 else 1 / 3) {
    first <- which.min(gaps)
    list(
      count = sum(twinned),
      pair = rownames(x)[c(judged[first], nearest[first])],
      column = column
    )
  }
}

# From the logarithms of the better detected half of the features, without each sample's dilution.
profile_distances <- function(x) {
  detected <- census(x$intensities)$positive
  values <- x$intensities[, detected >= stats::median(detected), drop = FALSE]
  logs <- log(core(rs_fill, values, core(rs_half_minima, values), zeros = TRUE))
  new_distances(core(rs_distances, logs - rowMeans(logs), "manhattan", 1), rownames(x), "manhattan")
}

# The column that best cuts the groups into small units, in which files have their nearest
# neighbour.
twin_column <- function(samples, groups, judged, nearest) {
  shares <- vapply(
    samples[-1],
    function(values) {
      units <- as_groups(values)
      nested <- !anyNA(units) && all(groups == groups[match(units, units)])
      chance <- mean(((tabulate(units)[units] - 1) / (tabulate(groups)[groups] - 1))[judged])
      share <- mean(units[judged] == units[nearest])
      if (nested && chance <= 0.4 && share >= 0.75) share - chance else 0
    },
    0
  )
  if (any(shares > 0)) names(which.max(shares))
}
