# The results of single tests and models, as blocks for the report's linked views.

# `...` are the other entries of `explorer()`.
step_explorer <- function(x, contrasts, chosen, ...) {
  x <- without_controls(x, chosen[["group"]])
  logs <- attempt("The linked views", measured_logs(x))
  if (is.null(logs)) {
    return(NULL)
  }
  logs <- average_replicates(logs, design_replicates(x, NULL))
  factors <- intersect(chosen[["group"]] %||% asked_factors(x), names(logs$samples))
  subjects <- if (any(chosen[["pair"]] %in% names(logs$samples))) {
    as_groups(logs$samples[[chosen$pair]])
  } else if (is.null(chosen[["group"]])) {
    subject_levels(logs, factors)
  }
  explorer(list(alpha = 0.05), logs, contrasts, factors = factors, subjects = subjects, ...)
}

# `statistics` has the title of the statistic of each of `results` that goes into the views.
describe_step_tests <- function(x, chosen, results, statistics) {
  shown <- results[names(statistics)]
  check_some_tested(shown[[1]], chosen)
  list(
    if (identical(chosen[["adjust"]], "none")) {
      caution_block(
        "These p-values are not adjusted, even where the page calls them so.",
        "One in twenty features that do not differ will still be called significant."
      )
    },
    # The views and the findings speak of fold changes, which values around zero do not have.
    if (x$scale$kind == "relative") {
      lapply(shown, test_count)
    } else {
      test_views(x, chosen, shown, statistics)
    },
    lapply(names(results), function(name) {
      caption <- paste0(details(results[[name]])$method, ", for print.")
      list(
        figure(name, caption, "autoplot", results[[name]], size = c(9, 5.5)),
        best_rows(results[[name]])
      )
    })
  )
}

check_some_tested <- function(result, chosen) {
  if (all(is.na(result$p_value))) {
    needed <- if (is.null(chosen[["pair"]])) {
      "Each group needs at least two samples whose values vary."
    } else {
      "At least two subjects need a sample in every group. Choose fewer groups, or use Contrasts."
    }
    fail("data", "No feature could be tested.", needed)
  }
}

# With a test of all groups above them, the findings of the pairs say which test they are from.
pair_findings <- function(x, table, method = NULL) {
  found <- flat_blocks(contrast_findings(x, table, 0.05))
  found[[1]]$text <- paste(c(sprintf("%s, pair by pair:", method), found[[1]]$text), collapse = " ")
  found
}

test_views <- function(x, chosen, results, statistics) {
  first <- results[[1]]
  ends <- if (is.null(first[["estimate"]])) rank_features(x, first)
  rows <- function(result, title) {
    table <- if (is.null(result[["estimate"]])) {
      overall_contrast(result, ends)
    } else {
      contrast_rows(result)
    }
    table[setdiff(c("conf_low", "conf_high"), names(table))] <- NA_real_
    cbind(table[contrast_columns], value = table$statistic, title = title)
  }
  tables <- Map(rows, results, statistics)
  last <- length(results)
  contrasts <- do.call(rbind, unname(tables))
  overall <- if (!is.null(ends)) list(contrast = contrasts$contrast[1], ends = ends)
  list(
    if (!is.null(ends)) test_count(first),
    if (is.null(ends) || last > 1) {
      pair_findings(x, tables[[last]], if (last > 1) details(results[[last]])$method)
    },
    step_explorer(x, contrasts, chosen, score = contrasts, overall = overall)
  )
}

contrast_columns <- c(
  c("feature", "term", "contrast", "group1", "group2", "within", "log2_fold_change"),
  c("conf_low", "conf_high", "estimate", "p_value", "p_adjusted", "evidence")
)

# Any test of pairs or slopes, in the columns of `test_differences()`.
contrast_rows <- function(result) {
  if (inherits(result, "peakstats_differences")) {
    return(plain_table(result))
  }
  table <- as_contrasts(result, details(result)$group)
  # The shift between two groups with many ties is often zero, although their ranks differ.
  table$estimate <- table[["rank_biserial"]] %||% table$estimate
  if (!is.null(result[["term"]])) {
    table$term <- gsub("`", "", result$term, fixed = TRUE)
    table$within <- result[["within"]] %||% NA_character_
    pairs <- ifelse(is.na(table$group1), "slope", paste(table$group2, "vs", table$group1))
    table$contrast <- paste0(term_title(table$term), ": ", pairs, within_text(table$within))
  }
  table
}

# A test of all groups as one contrast: from each feature's lowest group to its highest.
overall_contrast <- function(result, ends) {
  group <- details(result)$group
  ends <- take_rows(ends, match(result$feature, ends$feature))
  data.frame(
    plain_table(result)[c("feature", "statistic", "p_value", "p_adjusted")],
    term = group,
    contrast = paste0(column_title(group), ": all groups"),
    group1 = NA_character_,
    group2 = NA_character_,
    within = NA_character_,
    log2_fold_change = replace(ends$log2_fold_change, is.na(ends$log2_fold_change), Inf),
    estimate = 1,
    evidence = ifelse(result$evidence == "none", "none", ends$evidence)
  )
}

test_count <- function(result) {
  finding(
    sprintf(
      "%s: %s of %s an adjusted p < 0.05.",
      details(result)$method,
      big(sum(result$p_adjusted < 0.05, na.rm = TRUE)),
      count_of(sum(!is.na(result$p_adjusted)), "test has", "tests have")
    ),
    rank = 0
  )
}

best_rows <- function(result) {
  rows <- utils::head(order(result$p_adjusted, result$p_value), 100)
  shown_table(
    take_rows(plain_table(result), rows),
    sprintf("%s: the smallest p-values. The download has all rows.", details(result)$method)
  )
}

# A model's features, in the order of their importance.
importance_explorer <- function(x, fit, chosen) {
  importance <- fit$features[["importance"]]
  if (!is.null(importance)) {
    score <- data.frame(feature = fit$features$feature, title = "Importance", value = importance)
    step_explorer(x, NULL, chosen, score = score)
  }
}
