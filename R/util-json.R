# Writing JSON.

# A named list is an object, and any other list or vector an array. `scalar()` marks one value.
to_json <- function(value) {
  if (is.null(value)) {
    return("null")
  }
  if (inherits(value, "peakstats_json")) {
    return(unclass(value))
  }
  if (!is.list(value)) {
    items <- json_values(unclass(value))
    return(if (inherits(value, "peakstats_scalar")) items else json_array(items))
  }
  items <- vapply(value, to_json, "")
  if (is.null(names(value))) {
    json_array(items)
  } else {
    sprintf("{%s}", paste0(json_values(names(value)), ":", items, collapse = ","))
  }
}

scalar <- function(value) if (length(value) > 0) structure(value, class = "peakstats_scalar")

# Bytes, as a text in base64.
json_bytes <- function(bytes) {
  structure(paste0("\"", base64enc::base64encode(bytes), "\""), class = "peakstats_json")
}

json_array <- function(items) sprintf("[%s]", paste(items, collapse = ","))

# "<" is escaped too, so that no text can end the script element that holds it.
json_values <- function(values) {
  if (is.numeric(values)) {
    known <- is.finite(values)
    text <- rep("null", length(values))
    return(replace(text, known, sub("\\.0$", "", rs_format_numbers(as.double(values[known])))))
  }
  if (is.logical(values)) {
    return(cell_texts(values, "null"))
  }
  text <- gsub("([\"\\\\])", "\\\\\\1", marked_utf8(values))
  odd <- grep("[\001-\037<]", text)
  for (point in c(1:31, utf8ToInt("<"))) {
    text[odd] <- gsub(intToUtf8(point), sprintf("\\u%04x", point), text[odd], fixed = TRUE)
  }
  replace(sprintf("\"%s\"", text), is.na(values), "null")
}
