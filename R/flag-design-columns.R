# What the columns of the metadata are, by their names and by how they cut across each other.

# Words in a column's name that tell what it is.
column_words <- list(
  factor = c(
    c("group", "class", "treatment", "condition", "strain", "genotype", "diet", "dose", "species"),
    c("sex", "gender", "time", "timepoint", "week", "month", "phase", "tissue", "disease")
  ),
  subject = c(
    c("subject", "patient", "participant", "donor", "individual", "animal", "mouse", "rat"),
    c("plant", "cage", "litter", "tank", "site", "plot", "pair")
  ),
  repeats = c("extract", "rep", "replicate", "injection", "id"),
  day = c("day", "date"),
  technical = c(
    "file",
    "filename",
    "position",
    "well",
    "vial",
    "comment",
    "note",
    "batch",
    "qc",
    "blank"
  )
)

# Whether a name has one of `words` as a word of its own, as "runOrder" and "RUN_ORDER" have
# "order".
has_word <- function(names, words) {
  spaced <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", names))
  grepl(sprintf("(^|[^a-z])(%s)s?($|[^a-z])", paste(words, collapse = "|")), spaced)
}

is_named_like <- function(columns, kind) has_word(columns, column_words[[kind]])

# As factors, the columns that put at least half of the samples into groups of two or more. Numbers
# with many values are measurements, unless the name says that they count subjects or extracts.
grouping_candidates <- function(x, taken) {
  columns <- x$samples[setdiff(names(x$samples)[-1], taken)]
  counts_units <- is_named_like(names(columns), "subject") |
    is_named_like(names(columns), "repeats")
  usable <- function(values, counts_units) {
    sizes <- tabulate(as_groups(values))
    measured <- is.numeric(values) && length(sizes) > 8 && !counts_units
    sum(sizes > 1) > 1 &&
      sum(sizes[sizes > 1]) >= length(values) / 2 &&
      sum(sizes) >= 0.8 * length(values) &&
      !measured
  }
  kept <- as.logical(mapply(usable, columns, counts_units)) &
    !is_named_like(names(columns), "technical") &
    !(has_word(names(columns), "order") & vapply(columns, is.numeric, NA))
  lapply(columns[kept], as_groups)
}

# Whether each group of `fine` lies within one of `coarse`.
is_nested <- function(fine, coarse) all(rowSums(table(fine, coarse) > 0) <= 1)

is_alike <- function(one, other) is_nested(one, other) && is_nested(other, one)

cells_of <- function(columns) {
  factor(do.call(paste, lapply(unname(columns), as.integer)))
}

is_crossed <- function(columns) nlevels(cells_of(columns)) == prod(vapply(columns, nlevels, 0L))

# Whether a column names subjects or extracts, and not the groups that they are in.
names_units <- function(name, columns) {
  own <- columns[[name]]
  fewer <- Filter(function(other) nlevels(other) < nlevels(own), columns)
  subdivides <- vapply(
    fewer,
    function(other) is_nested(own, other) && nlevels(own) >= 2 * nlevels(other),
    NA
  )
  pairs <- vapply(fewer, function(other) max(table(own, other)) == 1, NA)
  said <- (is_named_like(names(columns), "subject") | is_named_like(names(columns), "repeats")) &
    !is_named_like(names(columns), "factor")
  if (is_product(name, columns)) {
    FALSE
  } else if (is_named_like(name, "factor")) {
    # It may only be another spelling of a column whose name says that it is one of units.
    any(subdivides) && any(vapply(columns[said], is_alike, NA, own))
  } else if (is_named_like(name, "subject")) {
    length(fewer) > 0
  } else if (is_named_like(name, "repeats")) {
    any(subdivides) || nlevels(own) > 6
  } else {
    nlevels(own) > 6 && any(subdivides | pairs)
  }
}

# Whether a column only joins two others, all of whose combinations occur. A column of subjects or
# of repeats may join a factor with a mere numbering, which does not count.
is_product <- function(name, columns) {
  own <- columns[[name]]
  plain <- !is_named_like(names(columns), "repeats") & !is_named_like(names(columns), "subject")
  coarser <- Filter(
    function(other) nlevels(other) < nlevels(own) && is_nested(own, other),
    columns[plain]
  )
  joins <- function(pair) is_crossed(coarser[pair]) && is_alike(own, cells_of(coarser[pair]))
  length(coarser) > 1 && any(utils::combn(length(coarser), 2, joins))
}

# Without products, and without columns that the finer ones already tell. The likeliest come first:
# those that GNPS shows, words before numbers, and last the days.
distinct_factors <- function(columns) {
  names <- names(columns) %||% character()
  numbered <- vapply(columns, function(groups) !anyNA(rs_parse_numbers(levels(groups))), NA)
  columns <- columns[order(is_named_like(names, "day"), !startsWith(names, "ATTRIBUTE_"), numbered)]
  columns <- columns[!vapply(names(columns), is_product, NA, columns)]
  is_told <- function(at) {
    tells <- function(other) {
      is_nested(columns[[other]], columns[[at]]) &&
        (other < at || nlevels(columns[[other]]) > nlevels(columns[[at]]))
    }
    any(vapply(setdiff(seq_along(columns), at), tells, NA))
  }
  columns[!vapply(seq_along(columns), is_told, NA)]
}

# The factors that can be `crossed`, at most three, and those that can only be `added`, up to four
# in all.
crossed_terms <- function(columns) {
  model <- list(crossed = utils::head(names(columns), 1), added = character())
  for (name in names(columns)[-1]) {
    terms <- c(list(cells_of(columns[model$crossed])), columns[c(model$added, name)])
    if (length(model$added) == 0 && can_cross(columns[c(model$crossed, name)])) {
      model$crossed <- c(model$crossed, name)
    } else if (length(unlist(model)) < 4 && can_add(terms)) {
      model$added <- c(model$added, name)
    }
  }
  model
}

# A quarter of the samples must be left to estimate the noise from.
leaves_enough <- function(parameters, samples) parameters <= 0.75 * samples

can_cross <- function(columns) {
  cells <- cells_of(columns)
  length(columns) <= 3 && is_crossed(columns) && leaves_enough(nlevels(cells), length(cells))
}

# Whether each of these factors can be told from the others.
can_add <- function(terms) {
  marks <- do.call(
    cbind,
    lapply(terms, function(term) outer(as.integer(term), seq_len(nlevels(term)), "=="))
  )
  parameters <- ncol(marks) - length(terms) + 1
  leaves_enough(parameters, nrow(marks)) && qr(stats::na.omit(marks) + 0)$rank == parameters
}
