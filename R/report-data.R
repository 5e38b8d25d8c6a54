# The data of the report's linked views. inst/report/js/types.d.ts describes each entry.

# What keeps the page small and quick: the most values of samples, the most tests of contrasts that
# are there in full, the most of all, and the most places for them, tested or not.
page_limits <- list(values = 2.5e6, whole = 2.5e5, tests = 4.5e5, places = 3e6)

# `block` is that of `explorer()`, and `overview` that of `page_contrasts()`.
explorer_data <- function(block, overview) {
  x <- block$study
  ids <- x$original$features$feature
  contrasts <- overview[overview$kept != "none", ]
  stored <- stored_features(x, block$contrasts, block[["score"]])
  compared <- vapply(contrasts$parts, compared_column, "", x = x, USE.NAMES = FALSE)
  list(
    start = scalar(first_contrast(contrasts)),
    known = packed(charToRaw(to_json(known_features(x, block$min_probability, block[["ions"]])))),
    facts = unname(Map(
      function(title, p) list(title = scalar(title), values = packed_numbers(-log10(p[ids]))),
      names(block$facts),
      block$facts
    )),
    families = family_notes(block$families, block$alpha),
    contrasts = lapply(seq_len(NROW(contrasts)), function(at) {
      contrast_entry(contrasts[at, ], compared[at], block[["overall"]]$contrast)
    }),
    tests = packed_tests(block$contrasts, contrasts, ids, block$alpha),
    score = score_data(block, contrasts, ids),
    overall = overall_data(block[["overall"]], ids),
    samples = sample_columns(plot_context(x), rownames(x), c(block$factors, compared)),
    factors = as.character(block$factors),
    subjects = if (!is.null(block$subjects)) as.integer(block$subjects),
    stored = match(stored, ids) - 1,
    logs = packed_numbers(x$intensities[, stored]),
    ordination = ordination_data(block$ordination, block$sample_flags),
    network = network_data(x, block[["edges"]], block$alpha),
    heatmap = heatmap_data(block[["heatmap"]], ids)
  )
}

# Bytes; or numbers, to four digits.
packed <- function(values) json_bytes(core(rs_gzip, values, level = 3))

packed_numbers <- function(values) packed(as.double(values))

known_features <- function(x, min_probability, ions = NULL) {
  features <- x$original$features
  best <- annotation_summary(features, min_probability)
  rows <- annotation_rows(features, min_probability)
  rows$feature <- match(rows$feature, features$feature) - 1
  reason <- x$dropped$reason[match(features$feature, x$dropped$feature)] %||% NA
  grouped <- ions$features %||% data.frame(feature = "", compound = "", adduct = NA, link = NA)
  grouped <- grouped[grouped$compound %in% grouped$compound[duplicated(grouped$compound)], ]
  at <- match(features$feature, grouped$feature)
  list(
    features = list(
      id = features$feature,
      mz = round(features$mz, 7),
      rt = round(features$rt, 3),
      label = best$label,
      formula = best$formula,
      formulaSource = best$formula_source,
      conflict = best$conflict,
      compoundClass = best$compound_class,
      family = as_key(features$component),
      compound = grouped$compound[at],
      ion = ion_labels(grouped)[at],
      dropped = ifelse(
        features$feature %in% colnames(x),
        NA,
        ifelse(is.na(reason), "left out", reason)
      )
    ),
    annotations = rows[names(rows) != "score"]
  )
}

# The overview of the contrasts, and how much of each is `kept`: "all", its features with a small
# p-value ("some"), or "none". Those with most findings get the room.
page_contrasts <- function(block) {
  if (is.null(block$contrasts)) {
    return(NULL)
  }
  overview <- contrast_overview(block$contrasts, block$alpha, names(block$study$samples))
  small <- block$contrasts$contrast[which(block$contrasts$p_value < max(0.05, block$alpha))]
  ranked <- order(!is.na(overview$within), -overview$found)
  first <- seq_along(ranked) == 1
  whole <- cumsum(overview$tested[ranked]) <= page_limits$whole | first
  sizes <- ifelse(whole, overview$tested[ranked], table(factor(small, overview$contrast))[ranked])
  places <- seq_along(ranked) * nrow(block$study$original$features)
  fits <- (cumsum(sizes) <= page_limits$tests & places <= page_limits$places) | first
  overview$kept[ranked] <- ifelse(fits, ifelse(whole, "all", "some"), "none")
  overview
}

# The one with most findings, of the first term that has any.
first_contrast <- function(contrasts) {
  if (!is.null(contrasts)) {
    term <- match(contrasts$term, contrasts$term)
    ranked <- order(contrasts$found == 0, term, !is.na(contrasts$within), -contrasts$found)
    contrasts$contrast[ranked[1]]
  }
}

# Of a term's `parts` the first factor, or else the column within a part such as "log(dose)".
compared_column <- function(parts, x) {
  part <- parts[order(!parts %in% design_factors(x))][1]
  within <- Filter(function(column) grepl(column, part, fixed = TRUE), names(x$samples))
  c(within[order(-nchar(within))], part)[1]
}

