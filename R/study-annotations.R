#' Every annotation, with its source and confidence
#'
#' A feature can have a name from a spectral library, a formula and a structure from SIRIUS, and
#' classes from CANOPUS. They may be weak, and they may contradict each other. This lists them all.
#' [add_feature_info()] puts the best of each kind beside a result.
#'
#' A predicted class counts only if its probability is at least `min_probability`. A structure from
#' SIRIUS counts only if its confidence is at least 0.64, above which about nine in ten were right
#' in the published test. What does not count is listed here with `trusted = FALSE`, and is used for
#' no label, search or test.
#'
#' @inheritParams intensities
#' @param min_probability The smallest probability at which a predicted class counts.
#' @returns A data frame with a row for each annotation of each feature that was read:
#' * `feature`, and the `kind` of annotation: `"name"`, `"formula"` or `"class"`.
#' * Its `value`, and its `source`.
#' * `score`: the cosine of a library match, SIRIUS' confidence, or a class's probability.
#'   `confidence` says the same in words, with the mass error of a match.
#' * `trusted`: whether it passes its cutoff.
#' @references
#' Hoffmann MA, Nothias LF, Ludwig M, et al. (2022). High-confidence structural annotation of
#' metabolites absent from spectral libraries. *Nature Biotechnology* 40, 411-421.
#' @examples
#' head(feature_annotations(example_study(which = "cultures")))
#' @export
feature_annotations <- function(x, min_probability = 0.7) {
  features <- check_study(x)$original$features
  rows <- annotation_rows(features, check_number(min_probability, 0, 1))
  take_rows(rows, order(match(rows$feature, features$feature)))
}

# For analyses that were stored without the setting.
usual_probability <- 0.7

# The columns in which CANOPUS and GNPS give classes, the most preferred first.
class_columns <- list(
  canopus = c("CANOPUS_ClassyFire#class", "CANOPUS_class"),
  npclassifier = c("CANOPUS_NPC#class", "npclassifier_class")
)

# The sources of classes, the one to show first.
class_sources <- c(
  "CANOPUS_NPC#class" = "CANOPUS (NPC class)",
  "CANOPUS_ClassyFire#class" = "CANOPUS (ClassyFire class)",
  "CANOPUS_class" = "CANOPUS",
  "CANOPUS_NPC#superclass" = "CANOPUS (NPC superclass)",
  "CANOPUS_NPC#pathway" = "CANOPUS (NPC pathway)",
  "npclassifier_class" = "library match (NPC class)"
)

sirius_formulas <- paste0(c("SIRIUS_", "SIRIUS_formula_", "CANOPUS_"), "molecularFormula")

sirius_adducts <- sub("molecularFormula", "adduct", sirius_formulas)

# The probability that goes with a column of classes, or NA.
class_probability <- function(features, column) {
  found <- names(features)[tolower(names(features)) == tolower(paste(column, "probability"))]
  first_known(features, found, as_score)
}

library_formulas <- function(features) {
  inchi <- first_known(features, "INCHI")
  inchi <- ifelse(grepl("1S?/C", inchi), sub(".*?1S?/([^/]+).*", "\\1", inchi, perl = TRUE), NA)
  first_known(
    data.frame(first = first_known(features, "molecular_formula"), inchi),
    c("first", "inchi")
  )
}

