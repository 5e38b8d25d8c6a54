# Proposing the factors, subjects and repeat injections of a study without its blanks and QCs.

# Words in a column's name that tell what it is.
column_words <- list(
  factor = c(
    c("group", "class", "treatment", "condition", "strain", "genotype", "diet", "dose", "species"),
    c("sex", "gender", "time", "timepoint", "week", "month", "phase", "tissue", "disease")
  ),
  subject = c(
    c("subject", "patient", "participant", "donor", "individual", "animal", "mouse", "rat"),
    c("plant", "cage", "litter", "tank", "site", "plot", "pair")
  ),
  repeats = c("extract", "rep", "replicate", "injection", "id"),
  day = c("day", "date"),
  technical = c("file", "filename", "position", "well", "vial", "comment", "note", "batch", "order")
)

is_named_like <- function(columns, kind) has_word(columns, column_words[[kind]])

# `taken` are the columns that have a role already.
suggest_factors <- function(x, taken, wants_batch) {
  columns <- grouping_candidates(x, taken)
  is_unit <- vapply(names(columns), names_units, NA, columns)
  # A column that numbers the repeats of each group is neither a factor nor a unit.
  numbering <- is_named_like(names(columns), "repeats") & !is_named_like(names(columns), "factor")
  distinct <- distinct_factors(columns[!is_unit & !numbering])
  model <- crossed_terms(distinct)
  day <- if (wants_batch) Find(function(column) is_named_like(column, "day"), model$added)
  model$added <- setdiff(model$added, day)
  used <- columns[c(model$crossed, model$added)]
  units <- suggest_units(x, used, columns[is_unit])
  c(
    formula_proposal(
      x,
      model,
      used,
      units$random,
      setdiff(names(columns)[!is_unit & !numbering], c(names(used), day))
    ),
    units$proposals,
    if (!is.null(day)) {
      propose(
        "batch",
        day,
        TRUE,
        "The experiment seems to be repeated for each value of",
        paste0(code(day), ".")
      )
    },
    suggest_reference(used)
  )
}

# As factors, the columns that put at least half of the samples into groups of two or more. Numbers
# with many values are measurements, unless the name says that they count subjects or extracts.
grouping_candidates <- function(x, taken) {
  columns <- x$samples[setdiff(names(x$samples)[-1], taken)]
  counts_units <- is_named_like(names(columns), "subject") |
    is_named_like(names(columns), "repeats")
  usable <- function(values, counts_units) {
    sizes <- tabulate(as_groups(values))
    measured <- is.numeric(values) && length(sizes) > 8 && !counts_units
    sum(sizes > 1) > 1 &&
      sum(sizes[sizes > 1]) >= length(values) / 2 &&
      sum(sizes) >= 0.8 * length(values) &&
      !measured
  }
  kept <- as.logical(mapply(usable, columns, counts_units)) &
    !is_named_like(names(columns), "technical")
  lapply(columns[kept], as_groups)
}

# Whether each group of `fine` lies within one of `coarse`.
is_nested <- function(fine, coarse) all(rowSums(table(fine, coarse) > 0) <= 1)

is_alike <- function(one, other) is_nested(one, other) && is_nested(other, one)

cells_of <- function(columns) {
  factor(do.call(paste, lapply(unname(columns), as.integer)))
}

is_crossed <- function(columns) nlevels(cells_of(columns)) == prod(vapply(columns, nlevels, 0L))

# Whether a column names subjects or extracts, and not the groups that they are in.
names_units <- function(name, columns) {
  own <- columns[[name]]
  fewer <- Filter(function(other) nlevels(other) < nlevels(own), columns)
  subdivides <- vapply(
    fewer,
    function(other) is_nested(own, other) && nlevels(own) >= 2 * nlevels(other),
    NA
  )
  pairs <- vapply(fewer, function(other) max(table(own, other)) == 1, NA)
  said <- (is_named_like(names(columns), "subject") | is_named_like(names(columns), "repeats")) &
    !is_named_like(names(columns), "factor")
  if (is_product(name, columns)) {
    FALSE
  } else if (is_named_like(name, "factor")) {
    # It may only be another spelling of a column whose name says that it is one of units.
    any(subdivides) && any(vapply(columns[said], is_alike, NA, own))
  } else if (is_named_like(name, "subject")) {
    length(fewer) > 0
  } else if (is_named_like(name, "repeats")) {
    any(subdivides) || nlevels(own) > 6
  } else {
    nlevels(own) > 6 && any(subdivides | pairs)
  }
}

