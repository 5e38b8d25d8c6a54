# The pieces that the app's pages share. All text goes through htmltools, which escapes it.

# A message in which `names` stand out as code.
marked_text <- function(text) {
  pieces <- strsplit(text, "`", fixed = TRUE)[[1]]
  lapply(seq_along(pieces), function(at) {
    if (at %% 2 == 0) htmltools::tags$code(pieces[at], .noWS = "outside") else pieces[at]
  })
}

message_box <- function(lines, class, role = NULL) {
  if (length(lines) > 0) {
    paragraphs <- lapply(lines, function(line) htmltools::tags$p(marked_text(trimws(line))))
    htmltools::tags$div(class = paste("box", class), role = role, paragraphs)
  }
}

# What a job said: its warnings, then its notes.
said_boxes <- function(outcome) {
  notes <- unlist(strsplit(as.character(outcome[["notes"]]), "\n", fixed = TRUE))
  htmltools::tagList(message_box(outcome[["warnings"]], "caution"), message_box(notes, "notes"))
}

render_error <- function(visitor, control) {
  shiny::renderUI(message_box(visitor$state$errors[[control]], "refusal", "alert"))
}

# Each of `controls` has an output `<control>_error` beside it.
render_errors <- function(output, visitor, controls) {
  lapply(controls, function(control) {
    output[[paste0(control, "_error")]] <- render_error(visitor, control)
  })
}

# The address of a page that only this visitor's session has. The sandbox keeps it from the app.
private_page <- function(session, path) {
  session$registerDataObj(session$ns("page"), path, function(path, request) {
    headers <- list("Content-Security-Policy" = "sandbox allow-scripts allow-downloads")
    shiny::httpResponse(content = list(file = path, owned = FALSE), headers = headers)
  })
}

# `at` is when the page was written, so that no earlier one is shown.
private_frame <- function(title, address, at) {
  htmltools::tags$iframe(
    title = title,
    sandbox = "allow-scripts allow-downloads",
    src = sprintf("%s&app=%.3f", address, as.numeric(at))
  )
}

download_button <- function(id, label) shiny::downloadButton(id, label, icon = NULL)

code_box <- function(lines) {
  htmltools::tags$details(
    htmltools::tags$summary("The R code of this step"),
    htmltools::tags$pre(paste(lines, collapse = "\n"))
  )
}

small_table <- function(table) {
  tags <- htmltools::tags
  cells <- lapply(table, function(values) replace(as_key(values), is.na(values), ""))
  rows <- lapply(seq_len(nrow(table)), function(row) {
    tags$tr(lapply(unname(cells), function(values) tags$td(values[row])))
  })
  head <- tags$thead(tags$tr(lapply(names(table), tags$th, scope = "col")))
  tags$div(class = "scrolls", tags$table(class = "table table-condensed", head, tags$tbody(rows)))
}

main_button <- function(id, label) shiny::actionButton(id, label, class = "btn-primary")

# One of `choices`, or none.
optional_choice <- function(id, label, choices, selected = NULL, none = "(none)") {
  names <- c(none, names(choices) %||% choices)
  choices <- rlang::set_names(c("", unname(choices)), names)
  shiny::selectInput(id, label, choices, c(selected, "")[1], selectize = FALSE)
}

several_choices <- function(id, label, choices, selected = NULL, empty = "") {
  options <- list(placeholder = empty)
  shiny::selectizeInput(
    id,
    label,
    chosen_first(choices, selected),
    selected,
    multiple = TRUE,
    options = options
  )
}

# A list shows what is chosen in the order of its choices, and the order of groups has a meaning.
chosen_first <- function(choices, selected) choices[order(match(choices, selected))]

# Gives a list new `choices`, and keeps what is chosen while it can.
offer_choices <- function(session, name, choices) {
  kept <- intersect(session$input[[name]], choices)
  shiny::updateSelectInput(session, name, choices = chosen_first(choices, kept), selected = kept)
}

go_to_page <- function(session, page) shiny::updateNavbarPage(session$rootScope(), "page", page)
