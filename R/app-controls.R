# The controls of a method. In a plan their values are texts, like all else.

new_control <- function(kind, label, ...) list(kind = kind, label = label, ...)

# A metadata column. At first it is the first one with one of `roles` in the design. Without a text
# for `none`, one must be chosen.
column_control <- function(label, roles = NULL, none = NULL) {
  new_control("column", label, roles = roles, none = none)
}

# Groups of the column in the control, or else the design's role, that is called `of`.
levels_control <- function(label, of) new_control("levels", label, of = of, most = 200)

samples_control <- function(label) new_control("samples", label, most = 1000)

# `...` are the choices, named by their labels. The first is the default.
choice_control <- function(label, ...) new_control("choice", label, choices = c(...))

switch_control <- function(label, on = FALSE) new_control("switch", label, default = on)

number_control <- function(label, default = NULL, low = 0, high = Inf) {
  new_control("number", label, default = default, low = low, high = high)
}

text_control <- function(label) new_control("text", label)

# What the `texts` of a plan mean, as the arguments of functions. Defaults fill the gaps.
control_values <- function(controls, texts) {
  Map(function(control, name) control_value(control, texts[[name]]), controls, names(controls))
}

control_value <- function(control, text) {
  refused <- function(...) fail("argument", sprintf("%s %s", quoted(control$label), sprintf(...)))
  if (is.null(text)) {
    if (control$kind == "column" && is.null(control[["none"]])) {
      refused("needs a column.")
    }
    return(control[["default"]] %||% unname(control[["choices"]][1]))
  }
  switch(
    control$kind,
    switch = text == "TRUE",
    choice = if (text %in% control$choices) text else refused("has no choice %s.", quoted(text)),
    number = {
      value <- rs_parse_numbers(text)
      if (!isTRUE(value >= control$low && value <= control$high)) {
        most <- if (is.finite(control$high)) paste(" to", big(control$high)) else " up"
        refused("must be a number from %s%s.", control$low, most)
      }
      value
    },
    text
  )
}

# The inputs as the texts of a plan.
control_texts <- function(controls, input) {
  texts <- function(value) if (is.atomic(value)) as.character(value[!is.na(value)])
  lapply(rlang::set_names(names(controls)), function(name) texts(input[[name]]))
}

# What each control shows at first: what was `saved`, or else its default or the design's.
first_texts <- function(controls, saved, design) {
  first <- function(control, name) {
    own <- if (length(saved) > 0) saved[[name]] else unlist(design[control[["roles"]]])
    utils::head(as.character(own %||% control[["default"]]), control[["most"]] %||% 1)
  }
  Map(first, controls, names(controls))
}

# `known` has the texts of all controls and the design's roles, and `study` is its overview.
control_view <- function(control, id, text, known, study) {
  label <- control$label
  switch(
    control$kind,
    column = {
      optional_choice(id, label, names(study$levels), text, control[["none"]] %||% "(choose)")
    },
    levels = several_choices(id, label, levels_of(study, known[[control$of]]), text, "all"),
    samples = several_choices(id, label, study$samples, text, "none"),
    choice = shiny::selectInput(
      id,
      label,
      control$choices,
      if (length(text) > 0) text,
      selectize = FALSE
    ),
    switch = shiny::checkboxInput(id, label, identical(text, "TRUE")),
    number = htmltools::tagAppendAttributes(
      shiny::numericInput(id, label, c(text, NA)[1], control$low, step = "any"),
      placeholder = control[["default"]],
      .cssSelector = "input"
    ),
    text = shiny::textInput(id, label, c(text, "")[1])
  )
}

levels_of <- function(study, column) {
  if (identical(column, "sample")) study$samples else as.character(unlist(study$levels[column]))
}
