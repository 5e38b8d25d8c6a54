# Proposing the factors, subjects and repeat injections of a study without its blanks and QCs.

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
  if (!all(vapply(c(names(used), random), is_symbolic, NA))) {
    reason <- "In this locale a formula cannot hold these names, so only the first is used."
    return(propose("formula", names(used)[1], TRUE, reason, others))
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
      sprintf(
        "Samples with the same %s are taken to be of one subject, also across groups.",
        listed(code(random))
      )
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
    !has_word(
      names(columns),
      c("order", unlist(column_words[c("technical", "repeats", "subject")]))
    )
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
  numbered <- names(x$samples)[has_word(names(x$samples), c("tech", "technical", "injection"))]
  numbered <- Filter(function(column) nlevels(as_groups(x$samples[[column]])) %in% 2:4, numbered)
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
      unnamed_repeats(x, cells, found, numbered)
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

unnamed_repeats <- function(x, cells, found, numbered) {
  stems <- sub("(^|[^a-z])(rep|inj)[a-z]*[^a-z0-9]?[0-9]+", "", tolower(rownames(x)))
  sign <- if (isTRUE(found$flagged > 0)) {
    sprintf(
      "%s much closer to a few others than to the rest of their group.",
      count_of(found$flagged, "file is", "files are")
    )
  } else if (anyDuplicated(stems) && is_nested(stems, cells)) {
    "Some files differ in name only by the number of a repeat."
  } else if (length(numbered) > 0) {
    sprintf("%s seems to number repeat injections.", code(numbered[1]))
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
  usual <- "^(wt|wild.?type|control|ctr?l|vehicle|untreated|placebo|sham|mock|healthy|baseline)s?$"
  levels <- lapply(factors, function(groups) {
    grep(usual, levels(groups), ignore.case = TRUE, value = TRUE)
  })
  reference <- unlist(levels[lengths(levels) == 1])
  if (!is.null(reference)) {
    propose("reference", reference, TRUE, sprintf("%s is named like a control.", quoted(reference)))
  }
}