# Whether a column only joins two others, all of whose combinations occur. A column of subjects or of
# repeats may join a factor with a mere numbering, which does not count.
is_product <- function(name, columns) {
  own <- columns[[name]]
  plain <- !is_named_like(names(columns), "repeats") & !is_named_like(names(columns), "subject")
  coarser <- Filter(
    function(other) nlevels(other) < nlevels(own) && is_nested(own, other),
    columns[plain]
  )
  joins <- function(pair) is_crossed(coarser[pair]) && is_alike(own, cells_of(coarser[pair]))
  length(coarser) > 1 && any(utils::combn(length(coarser), 2, joins))
}

# Without products, and without columns that the finer ones already tell. The likeliest come first:
# those that GNPS shows, words before numbers, and last the days.
distinct_factors <- function(columns) {
  names <- names(columns) %||% character()
  numbered <- vapply(columns, function(groups) !anyNA(rs_parse_numbers(levels(groups))), NA)
  columns <- columns[order(is_named_like(names, "day"), !startsWith(names, "ATTRIBUTE_"), numbered)]
  columns <- columns[!vapply(names(columns), is_product, NA, columns)]
  is_told <- function(at) {
    tells <- function(other) {
      is_nested(columns[[other]], columns[[at]]) &&
        (other < at || nlevels(columns[[other]]) > nlevels(columns[[at]]))
    }
    any(vapply(setdiff(seq_along(columns), at), tells, NA))
  }
  columns[!vapply(seq_along(columns), is_told, NA)]
}

# The factors that can be `crossed`, and those that can only be `added`. A quarter of the samples
# must be left to estimate the noise from, and a formula has at most four factors.
crossed_terms <- function(columns) {
  model <- list(crossed = utils::head(names(columns), 1), added = character())
  for (name in names(columns)[-1]) {
    count <- length(columns[[name]])
    wider <- columns[c(model$crossed, name)]
    terms <- c(list(cells_of(columns[model$crossed])), columns[c(model$added, name)])
    marks <- do.call(
      cbind,
      lapply(terms, function(term) outer(as.integer(term), seq_len(nlevels(term)), "=="))
    )
    parameters <- ncol(marks) - length(terms) + 1
    if (
      length(wider) <= 3 &&
        length(model$added) == 0 &&
        is_crossed(wider) &&
        nlevels(cells_of(wider)) <= 0.75 * count
    ) {
      model$crossed <- names(wider)
    } else if (
      length(unlist(model)) < 4 &&
        parameters <= 0.75 * count &&
        qr(stats::na.omit(marks) + 0)$rank == parameters
    ) {
      model$added <- c(model$added, name)
    }
  }
  model
}

formula_proposal <- function(x, model, used, random, unused) {
  others <- other_columns(x)
  if (length(used) == 0) {
    return(propose(
      "formula",
      NULL,
      FALSE,
      "No metadata column sorts the samples into groups.",
      others
    ))
  }
  numbers <- names(Filter(is.numeric, x$samples[names(used)]))
  term <- function(column) {
    if (column %in% numbers) call("factor", as.name(column)) else as.name(column)
  }
  joined <- function(sign, terms) Reduce(function(left, right) call(sign, left, right), terms)
  intercepts <- lapply(random, function(column) call("(", call("|", 1, as.name(column))))
  terms <- c(joined("*", lapply(model$crossed, term)), lapply(model$added, term), intercepts)
  smallest <- min(vapply(used, function(groups) min(tabulate(groups)), 0L))
  propose(
    "formula",
    plain_formula(joined("+", terms)),
    length(c(unused, random, numbers)) > 0 || length(used) > 1 || smallest < 3,
    sprintf("%s has the groups %s.", code(names(used)), vapply(used, listed_counts, "", 4)),
    if (length(model$crossed) > 1) {
      sprintf("All combinations of %s occur.", listed(code(model$crossed)))
    },
    if (length(numbers) > 0) {
      sprintf("The numbers in %s are taken as groups, not as amounts.", listed(code(numbers)))
    },
    if (length(random) > 0) {
      sprintf("Several samples share each %s, as they would a subject.", listed(code(random)))
    },
    if (smallest < 3) sprintf("A group of %d says little.", smallest),
    if (length(unused) > 0) {
      sprintf(
        "Left out, for overlapping with these or lacking samples: %s.",
        listed(code(unused), 4)
      )
    },
    others
  )
}

