# The protocol's pairs of groups, for the report's first findings and its linked views.

contrasts_section <- function() new_section(describe = describe_protocol_contrasts)

describe_protocol_contrasts <- function(
  settings,
  input,
  unscaled,
  sample_flags,
  pcoa,
  forest,
  anova,
  all_pairs,
  tukey,
  t,
  kruskal,
  sets
) {
  two <- !is.null(t) && is.null(all_pairs)
  contrasts <- as_contrasts(if (two) t else followed_pairs(all_pairs, tukey), settings$group)
  by_feature <- function(table, column = "p_adjusted") {
    if (!is.null(table[[column]])) rlang::set_names(table[[column]], table$feature)
  }
  facts <- list(
    "ANOVA of all groups, adjusted p" = if (!two) by_feature(anova),
    "Kruskal-Wallis test, adjusted p" = if (!two) by_feature(kruskal),
    "Random forest, q" = by_feature(forest$features, "q_value")
  )
  x <- average_replicates(measured_logs(unscaled), settings$replicates)
  list(
    if (!is.null(contrasts)) contrast_findings(unscaled, contrasts, settings$alpha),
    if (!two) exported("tukey_all", followed_pairs(all_pairs, tukey)),
    explorer(
      settings,
      x,
      contrasts,
      factors = intersect(c(settings$group, design_factors(input)), names(x$samples)),
      ordination = pcoa,
      sample_flags = sample_flags,
      families = sets$families,
      facts = Filter(Negate(is.null), facts),
      note = if (two) {
        "The p-values are those of Welch's t-test."
      } else if (!is.null(contrasts)) {
        "The p-values are Tukey's. Only the features that the ANOVA passed on have adjusted ones."
      }
    )
  )
}

# The tests of all features, with the adjusted p-values of those that were followed up.
followed_pairs <- function(all_pairs, tukey) {
  if (!is.null(all_pairs)) {
    rows <- match_rows(all_pairs, tukey %||% all_pairs[0, ])
    replace(all_pairs, "p_adjusted", list(as.double(tukey$p_adjusted)[rows]))
  }
}

# A test of pairs, in the columns of `test_differences()`.
as_contrasts <- function(result, group) {
  if (is.null(result)) {
    return(NULL)
  }
  table <- plain_table(result)
  table$term <- group
  table$contrast <- sprintf("%s: %s vs %s", column_title(group), table$group2, table$group1)
  table$within <- NA_character_
  # An analysis that was stored without it cannot vouch for its fold changes.
  table$evidence <- table[["evidence"]] %||% "partly"
  # A feature that one group lacks has no ratio.
  absent <- which(is.na(table$log2_fold_change) & table$estimate != 0)
  table$log2_fold_change[absent] <- sign(table$estimate[absent]) * Inf
  table[!names(table) %in% c("conf_low", "conf_high")]
}
