# Repeat injections: those that the call named, or files that look like some.

repeats_section <- function() {
  new_section(gives = "repeats", compute = compute_repeats, describe = describe_repeats)
}

compute_repeats <- function(settings, stages) {
  list(
    repeats = if (is.null(settings$replicates)) {
      attempt(
        "The search for repeat injections",
        find_repeats(stages$blank_removed, settings$group)
      )
    }
  )
}

describe_repeats <- function(settings, study, counted, repeats) {
  if (!is.null(settings$replicates)) {
    return(paragraph(
      sprintf(
        "By %s, the %s are injections of %s.",
        code(settings$replicates),
        count_of(nrow(study), "file"),
        count_of(length(counted), "sample")
      ),
      "The forest and PERMANOVA keep each together, and the tests of single features use their",
      "means."
    ))
  }
  if (!isTRUE(repeats$summary$flagged > 0)) {
    return(paragraph(
      "Every file counts as an independent sample. If some are repeat injections of one extract,",
      "name it in `replicates`: where a whole group is one extract, the data cannot show that."
    ))
  }
  closest <- repeats$samples[which.min(repeats$samples$ratio), ]
  column <- repeats$summary$column
  caution_block(
    sprintf(
      "%d of %s look like repeat injections:",
      repeats$summary$flagged,
      count_of(nrow(study), "file")
    ),
    sprintf(
      "each is much closer to a few files than to the rest of its group, as %s is to %s.",
      quoted(closest$sample),
      quoted(closest$nearest)
    ),
    "They were counted as independent, which makes p-values too small and the forest too accurate.",
    if (is.na(column)) {
      "If they are, name each extract in a metadata column, and give that as `replicates`."
    } else {
      sprintf("They agree in %s, so try `replicates = %s`.", code(column), quoted(column))
    },
    "If they only share some other treatment, analyse that too."
  )
}