# In each kind the most preferred come first.
annotation_rows <- function(features, min_probability) {
  text <- function(...) first_known(features, c(...))
  number <- function(...) first_known(features, c(...), as_score)
  rows <- function(kind, source, value, score = NA_real_, measure = "", least = 0, more = "") {
    kept <- which(!is.na(value) & nzchar(value))
    # Most sources are absent from most studies, and then the other arguments are never worked out.
    own <- function(values, none) {
      if (length(kept) > 0) rep_len(values, nrow(features))[kept] else none
    }
    score <- own(score, double())
    confidence <- sprintf("%s %.2f%s", measure, score, own(more, character()))
    list2DF(list(
      feature = features$feature[kept],
      kind = rep(kind, length(kept)),
      value = unname(value[kept]),
      source = rep(source, length(kept)),
      score = score,
      confidence = replace(confidence, is.na(score), NA),
      trusted = !(score < least) %in% TRUE
    ))
  }
  known <- function(format, values) ifelse(is.na(values), "", sprintf(format, values))
  hit <- text("Compound_Name")
  analog <- startsWith(as.character(features$name), "NA;") %in% TRUE
  own <- replace(features$name, !is.na(hit) | analog | features$name == features$feature, NA)
  structure <- rows(
    "name",
    "SIRIUS",
    text("SIRIUS_name"),
    number(structure_scores),
    "confidence",
    confident_structure
  )
  structure$trusted <- structure$trusted & !is.na(structure$score)
  classes <- lapply(names(class_sources), function(column) {
    score <- class_probability(features, column)
    rows("class", class_sources[[column]], text(column), score, "probability", min_probability)
  })
  rbind(
    rows(
      "name",
      "library match",
      display_names(hit),
      number("MQScore"),
      "cosine",
      more = paste0(
        known(", %.0f shared peaks", number("SharedPeaks")),
        known(", %.0f ppm", abs(number("MZErrorPPM")))
      )
    ),
    rows("name", "feature table", display_names(own)),
    structure,
    rows(
      "name",
      "analog match",
      display_names(ifelse(analog, features$name, prefixed("NA;", text("Analog_Compound_Name")))),
      number("Analog_MQScore"),
      "cosine",
      more = known(", %.3f Da away", abs(number("Analog_MassDiff")))
    ),
    rows("formula", "library match", replace(library_formulas(features), is.na(hit), NA)),
    rows(
      "formula",
      "SIRIUS",
      text(sirius_formulas),
      number("SIRIUS_ZodiacScore", "SIRIUS_formula_ZodiacScore"),
      "ZODIAC score"
    ),
    do.call(rbind, classes)
  )
}

prefixed <- function(prefix, text) ifelse(is.na(text), NA_character_, paste0(prefix, text))

# For each feature, its best name, formula and class, where each is from, and any `conflict`.
annotation_summary <- function(features, min_probability) {
  rows <- annotation_rows(features, min_probability)
  best <- function(kind) {
    own <- rows[rows$kind == kind & rows$trusted, ]
    take_rows(own, match(features$feature, own$feature))
  }
  # Beside a match without a formula, SIRIUS' may be that of another compound.
  matched <- features$feature[!is.na(first_known(features, "Compound_Name"))]
  rows <- rows[!(rows$kind == "formula" & rows$source == "SIRIUS" & rows$feature %in% matched), ]
  found <- lapply(c(name = "name", formula = "formula", class = "class"), best)
  data.frame(
    label = compound_labels(features),
    label_source = found$name$source,
    label_confidence = found$name$score,
    formula = found$formula$value,
    formula_source = found$formula$source,
    compound_class = found$class$value,
    class_source = found$class$source,
    class_probability = found$class$score,
    conflict = annotation_conflicts(features)
  )
}

# What speaks against each feature's library match, or NA.
annotation_conflicts <- function(features) {
  matched <- !is.na(first_known(features, "Compound_Name"))
  formulas <- list(library_formulas(features), first_known(features, sirius_formulas))
  adducts <- list("Adduct", sirius_adducts)
  both <- which(matched & formulas[[1]] != formulas[[2]])
  compared <- lapply(c(formulas, lapply(adducts, first_known, features = features)), `[`, both)
  differ <- both[!unlist(do.call(Map, c(formulas_agree, compared)), use.names = FALSE) %in% TRUE]
  shift <- abs(first_known(features, "MassDiff", as_score))
  # Beyond GNPS's usual tolerance for accurate masses.
  far <- which(matched & shift > 0.02)
  text <- character(nrow(features))
  text[differ] <- sprintf(
    "The library match is %s, but SIRIUS finds %s.",
    formulas[[1]][differ],
    formulas[[2]][differ]
  )
  text[far] <- paste(text[far], sprintf("The library's precursor is %.2f Da away.", shift[far]))
  replace(trimws(text), !nzchar(text), NA)
}
