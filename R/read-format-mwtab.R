# The Metabolomics Workbench's mwTab. Tables stand between lines `..._START` and `..._END`.

format_mwtab <- list(
  title = "Metabolomics Workbench",
  sign = "a first line `#METABOLOMICS WORKBENCH`",
  sections = TRUE,
  find = function(table) {
    Position(function(row) any(startsWith(toupper(row), "#METABOLOMICS WORKBENCH")), table$head)
  },
  read = function(table, header, options) {
    labels <- toupper(row_labels(table))
    rows <- mwtab_block(table, labels, "(MS_METABOLITE|NMR_METABOLITE|NMR_BINNED)_DATA")
    if (length(rows) == 0) {
      refuse_no_samples(
        table,
        "The Workbench keeps untargeted results in a file of their own. Read that one."
      )
    }
    header <- rows[1]
    first <- which(nzchar(header_names(table, header)))[1]
    rows <- rows[-1][labels[rows[-1]] != "FACTORS"]
    parts <- read_wide(
      table,
      header,
      list(),
      columns_after(table, header, first),
      name = header_names(table, header)[first],
      rows = rows,
      ragged = TRUE
    )

    # The names are all the ids that there are, and depositors do repeat them.
    names <- parts$features$name
    ids <- numbered_names(ifelse(is.na(names), "unnamed", names))
    parts <- with_remarks(parts, ids$remark)
    parts$features <- data.frame(feature = ids$names, name = names)
    parts <- with_metabolites(parts, table, mwtab_block(table, labels, "METABOLITES"))
    factors <- table_rows(table, which(labels == "SUBJECT_SAMPLE_FACTORS"))
    with_metadata(parts, mwtab_factors(factors, parts$samples$sample), options)
  }
)

# The rows with text in a block; the first is its header.
mwtab_block <- function(table, labels, name) {
  start <- grep(sprintf("^%s_START$", name), labels)[1]
  if (is.na(start)) {
    return(integer())
  }
  end <- match(sub("START$", "END", labels[start]), labels)
  if (is.na(end)) {
    fail(
      "file",
      sprintf("%s has %s, but not its end.", table$name, labels[start]),
      "The file may be truncated. Download it again."
    )
  }
  which(seq_along(labels) > start & seq_along(labels) < end & nzchar(labels))
}

# The two blocks can spell a name differently, as "1_5-" and "1,5-".
with_metabolites <- function(parts, table, rows) {
  if (length(rows) < 2) {
    return(parts)
  }
  text <- read_text_table(table, rows[1], rows[-1])
  loose <- function(names) make.unique(gsub("[^[:alnum:]]", "_", tolower(names)))
  found <- match(parts$features$name, text[[1]])
  found[is.na(found)] <- match(loose(parts$features$name), loose(text[[1]]))[is.na(found)]
  with_feature_columns(parts, take_rows(with_types(text[-1]), found))
}

# Each row has a subject, a sample, factors as "key:value | ...", and more as "key=value; ...".
mwtab_factors <- function(rows, samples) {
  rows <- lapply(rows, function(row) c(row[cumsum(nzchar(row)) > 0], rep("", 4)))
  rows <- rows[match(samples, vapply(rows, `[`, "", 3))]
  pairs <- function(cell, between, within) {
    items <- grep(within, strsplit(cell, between, fixed = TRUE)[[1]], fixed = TRUE, value = TRUE)
    at <- regexpr(within, items, fixed = TRUE)
    rlang::set_names(trimws(substring(items, at + 1)), trimws(substring(items, 1, at - 1)))
  }
  values <- lapply(rows, function(row) {
    if (!is.null(row)) {
      c(pairs(row[4], "|", ":"), subject = row[2][!row[2] %in% c("", "-")], pairs(row[5], ";", "="))
    }
  })
  keys <- rlang::set_names(unique(as.character(unlist(lapply(values, names)))))
  lapply(keys, function(key) vapply(values, function(own) unname(c(own, "")[key]), ""))
}
