# `test_enrichment()` of the contrasts of `test_differences()`.
#
# A set's score is the mean of its members' standardised logarithms, and is tested as a feature is.
# So it gets the same model and shuffles, and members that move together count once.

enriched_contrasts <- function(x, result, sets, compare, min_size, adjust, min_probability) {
  about <- need_details(result)
  settings <- about$settings
  model <- quietly(measured_model(x, settings$formula, about[["replicates"]] %||% FALSE))
  x <- model$x
  questions <- asked_questions(model_questions(model, FALSE), result, compare)
  members <- feature_sets(x, sets, min_probability)
  common <- colnames(x)[colSums(!is.na(x$intensities)) >= min(3, nrow(x) / 2)]
  filled <- core(rs_half_filled, x$intensities)
  members <- take_rows(members, members$feature %in% common)
  members <- sizeable_sets(replace_values(x, filled), members, min_size)
  groups <- factor(members$set, unique(members$set))
  filled <- filled[, match(members$feature, colnames(x)), drop = FALSE]
  scores <- t(core(rs_group_means, t(scale(filled)), as.integer(groups)))
  answered <- answered_questions(scores, model, questions, settings)
  questions <- answered$questions
  warn_unanswered(answered, questions, model$frame, settings$permutations)
  own <- answered_questions(
    x$intensities[, members$feature, drop = FALSE],
    model,
    questions,
    replace(settings, "permutations", 0)
  )$columns
  explained <- matrix(own$statistic / (own$statistic + own$df_residual), length(questions))
  explained[is.na(explained)] <- 0
  keys <- question_keys(questions)
  p <- answered$columns$p_value
  names <- x$features$name[match(members$feature, colnames(x))]
  signs <- matrix(sign(own$estimate), length(questions))
  estimates <- matrix(answered$columns$estimate, length(questions))
  described <- lapply(seq_along(questions), function(at) {
    agrees <- signs[at, ] * sign(estimates[at, ])[groups]
    contrast_sets(groups, explained[at, ], agrees, members$feature, names)
  })
  described <- lapply(do.call(Map, c(list(rbind), described)), as.vector)
  table <- data.frame(
    set = rep(levels(groups), each = length(questions)),
    keys[rep(seq_along(questions), nlevels(groups)), c("term", "contrast")],
    size = rep(tabulate(groups), each = length(questions)),
    statistic = described$statistic,
    p_value = p,
    p_adjusted = adjusted_contrasts(p, questions, settings$alpha, adjust),
    direction = ifelse(answered$columns$estimate > 0, "up", "down"),
    group = ifelse(is.na(keys$group2), keys$contrast, keys$group2),
    described[-1]
  )
  table$direction[which(table$agreement < 0.75)] <- "mixed"
  members$explained <- apply(explained, 2, max)
  structure(
    new_table(
      take_rows(table, order(table$p_adjusted, p)),
      x,
      "peakstats_enrichment",
      role = "sets",
      group = about$group,
      model = about[["model"]],
      levels = if (!is.null(about$group)) levels(as_groups(x$samples[[about$group]])),
      kind = if (rlang::is_string(sets)) sets else "given",
      ranks = FALSE,
      permutations = settings$permutations,
      adjust = adjust,
      seed = settings$seed
    ),
    members = members
  )
}

# Those whose rows the user has kept in `result`, or chosen by `compare`.
asked_questions <- function(questions, result, compare) {
  keys <- question_keys(questions)
  kept <- if (is.null(result[["contrast"]])) {
    keys$term %in% result$term
  } else {
    rows <- if (is.null(compare)) result else chosen_rows(result, compare)
    keys$contrast %in% rows$contrast
  }
  if (!any(kept)) {
    fail(
      "argument",
      "This study has none of the result's contrasts.",
      "Give the study that was tested."
    )
  }
  questions[kept]
}

# For one contrast, the columns that describe each of the sets `groups`. The other arguments are of
# their members, and `agrees` is 1 for a member that goes the way of its set.
contrast_sets <- function(groups, explained, agrees, ids, names) {
  ranked <- order(groups, -explained)
  sets <- groups[ranked]
  each <- function(values, summary) unlist(lapply(split(values, sets), summary), use.names = FALSE)
  totals <- each(explained[ranked], sum)
  shares <- explained[ranked] / pmax(totals, .Machine$double.xmin)[sets]
  named <- ranked[!is.na(names[ranked])]
  list(
    statistic = totals / tabulate(sets),
    agreement = each(shares * (agrees[ranked] %in% 1), sum),
    leading = leading_members(ids[ranked], shares, sets),
    name = as.character(names[named][match(levels(sets), groups[named])])
  )
}