contrast_entry <- function(contrast, column, overall) {
  words <- if (contrast$interaction) {
    c("Larger effect", "Smaller effect")
  } else if (is.na(contrast$group1)) {
    c("Rises", "Falls")
  } else {
    paste("Higher in", c(contrast$group2, contrast$group1))
  }
  entry <- c(
    list(label = contrast$contrast, column = column, higher = words[1], lower = words[2]),
    contrast[c("group1", "group2", "within", "interaction")],
    list(partial = contrast$kept == "some", overall = contrast$contrast %in% overall)
  )
  lapply(entry, scalar)
}

packed_tests <- function(table, contrasts, ids, alpha) {
  place <- match(table$contrast, contrasts$contrast)
  kept <- !is.na(place) &
    table$evidence != "none" &
    (contrasts$kept[place] == "all" | table$p_value < max(0.05, alpha))
  rows <- which(kept & !is.na(table$p_value))
  cells <- (place[rows] - 1) * length(ids) + match(table$feature[rows], ids)
  spread <- function(values) {
    all <- rep(NA_real_, NROW(contrasts) * length(ids))
    packed_numbers(replace(all, cells, (values %||% NA)[rows]))
  }
  height <- function(p) -log10(pmax(as.double(p), .Machine$double.xmin))
  list(
    change = spread(table$log2_fold_change),
    low = spread(table[["conf_low"]]),
    high = spread(table[["conf_high"]]),
    p = spread(height(table$p_value)),
    adjusted = spread(height(table$p_adjusted)),
    direction = spread(sign(as.double(table$estimate)) * (table$p_adjusted < alpha)),
    evidence = spread(match(table$evidence, c("measured", "partly", "one side"))),
    share = spread(table[["share"]])
  )
}

# All features, or those with the smallest p-values or the highest scores if they are too many.
stored_features <- function(x, contrasts, score) {
  room <- floor(page_limits$values / nrow(x))
  if (ncol(x) <= room) {
    return(colnames(x))
  }
  ranked <- c(
    contrasts$feature[order(as.double(contrasts$p_value))],
    score$feature[order(-as.double(score$value))]
  )
  utils::head(unique(c(ranked, colnames(x))), room)
}

# The columns that differ between `samples`. Those that are `compared` keep all their levels apart.
sample_columns <- function(context, samples, compared = NULL) {
  table <- take_rows(context$samples[-1], match(samples, context$samples$sample))
  table <- Filter(function(values) length(unique(values)) > 1, as.list(table))
  entry <- function(name, values) {
    groups <- in_time_order(droplevels(as_groups(values)), values)
    style <- if (name %in% compared && !anyNA(groups)) {
      c(list(groups = groups), group_style(context, name, levels(groups)))
    } else {
      legend_groups(context, name, groups)
    }
    list(
      name = scalar(name),
      title = scalar(column_title(name)),
      levels = levels(style$groups),
      colours = unname(style$colours),
      codes = as.integer(style$groups) - 1,
      numbers = if (is.numeric(values)) as.double(values)
    )
  }
  list(names = samples, columns = unname(Map(entry, names(table), table)))
}

ordination_data <- function(fit, sample_flags, most = 3) {
  if (is.null(fit) || nrow(fit$summary) == 0) {
    return(NULL)
  }
  samples <- fit$samples$sample
  files <- sample_flags$samples
  axes <- lapply(seq_len(max(2, min(most, nrow(fit$summary)))), function(axis) {
    list(title = scalar(axis_titles(fit, axis)), scores = signif(axis_scores(fit, axis), 5))
  })
  flags <- ifelse(files$flag, files$reason, NA)[match(samples, files$sample)]
  c(
    sample_columns(fit$context, samples),
    list(method = scalar(fit$method), axes = axes, flags = flags)
  )
}

network_data <- function(x, edges = NULL, alpha = 0.05) {
  layout <- if (!is.null(x$network)) attempt("The network", network_layout(x))
  if (!is.null(layout)) {
    list(
      features = match(layout$nodes$feature, x$original$features$feature) - 1,
      x = round(layout$nodes$x, 2),
      y = round(layout$nodes$y, 2),
      part = layout$nodes$part - 1,
      from = layout$ends[1, ] - 1,
      to = layout$ends[2, ] - 1,
      arrows = arrow_data(edges, x$original$features$feature, alpha)
    )
  }
}

# The significant edges with opposite trends, between places among `ids`.
arrow_data <- function(edges, ids, alpha) {
  found <- if (!is.null(edges)) found_edges(edges[edges$opposite %in% TRUE, ], alpha)
  list(
    source = match(found$source, ids) - 1,
    product = match(found$product, ids) - 1,
    change = as.character(found$change),
    score = round(abs(as.double(found$score)), 2)
  )
}

# A sentence for each family, or each family and contrast, that differs as a whole.
family_notes <- function(families, alpha) {
  found <- families[which(families$p_adjusted < alpha), ]
  list(
    family = as.character(found$set),
    contrast = found[["contrast"]] %||% rep(NA, NROW(found)),
    text = if (!is.null(found)) {
      sprintf("As a whole it is %s (adjusted %s).", direction_text(found), p_text(found$p_adjusted))
    } else {
      character()
    }
  )
}