# Remarks on the columns that have too many values to be factors.
other_columns <- function(x) {
  columns <- x$samples[-1]
  columns <- columns[
    !has_word(names(columns), unlist(column_words[c("technical", "repeats", "subject")]))
  ]
  measured <- names(Filter(
    function(values) is.numeric(values) && length(unique(values)) > 8,
    columns
  ))
  is_scattered <- function(values) {
    sizes <- tabulate(as_groups(values))
    !is.numeric(values) && sum(sizes > 1) > 1 && sum(sizes == 1) > length(values) / 2
  }
  scattered <- names(Filter(is_scattered, columns))
  c(
    if (length(scattered) > 0) {
      sprintf("In %s, most samples are alone in their group.", listed(code(scattered), 3))
    },
    if (length(measured) > 0) {
      sprintf("You could add %s as a slope.", listed(code(measured), 3, "or"))
    }
  )
}

# The `proposals` on repeat injections, and the other columns of `units` as `random` intercepts.
suggest_units <- function(x, factors, units) {
  cells <- if (length(factors) > 0) cells_of(factors) else factor(rep(1, nrow(x)))
  within <- Filter(function(unit) !anyNA(unit) && is_nested(unit, cells), units)
  x$samples <- bind_distinct(x$samples["sample"], c(list(.cell = cells), within))
  found <- tryCatch(quietly(find_repeats(x, ".cell"))$summary, peakstats_error = function(error) {
    NULL
  })
  seen <- names(Filter(
    function(unit) {
      isTRUE(found$column %in% names(within)) && is_alike(unit, within[[found$column]])
    },
    within
  ))
  candidates <- if (length(seen) > 0) seen else names(within)
  named <- candidates[is_named_like(candidates, "repeats")]
  column <- c(named, seen)[1]
  others <- if (is.na(column)) {
    units
  } else {
    Filter(function(unit) !is_nested(unit, units[[column]]), units)
  }
  list(
    random = if (length(factors) > 0) names(distinct_factors(others)),
    proposals = if (is.na(column)) {
      unnamed_repeats(x, cells, found)
    } else {
      propose(
        "replicates",
        column,
        length(seen) == 0 || length(named) == 0,
        sprintf(
          "%s sorts the %s into %d sets.",
          code(column),
          count_of(nrow(x), "file"),
          nlevels(units[[column]])
        ),
        if (length(seen) > 0) {
          "The files of a set are much more alike than others of their group."
        } else {
          "Its name speaks for repeat injections, but the intensities do not show it."
        }
      )
    }
  )
}

unnamed_repeats <- function(x, cells, found) {
  stems <- sub("(^|[^a-z])(rep|inj)[a-z]*[^a-z0-9]?[0-9]+", "", tolower(rownames(x)))
  sign <- if (isTRUE(found$flagged > 0)) {
    sprintf(
      "%s much closer to a few others than to the rest of their group.",
      count_of(found$flagged, "file is", "files are")
    )
  } else if (anyDuplicated(stems) && is_nested(stems, cells)) {
    "Some files differ in name only by the number of a repeat."
  }
  if (!is.null(sign)) {
    propose(
      "replicates",
      NULL,
      TRUE,
      sign,
      "If they are injections of one extract, name it in a column, and give that."
    )
  }
}

suggest_reference <- function(factors) {
  usual <- "^(wt|wild.?type|control|ctrl|ctl|vehicle|untreated|placebo|sham|mock|healthy|baseline)s?$"
  levels <- lapply(factors, function(groups) {
    grep(usual, levels(groups), ignore.case = TRUE, value = TRUE)
  })
  reference <- unlist(levels[lengths(levels) == 1])
  if (!is.null(reference)) {
    propose("reference", reference, TRUE, sprintf("%s is named like a control.", quoted(reference)))
  }
}
