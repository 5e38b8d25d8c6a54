# mzTab-M. The first cell of a row says what it is: `MTD` metadata, `SMF` features and `SML`
# molecules, the last two under the headers `SFH` and `SMH`.

format_mztab <- list(
  title = "mzTab-M",
  sign = "a row `MTD mzTab-version`",
  sections = TRUE,
  find = function(table) find_row(table, c("MTD", "mzTab-version")),
  read = function(table, header, options) {
    labels <- toupper(row_labels(table))
    rows <- lapply(table_rows(table, which(labels == "MTD")), function(row) {
      c(row[nzchar(row)], "", "")
    })
    about <- rlang::set_names(vapply(rows, `[`, "", 3), tolower(vapply(rows, `[`, "", 2)))
    # A summary has molecules but no features.
    section <- if ("SMF" %in% labels) c("SFH", "SMF", "SMF_ID") else c("SMH", "SML", "SML_ID")
    header <- match(section[1], labels)
    if (is.na(header)) {
      fail(
        "file",
        sprintf("%s has no table of small molecules or features.", table$name),
        "Only mzTab-M 2 is read, not the mzTab of proteomics."
      )
    }
    names <- tolower(header_names(table, header))
    samples <- grep("^abundance_assay\\[[0-9]+\\]$", names)
    assays <- sub("^abundance_", "", names[samples])
    names(samples) <- mztab_sample_names(about, assays)
    parts <- read_wide(
      table,
      header,
      options,
      samples,
      section[3],
      "exp_mass_to_charge",
      "retention_time_in_seconds",
      "chemical_name",
      ignore = c(find_column(names, section[1]), grep("^abundance_", names)),
      rows = which(labels == section[2])
    )
    if (section[2] == "SMF" && all(c("SMH", "SML") %in% labels)) {
      molecules <- read_text_table(table, match("SMH", labels), which(labels == "SML"))
      parts$features <- with_molecules(parts$features, molecules)
    }
    # The column's name says seconds whatever it holds, so that is only a convention.
    parts[c("rt_column", "rt_unit")] <- list("", "seconds")
    software <- about[startsWith(names(about), "software")]
    parts$maybe_minutes <- any(grepl("mzmine", software, ignore.case = TRUE))
    with_metadata(parts, mztab_metadata(about, assays), options)
  }
)

split_references <- function(cells) lapply(strsplit(cells, "|", fixed = TRUE), trimws)

# An assay's name, or else that of its file.
mztab_sample_names <- function(about, assays) {
  runs <- tolower(sub(" *\\|.*", "", about[paste0(assays, "-ms_run_ref")]))
  files <- sub("^.*[/\\\\]", "", missing_as_na(about[paste0(runs, "-location")]))
  files[!is.na(files)] <- curl::curl_unescape(files[!is.na(files)])
  names <- missing_as_na(about[assays])
  unname(ifelse(is.na(names), ifelse(is.na(files), assays, files), names))
}

mztab_metadata <- function(about, assays) {
  keys <- grep("^study_variable\\[[0-9]+\\]-assay_refs$", names(about), value = TRUE)
  members <- split_references(tolower(about[keys]))
  variables <- about[sub("-assay_refs$", "", keys)]
  of_assay <- function(assay) {
    paste(variables[vapply(members, `%in%`, NA, x = assay)], collapse = " | ")
  }
  columns <- list(
    study_variable = unname(vapply(assays, of_assay, "")),
    source_sample = unname(about[tolower(about[paste0(assays, "-sample_ref")])])
  )
  Filter(function(values) !all(values %in% c("", NA)), columns)
}

# Gives each feature the columns of the first molecule that refers to it.
with_molecules <- function(features, molecules) {
  references <- split_references(column_named(molecules, "SMF_ID_REFS") %||% character())
  rows <- rep(seq_along(references), lengths(references))[match(
    features$feature,
    unlist(references)
  )]
  kept <- !grepl("^(SMH$|SMF_ID_REFS$|abundance_)", names(molecules), ignore.case = TRUE)
  molecules <- take_rows(with_types(molecules[kept]), rows)
  features$name <- as_key(column_named(molecules, "chemical_name") %||% NA)
  bind_distinct(features, molecules)
}
