# The recommended analysis counts compounds as well as features.

compute_compounds <- function(settings, study) {
  placed <- any(!is.na(study$features$mz) & !is.na(study$features$rt))
  if (!settings$ions || !placed || has_step(study, "collapse_features")) {
    return(list())
  }
  list(ions = attempt("Grouping the ions", group_ions(study)))
}

has_ion_groups <- function(ions) any(ions$summary$ions > 1)

# `rows` of features, with the `compound` of each.
with_compounds <- function(rows, ions) {
  if (has_ion_groups(ions)) {
    rows$compound <- ions$features$compound[match(rows$feature, ions$features$feature)]
  }
  rows
}

# The first of each compound's `rows`, with the ids of its `other_ions`.
by_compound <- function(rows) {
  if (is.null(rows[["compound"]])) {
    return(rows)
  }
  compounds <- factor(rows$compound, unique(rows$compound))
  later <- duplicated(compounds)
  others <- vapply(split(rows$feature[later], compounds[later], drop = TRUE), listed, "", 4)
  rows <- take_rows(rows, !later)
  rows$other_ions <- unname(others[match(rows$compound, names(others))])
  rows[names(rows) != "compound"]
}

# `first` are features whose compounds should be drawn before those with most ions.
describe_compounds <- function(ions, first = NULL) {
  summary <- ions$summary[ions$summary$ions > 1, ]
  summary <- summary[order(-summary$ions), ]
  wanted <- ions$features$compound[match(first, ions$features$feature)]
  shown <- utils::head(intersect(c(wanted, summary$compound), summary$compound), 6)
  list(
    paragraph(
      ions_text(ions),
      ion_settings_text(ions$settings),
      "An ion that could not be linked counts on its own, so there are probably fewer compounds."
    ),
    if (length(shown) > 0) {
      list(
        figure(
          "ions",
          if (any(wanted %in% shown)) "The clearest findings first." else "Those with most ions.",
          "autoplot",
          ions,
          shown,
          size = c(11, if (length(shown) > 3) 6.5 else 3.8)
        ),
        shown_table(
          Filter(function(values) !all(is.na(values)), utils::head(summary, 200)),
          "The compounds with most ions. Adducts and neutral masses are proposals."
        )
      )
    },
    exported("ions", ions$features),
    exported("compounds", ions$summary)
  )
}

compounds_chapter <- function() {
  new_section("Compounds and their ions", needs = "ions", describe = function(settings, ions, top) {
    describe_compounds(ions, top$feature[which(top$p_adjusted < settings$alpha)])
  })
}
