# A MetaboLights assignment file (MAF): fixed columns, then the samples, and no ids. Its metadata is
# in the study's assay (a_) and sample (s_) files.

format_metabolights <- list(
  title = "MetaboLights",
  sign = "the columns `database_identifier` and `metabolite_identification`",
  find = function(table) find_row(table, c("database_identifier", "metabolite_identification")),
  read = function(table, header, options) {
    names <- tolower(header_names(table, header))
    fixed <- names %in% c("metabolite_identification", "mass_to_charge", "retention_time")
    last <- max(which(fixed | grepl("^(smallmolecule_abundance|search_engine)", names)))
    files <- isa_files(table$input$file)
    survey <- column_survey(table, header)
    # Depositors list the times and masses of several ions in one cell.
    position <- c(mz = "mass_to_charge", rt = "retention_time")
    several <- (survey$text[match(position, names)] > 0) %in% TRUE
    samples <- maf_samples(columns_after(table, header, last), survey$kinds, files, options)
    parts <- read_wide(
      table,
      header,
      options,
      samples$columns,
      NULL,
      position[1][!several[1]],
      position[2][!several[2]],
      "metabolite_identification"
    )
    for (standard in names(position)[several]) {
      column <- names(parts$features)[find_column(names(parts$features), position[standard])]
      parts <- with_listed_position(parts, standard, column, table)
    }
    with_remarks(c(parts, list(companions = files)), samples$remark)
  }
)

# The `columns` that the assay file lists, or without one those that describe nothing.
maf_samples <- function(columns, kinds, files, options) {
  names <- names(columns)
  assay <- if (length(files) > 0) open_metadata(files[1], options)$text
  keys <- assay[grepl("^Sample Name$|Assay Name$|Data File$", names(assay))]
  known <- bare_names(names) %in% bare_names(unlist(keys))
  if (sum(known) < length(names) / 2) {
    known <- kinds[columns] != "text" &
      !is_among(names, c(feature_number_names, mz_names, rt_names))
  }
  list(
    columns = columns[known],
    remark = if (!all(known)) sprintf("Not samples: %s.", listed(code(names[!known])))
  )
}

# In ISA-Tab a name such as "Blank" may have several rows. Where no sample is joined on it they do
# no harm, and a sample file's rows for one name describe the same material.
unused_repeats <- function(keys, link, samples, isa_files) {
  if (is.null(isa_files)) {
    FALSE
  } else if (is.null(link)) {
    is_repeated(keys) & !bare_names(keys) %in% bare_names(samples)
  } else {
    duplicated(keys)
  }
}

# The first row is used for a name that has several, so the others must not say something else.
warn_isa_conflicts <- function(keys, values, wanted, name) {
  rows <- !duplicated(list2DF(c(list(keys), values)))
  conflicts <- intersect(keys[rows][duplicated(keys[rows])], wanted)
  if (length(conflicts) > 0) {
    caution(
      "conflict",
      sprintf("%s has rows that disagree for %s.", name, listed(quoted(conflicts), 5)),
      "The first row of each was used. Correct the file, or give `metadata` yourself."
    )
  }
}

# The assay file beside a MAF that names it, and the one sample file there.
isa_files <- function(path) {
  if (is.na(path) || is_url(path)) {
    return(NULL)
  }
  beside <- function(pattern) list.files(dirname(path), pattern, full.names = TRUE)
  names_it <- function(file) {
    length(grepRaw(basename(path), fetch(file, "metadata")$bytes, fixed = TRUE)) > 0
  }
  assay <- Filter(names_it, beside("^a_.*\\.txt$"))
  sample <- beside("^s_.*\\.txt$")
  if (length(assay) == 1) c(assay, if (length(sample) == 1) sample)
}

# ISA-Tab follows each column with the same few about its ontology.
without_ontology <- function(text) {
  text[!grepl("^(Term Source REF|Term Accession Number|Protocol REF)([._][0-9]+)?$", names(text))]
}
