# Proposing which files are blanks and QCs.

control_roles <- function(labels) {
  roles <- rep(NA_character_, length(labels))
  roles[has_word(
    labels,
    c("qc", "qcpool", "pooledqc", "pool", "pooled", "quality.control")
  )] <- "qc"
  roles[
    grepl("blank", labels, ignore.case = TRUE) | has_word(labels, c("blk", "blnk", "bk"))
  ] <- "blanks"
  roles
}

# A column such as "is_blank" has the role in its name, and says yes or no.
column_roles <- function(name, labels) {
  is_switch <- all(tolower(labels) %in% c("true", "false", "yes", "no", "1", "0", NA))
  if (is_switch) {
    ifelse(tolower(labels) %in% c("true", "yes", "1"), control_roles(name), NA_character_)
  } else {
    control_roles(labels)
  }
}

suggest_controls <- function(x) {
  hinted <- Map(column_roles, names(x$samples), lapply(x$samples, as_key))
  type <- type_column(x, hinted)
  if (is.null(type)) {
    return(c(
      propose("type", NULL, FALSE, "No label or file name looks like that of a blank or a QC."),
      unmarked_blanks(x, logical(nrow(x)))
    ))
  }
  labels <- as_key(x$samples[[type]])
  roles <- hinted[[type]]
  varied <- varied_qcs(x, roles)
  # "QC" can be a province and "pool" a habitat, but hardly in a column of sample types.
  if (!is.null(varied) && !has_word(type, c("sample", "type", "class", "group", "qc"))) {
    rest <- x
    rest$samples[[type]][roles %in% "qc"] <- NA
    remark <- sprintf(
      "The files with %s equal to %s are not taken for QCs.",
      code(type),
      listed(quoted(unique(labels[roles %in% "qc"])))
    )
    return(c(suggest_controls(rest), propose("qc", NULL, TRUE, remark, varied)))
  }
  by_name <- type == "sample"
  marks <- function(role, doubt, remark = NULL) {
    chosen <- roles %in% role
    if (any(chosen)) {
      propose(
        role,
        levels(as_groups(labels[chosen])),
        by_name || !is.null(doubt),
        if (by_name) {
          sprintf("%s named so.", count_of(sum(chosen), "file is", "files are"))
        } else {
          sprintf("The files marked %s.", listed_counts(as_groups(labels[chosen])))
        },
        doubt,
        remark
      )
    }
  }
  named <- rownames(x)[is.na(roles) & Reduce(`|`, lapply(hinted, Negate(is.na)))]
  c(
    propose(
      "type",
      type,
      by_name || length(named) > 0,
      if (by_name) {
        "Only the files' names tell of blanks or QCs."
      } else {
        paste(code(type), "has labels of blanks or QCs.")
      },
      if (length(named) > 0) {
        sprintf(
          "It does not mark %s, which a name or another column does.",
          listed(quoted(named), 3)
        )
      }
    ),
    marks("blanks", unlike_blanks(x, roles)),
    marks("qc", unlike_pools(x, roles), varied),
    unmarked_blanks(x, !is.na(roles))
  )
}

# The column that marks the most files and has the fewest values, and the files' names if none does.
# `roles` has those that each column hints at.
type_column <- function(x, roles) {
  marked <- vapply(roles, function(role) if (anyNA(role)) sum(!is.na(role)) else 0L, 0L)
  kinds <- vapply(x$samples, function(values) length(unique(values)), 0L)
  best <- order(
    marked == 0,
    names(marked) == "sample",
    -marked,
    kinds,
    !has_word(names(marked), "type")
  )[1]
  if (marked[best] > 0) names(marked)[best]
}

unlike_blanks <- function(x, roles) {
  if (!any(roles %in% "blanks") || x$scale$kind != "linear") {
    return(NULL)
  }
  totals <- rowSums(measured_values(x), na.rm = TRUE)
  share <- stats::median(totals[roles %in% "blanks"]) / stats::median(totals[is.na(roles)])
  if (isTRUE(share > 0.5)) {
    paste(
      sprintf("But their total intensity is %s of the samples'.", percent(share, 0)),
      "If they are controls and not blanks, the blank filter would remove real compounds."
    )
  }
}

# Injections of one pool vary much less than samples do.
varied_qcs <- function(x, roles) {
  if (sum(roles %in% "qc") < 3 || sum(is.na(roles)) < 3 || x$scale$kind != "linear") {
    return(NULL)
  }
  groups <- factor(ifelse(is.na(roles), "sample", roles), c("qc", "sample"))
  spreads <- describe_features(log(undetected_as_na(measured_values(x))), groups)$sd
  ratio <- stats::median(spreads[, 1] / spreads[, 2], na.rm = TRUE)
  if (isTRUE(ratio > 0.8)) {
    "They vary about as much as the samples or more, which good pooled QCs do not."
  }
}

unlike_pools <- function(x, roles) {
  measured <- detected(x)
  seen <- function(rows) colSums(measured[rows, , drop = FALSE]) > 0
  share <- mean(seen(roles %in% "qc")[seen(is.na(roles))])
  if (isTRUE(share < 0.5)) {
    paste(
      sprintf(
        "But they have only %s of the samples' features, so they may not be pooled.",
        percent(share, 0)
      ),
      "They then cannot judge, correct or normalise the rest."
    )
  }
}

unmarked_blanks <- function(x, marked) {
  counts <- sample_detections(x)[!marked]
  bare <- rownames(x)[!marked][counts < 0.1 * stats::median(counts)]
  if (length(bare) > 0) {
    propose(
      "blanks",
      NULL,
      TRUE,
      sprintf(
        "%s under a tenth of the usual features, and may be blanks or failed injections: %s.",
        count_of(length(bare), "unmarked file has", "unmarked files have"),
        listed(quoted(bare), 3)
      )
    )
  }
}
