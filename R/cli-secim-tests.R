# SECIMTools' tests of single features. Its differences are the first group less the second.

# With the groups in the order in which the design has them. Nothing is known of the values' scale,
# so there are no fold changes.
secim_tested <- function(args) {
  study <- secim_study(args, complete = TRUE, kind = "relative")
  groups <- sample_info(study)[["group"]] %||% rep("all", nrow(study))
  sample_info(study)$group <- factor(groups, unique(groups))
  study[!is.na(sample_groups(study, "group", fewest = 1)), ]
}

secim_overall <- function(study) {
  all <- describe_features(intensities(study))
  list(GrandMean = all$mean[, 1], SampleVariance = all$sd[, 1]^2)
}

secim_means <- function(study, column = "group", prefix = "mean_treatment_") {
  means <- describe_features(intensities(study), as_groups(sample_info(study)[[column]]))$mean
  matrix_columns(means, paste0(prefix, colnames(means)))
}

# `measures` have a value for each feature and key. Gives their columns, named by the measure and
# then the key, either key after key or measure after measure.
by_key <- function(measures, keys, key_first = TRUE) {
  cells <- expand.grid(key = seq_along(keys), measure = seq_along(measures))
  if (key_first) {
    cells <- cells[order(cells$key), ]
  }
  columns <- Map(
    function(key, measure) measures[[measure]][seq(key, length(measures[[measure]]), length(keys))],
    cells$key,
    cells$measure
  )
  rlang::set_names(columns, paste0(names(measures)[cells$measure], keys[cells$key]))
}

significance_flags <- function(p, names, levels = c(0.01, 0.05, 0.1)) {
  rlang::set_names(lapply(levels, function(level) as.integer((p < level) %in% TRUE)), names)
}

usual_levels <- paste0("flag_significant_", c("0p01", "0p05", "0p10"), "_on_")

pair_keys <- function(result, study, separator = "_") {
  first <- result[result$feature == colnames(study)[1], ]
  paste(first$group1, first$group2, sep = separator)
}

volcano_pages <- function(result, study, args) {
  count <- nrow(result) / ncol(study)
  place <- rep_len(seq_len(count), nrow(result))
  tested <- unique(place[!is.na(result$p_value)])
  if (length(tested) == 0) {
    fail("data", "No feature could be tested: the groups are too small, or nothing varies in them.")
  }
  plot_pages(length(tested), args$max_plots, 6, "comparisons", function(places) {
    autoplot(result[place %in% tested[places], ])
  })
}

# `sign` turns the result's differences into the original's.
secim_comparisons <- function(
  args,
  study,
  result,
  keys = pair_keys(result, study),
  sign = -1,
  letter = "t",
  start = "prob"
) {
  block <- list(
    result$p_value,
    result$statistic * if (letter == "t") sign else 1,
    -log10(result$p_value),
    sign * result$estimate
  )
  names(block) <- c(
    sprintf("%s_greater_than_%s_for_diff_", start, letter),
    paste0(letter, "_value_for_diff_"),
    "neg_log10_p_value_",
    "diff_of_"
  )
  list(
    summaries = secim_table(
      args$id,
      colnames(study),
      c(secim_overall(study), secim_means(study), by_key(block, keys))
    ),
    flags = secim_table(
      args$id,
      colnames(study),
      by_key(significance_flags(result$p_value, usual_levels), keys)
    ),
    figure = volcano_pages(result, study, args)
  )
}

secim_kruskal <- function(args) {
  study <- secim_tested(args)
  all <- test_kruskal(study, "group")
  outputs <- secim_comparisons(
    args,
    study,
    test_kruskal(study, "group", pairwise = TRUE),
    letter = "H"
  )
  outputs$summaries <- list2DF(append(
    outputs$summaries,
    list(H_value_for_all = all$statistic, prob_greater_than_H_for_all = all$p_value),
    3
  ))
  outputs$flags <- list2DF(append(
    outputs$flags,
    significance_flags(all$p_value, paste0(usual_levels, "all_groups")),
    1
  ))
  outputs
}

