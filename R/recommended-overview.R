# All features together: the ordination, and each term's share of the variation.

# A feature that one sample has would only single it out.
shared_features <- function(study) {
  study[, feature_detections(study) >= min(3, nrow(study) / 2)]
}

# For what cannot do with gaps.
filled_logs <- function(x) transform_intensities(impute_missing(x, "half_min"), base = 2)

compute_overview <- function(settings, study, model) {
  x <- shared_features(study)
  logs <- filled_logs(x)
  euclidean <- settings$distance == "euclidean"
  table <- if (settings$distance %in% c(unsigned_distances, "hamming")) as_undetected(x) else logs
  distances <- attempt("The ordination", sample_distances(table, settings$distance))
  if (is.null(distances)) {
    return(list())
  }
  if (!is.null(model) && is.null(design_replicates(x, NULL)) && !has_random(model)) {
    warn_repeats(logs)
  }
  list(
    ordination = attempt(
      "The ordination",
      if (euclidean) fit_pca(logs, 10) else fit_pcoa(logs, distances)
    ),
    permanova = if (!is.null(model)) {
      attempt(
        "PERMANOVA",
        once_checked(test_permanova(logs, model, distances, seed = settings$seed, by = "adjusted"))
      )
    },
    metadata = metadata_shares(table, settings$distance, model)
  )
}

# How much each column explains on its own. Repeat injections would flatter those with many levels.
metadata_shares <- function(x, distance, model) {
  tryCatch(
    {
      known <- names(x$samples)
      x <- average_replicates(x, design_replicates(x, NULL))
      columns <- union(fixed_columns(model), utils::head(grouping_columns(x), 20))
      columns <- intersect(columns, intersect(known, names(x$samples)))
      if (length(columns) > 0) {
        suppressWarnings(rank_metadata(x, columns, distance), "peakstats_warning")
      }
    },
    peakstats_error_data = function(error) NULL
  )
}

warn_repeats <- function(x) {
  factors <- design_factors(x)
  cells <- joint_levels(lapply(x$samples[factors], as_groups), nrow(x))
  x$samples <- bind_distinct(x$samples, list(cell = cells))
  found <- tryCatch(
    find_repeats(without_design(x), utils::tail(names(x$samples), 1)),
    peakstats_error_data = function(error) NULL
  )
  flagged <- found$samples$sample[which(found$samples$flag)]
  if (length(flagged) >= max(4, nrow(x) / 2)) {
    caution(
      "dependent",
      sprintf("%s of %s look like repeats", big(length(flagged)), count_of(nrow(x), "file")),
      "of a few others, but were counted as independent. If they share an extract, name it in",
      "`replicates`; if they share a subject or another factor, put that into the formula."
    )
  }
}

describe_overview <- function(settings, study, model, ordination, permanova, metadata) {
  other <- overlooked_column(study, model, metadata)
  colours <- utils::head(unique(c(asked_factors(study), study$design$batch, other$column)), 4)
  list(
    if (is.null(model)) {
      finding(
        sprintf(
          "After cleaning there are %s in %s, and %s of the values are measured.",
          count_of(ncol(study), "feature"),
          count_of(nrow(study), "file"),
          percent(detected_share(study), 0)
        ),
        rank = 1
      )
    },
    if (!is.null(permanova)) describe_shares(permanova),
    if (!is.null(other)) describe_overlooked(model, other),
    if (!is.null(ordination)) {
      list(
        Map(
          function(name, colour) {
            caption <- paste0("The samples", if (!isFALSE(colour)) paste(" by", code(colour)), ".")
            figure(
              name,
              caption,
              "autoplot",
              ordination,
              colour = colour,
              categorical = TRUE,
              ellipses = TRUE,
              labels = "outliers",
              linked = TRUE
            )
          },
          paste0("ordination", c("", paste0("_", 2:4)))[seq_len(max(1, length(colours)))],
          if (length(colours) > 0) colours else FALSE
        ),
        figure(
          "scree",
          "How much of the variation each axis shows.",
          "autoplot",
          ordination,
          type = "scree",
          size = c(6, 3.6)
        ),
        exported_result("ordination", ordination)
      )
    },
    exported("metadata_shares", metadata)
  )
}

describe_shares <- function(permanova) {
  terms <- utils::head(plain_table(permanova), -2)
  shares <- sprintf(
    "%s explains %s (%s)",
    code(vapply(
      lapply(terms$term, term_parts, names(details(permanova)$context$samples)),
      term_name,
      ""
    )),
    percent(terms$r2, 0),
    p_text(terms$p_value)
  )
  list(
    finding(sprintf("Of all variation between the samples, %s.", listed(shares)), rank = 3),
    shown_table(permanova, "PERMANOVA. `r2` is the share of the variation that a term explains."),
    exported("permanova", permanova)
  )
}

# The column outside the model that explains most, if that is much and more than any inside it.
overlooked_column <- function(study, model, metadata) {
  if (is.null(metadata)) {
    return(NULL)
  }
  inside <- metadata$column %in% c(formula_columns(model), study$design$replicates)
  cells <- joint_levels(lapply(study$samples[design_factors(study)], as_groups), nrow(study))
  outside <- function(column) {
    values <- as_groups(study$samples[[column]])
    is.null(model) || (!is_constant_in(values, cells) && !is_constant_in(cells, values))
  }
  best <- metadata[!inside & vapply(metadata$column, outside, NA), ][1, ]
  if (isTRUE(best$excess > max(0.1, metadata$excess[inside]))) best
}

describe_overlooked <- function(model, other) {
  text <- sprintf("%s explains %s of the variation", code(other$column), percent(other$r2, 0))
  if (is.null(model)) {
    finding(paste0(text, ", the most of any column."), rank = 2)
  } else {
    caution_block(
      paste0(text, ", more than any term of the model."),
      "It can hide or mimic differences, so add it to the formula: as a factor, or if it names",
      "subjects or sites as a random term."
    )
  }
}
