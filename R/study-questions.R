# What to ask of a model: its contrasts, or its terms as wholes.
#
# A question has `functions` of the parameters, the `variables` that it compares, the `samples` that
# it is about and their `groups`, and its `keys` in the result. A contrast also has each group's
# `signs`, and a term the model's columns `without` it. It is `grouped` if all its variables are
# factors. The frame is centred, so a covariate's mean is 0.

term_questions <- function(frame) {
  design <- model_design(frame)
  owners <- c(0, design$terms)
  Map(
    function(term, variables) {
      list(
        functions = lapply(which(owners == term), function(own) {
          as.double(seq_along(owners) == own)
        }),
        variables = variables,
        samples = seq_len(nrow(frame)),
        groups = factor_cells(frame[variables]),
        grouped = all(vapply(frame[variables], is.factor, NA)),
        without = cbind(1, design$columns[, design$terms != term, drop = FALSE]),
        keys = data.frame(term = design$labels[term])
      )
    },
    seq_along(design$labels),
    term_variables(frame)
  )
}

# Each term's pairs of levels or slope, and for a variable in an interaction the same at each level
# of the other factors. `adjusted` are columns that are only allowed for.
contrast_questions <- function(frame, features, adjusted = NULL) {
  labels <- model_design(frame)$labels
  variables <- term_variables(frame)
  curves <- names(Filter(function(values) NCOL(values) > 1, as.list(frame)))
  if (length(curves) > 0) {
    tell(sprintf("%s has no single slope. Test it with `overall = TRUE`.", listed(code(curves))))
  }
  nuisance <- vapply(variables, function(own) any(without_factor(own) %in% adjusted), NA)
  asked <- !vapply(variables, function(own) any(own %in% curves), NA) & (!nuisance | all(nuisance))
  wanted <- unlist(
    Map(term_contrasts, labels[asked], variables[asked], list(frame), features),
    FALSE
  )
  grid <- contrast_grid(frame)
  distinctly_labelled(lapply(unname(wanted), contrast_question, frame, grid))
}

# Results and pages know a contrast by its label, and two columns can have one title.
distinctly_labelled <- function(questions) {
  labels <- vapply(questions, function(question) question$keys$contrast, "")
  for (at in which(labels %in% labels[duplicated(labels)])) {
    questions[[at]]$keys$contrast <- sprintf("%s [%s]", labels[at], questions[[at]]$keys$term)
  }
  questions
}

# Each has its `term`, the `pairs` that it compares, and the levels `at` which.
term_contrasts <- function(term, variables, frame, features) {
  pairs <- lapply(frame[variables], function(values) {
    if (is.factor(values)) utils::combn(levels(values), 2, simplify = FALSE) else list(c(0, 1))
  })
  shared <- Filter(
    function(own) length(variables) == 1 && variables %in% own,
    term_variables(frame)
  )
  partners <- Filter(is.factor, as.list(frame)[setdiff(unlist(shared), variables)])
  settings <- c(list(list()), if (length(partners) > 0) combinations(lapply(partners, levels)))
  count <- prod(lengths(pairs)) * length(settings)
  check_memory(
    count * (300 * features + 2e4 + 100 * nrow(frame)),
    sprintf("Making %s of %s", count_of(count, "comparison"), code(term)),
    "Use `overall = TRUE`, keep the levels of interest, or write a subject as `(1 | subject)`."
  )
  unlist(
    lapply(settings, function(at) {
      lapply(combinations(pairs), function(own) list(term = term, pairs = own, at = at))
    }),
    FALSE
  )
}

# Every way to take one entry of each of some named lists.
combinations <- function(choices) {
  places <- expand.grid(lapply(unname(choices), seq_along))
  lapply(seq_len(nrow(places)), function(row) Map(`[[`, choices, unlist(places[row, ])))
}

# All combinations of the variables' `values`, with 0 and 1 for a covariate, and the model's
# `columns` for each.
contrast_grid <- function(frame) {
  choices <- lapply(frame, function(values) if (is.factor(values)) levels(values) else c(0, 1))
  check_memory(16 * prod(lengths(choices)) * sum(lengths(choices)), "Combining all levels")
  values <- expand.grid(unname(choices), stringsAsFactors = FALSE)
  names(values) <- names(frame)
  grid <- frame[rep(1, nrow(values)), , drop = FALSE]
  for (name in names(frame)) {
    grid[[name]][] <- values[[name]]
  }
  list(values = values, columns = cbind(1, model_design(centred_frame(grid))$columns))
}

contrast_question <- function(contrast, frame, grid) {
  compared <- names(contrast$pairs)
  # A variable's part in the weight of each row of `table`.
  weight <- function(name, table) {
    values <- as.vector(table[[name]])
    if (name %in% compared) {
      (values == contrast$pairs[[name]][2]) - (values == contrast$pairs[[name]][1])
    } else if (name %in% names(contrast$at)) {
      values == contrast$at[[name]]
    } else if (is.factor(frame[[name]])) {
      rep(1 / nlevels(frame[[name]]), length(values))
    } else {
      values == 0
    }
  }
  product <- function(names, table) Reduce(`*`, lapply(names, weight, table), rep(1, nrow(table)))
  factors <- names(Filter(is.factor, as.list(frame)))
  signs <- sign(product(factors, frame))
  samples <- which(signs != 0)
  groups <- factor_cells(frame[samples, intersect(compared, factors), drop = FALSE])
  list(
    functions = list(drop(product(names(frame), grid$values) %*% grid$columns)),
    variables = compared,
    samples = samples,
    groups = groups,
    grouped = all(compared %in% factors),
    signs = signs[samples][match(levels(groups), groups)],
    keys = contrast_keys(contrast, factors)
  )
}

contrast_keys <- function(contrast, factors) {
  pairs <- contrast$pairs
  # A difference of slopes is named after its groups.
  pairs <- pairs[order(!names(pairs) %in% factors)]
  grouped <- names(pairs) %in% factors
  texts <- ifelse(grouped, vapply(pairs, function(pair) paste(pair[2], "vs", pair[1]), ""), "slope")
  within <- c(contrast$at, rlang::set_names(texts, names(pairs))[-1])
  named <- function(title) toString(sprintf("%s = %s", title(names(within)), within))
  data.frame(
    term = contrast$term,
    contrast = paste0(
      column_title(without_factor(names(pairs)[1])),
      ": ",
      texts[1],
      if (length(within) > 0) {
        sprintf(" (%s)", named(function(names) column_title(without_factor(names))))
      }
    ),
    group1 = if (grouped[1]) pairs[[1]][1] else NA_character_,
    group2 = if (grouped[1]) pairs[[1]][2] else NA_character_,
    within = if (length(within) > 0) named(identity) else NA_character_
  )
}
