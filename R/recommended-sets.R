# The recommended tests of families and classes.

compute_contrast_sets <- function(settings, study, differences) {
  kinds <- set_kinds(study, if (isFALSE(settings[["sets"]])) character() else settings[["sets"]])
  tests <- lapply(kinds, function(kind) {
    attempt(
      paste("The test of sets by", code(kind)),
      test_enrichment(study, differences, kind, min_probability = settings$min_probability)
    )
  })
  list(sets = Filter(Negate(is.null), tests))
}

describe_contrast_sets <- function(settings, study, differences, sets) {
  describe <- function(name, found) {
    kind <- details(found)$kind
    clear <- found[which(found$p_adjusted < settings$alpha), ]
    table <- utils::head(plain_table(found), 200)[c(
      "set",
      "contrast",
      "size",
      "p_adjusted",
      "direction",
      "name"
    )]
    table$name <- display_names(table$name)
    list(
      finding(
        sprintf(
          "Of %s, %s as a whole in some contrast.",
          set_noun(length(unique(found$set)), kind),
          count_of(length(unique(clear$set)), "rises or falls", "rise or fall")
        ),
        if (nrow(clear) > 0) {
          sprintf(
            "The clearest is %s, which is %s.",
            set_labels(clear$set[1], kind),
            direction_text(clear[1, ])
          )
        },
        rank = if (name == "families") 4 else Inf
      ),
      figure(
        name,
        "The sets that differ most clearly.",
        "autoplot",
        found,
        alpha = settings$alpha,
        size = c(10, 1.4 + 0.22 * min(20, nrow(found)))
      ),
      if (kind == "component" && !is.null(study$network)) {
        figure(
          "network",
          "The clearest families, those of four or more first.",
          "plot_network",
          study,
          differences,
          found[order(!(found$p_adjusted < settings$alpha), found$size < 4), ],
          alpha = settings$alpha,
          size = c(11, 7.5),
          linked = TRUE
        )
      },
      shown_table(table, "The sets with the smallest p-values."),
      exported_result(name, found, members = attr(found, "members"))
    )
  }
  Map(describe, names(sets), sets)
}