secim_single_t <- function(args) {
  study <- secim_tested(args)
  result <- test_t(study, "group", mu = check_number(rs_parse_numbers(args$mu), arg = "--mu"))
  groups <- levels(sample_info(study)$group)
  outputs <- secim_comparisons(args, study, result, paste0(groups, "_", args$mu), sign = 1)
  # Each group's mean stands before its own block.
  group <- c(0, 0, 0, seq_along(groups), rep(seq_along(groups), each = 4))
  outputs$summaries <- list2DF(as.list(outputs$summaries)[order(group)])
  outputs
}

secim_permuted_t <- function(args) {
  study <- secim_tested(args)
  secim_comparisons(
    args,
    study,
    test_permutation(study, "group", args$reps, args$seed),
    start = "perm"
  )
}

secim_t <- function(args) {
  study <- secim_tested(args)
  if (args$pairing == "unpaired") {
    return(secim_comparisons(args, study, test_t(study, "group", equal_variance = !args$welch)))
  }
  samples <- sample_info(study)
  if (is.null(args$pair) || nlevels(samples$group) != 2) {
    fail("data", "A paired test needs exactly two groups, and the column of pairs as --order.")
  }
  counts <- table(samples$pair, samples$group)
  whole <- samples$pair %in% rownames(counts)[rowSums(counts == 1) == 2]
  tell_unused(samples$sample[!whole], "Samples without exactly one partner")
  study <- study[whole, ]
  result <- test_t(study, "group", "pair")
  outputs <- secim_comparisons(args, study, result)
  outputs$summaries <- outputs$summaries[c(1:5, 7, 6, 8, 9)]
  names(outputs$flags)[-1] <- sprintf(
    "flag_value_diff_signif_%s_%s",
    pair_keys(result, study),
    c("0p01", "0p05", "0p10")
  )
  outputs
}

secim_adjust <- function(args) {
  text <- secim_text(args$input)
  ids <- secim_cells(text, args$id)
  p <- secim_numbers(text, args$pval)
  methods <- c(bonferroni = "bonferroni", bHochberg = "BH", bYekutieli = "BY")
  found <- flag_significant(
    data.frame(feature = secim_ids(ids, attr(text, "name"), ids), p_value = p),
    args$alpha,
    methods
  )$features
  names <- paste0(args$pval, "_", names(methods))
  list(
    outadjusted = secim_table(
      args$id,
      ids,
      c(list(p), found[paste0("p_", methods)]),
      c(args$pval, names)
    ),
    flags = secim_flags(
      args$id,
      found,
      paste0("flag_", methods),
      sprintf("flag_%s_significant", names)
    )
  )
}

secim_meta <- function(args) {
  study <- secim_study(args, kind = "relative")
  groups <- trimws(args$contrast)
  study <- study[samples_at(study, "group", groups, "--contrast"), ]
  effect <- if (args$effectSize == "MD") {
    "difference"
  } else {
    c(LS = "g", UB = "g_unbiased")[[args$cmMethod]]
  }
  result <- test_meta(
    study,
    "group",
    "study",
    groups[length(groups)],
    effect,
    pooled = TRUE,
    fallback = 0.01,
    small_sample = FALSE,
    random = args$model == "REML"
  )
  columns <- c(
    effect = "estimate",
    se = "std_error",
    z_value = "statistic",
    p_value = "p_value",
    ci_low = "conf_low",
    ci_upper = "conf_high"
  )
  if (identical(args[["forest"]], "yes") && is.null(args$forestPlot)) {
    fail("usage", "--forest yes needs --forestPlot, the file to draw into.")
  }
  start <- if (is.null(args$forestPlot)) setdiff(args[["forest"]], "no")
  plots <- if (length(c(start, args$forestPlot)) > 0) {
    list(plot_effects(result, top_features(result, 12)))
  }
  list(
    summary = secim_table("featureID", result$feature, result[columns], names(columns)),
    report = attr(result, "effects"),
    forestPlot = plots,
    .paths = rlang::set_names(rep(list(plots), length(start)), sprintf("%s_forest.pdf", start))
  )
}
