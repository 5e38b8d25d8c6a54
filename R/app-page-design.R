# The page on which the suggested design is accepted or changed, and the analysis is started.

design_page <- function(id) shiny::uiOutput(shiny::NS(id, "choices"))

design_server <- function(id, visitor) {
  shiny::moduleServer(id, function(input, output, session) {
    state <- visitor$state
    render_errors(output, visitor, "analyse")
    output$choices <- shiny::renderUI(design_view(state$read, session$ns))
    # A list of values follows its column, and keeps what is chosen while it can.
    offer <- function(name, choices) {
      kept <- intersect(input[[name]], choices)
      shiny::updateSelectInput(session, name, choices = choices, selected = kept)
    }
    shiny::observeEvent(input$type, ignoreInit = TRUE, {
      lapply(c("blanks", "qc"), offer, as.character(unlist(state$read$value$levels[input$type])))
    })
    shiny::observeEvent(input$factors, ignoreInit = TRUE, {
      offer("reference", reference_choices(state$read$value$levels, input$factors))
    })
    plan <- shiny::reactive(checked_plan(chosen_plan(shiny::req(state$read), input)))
    output$code <- shiny::renderUI(code_box(tryCatch(
      analysis_lines(plan()),
      error = condition_lines
    )))
    shiny::observeEvent(input$analyse, {
      guarded(visitor, "analyse", {
        start_job(visitor, "analyse", plan(), "analyse", function(outcome) {
          if (is.null(outcome[["error"]])) {
            state$analysed <- c(outcome, list(at = Sys.time()))
            go_to_page(session, "report")
          }
        })
      })
    })
  })
}

# Each level of each column, as the rows from which references are chosen by number.
all_levels <- function(levels) {
  data.frame(column = rep(names(levels), lengths(levels)), level = as.character(unlist(levels)))
}

reference_choices <- function(levels, factors) {
  all <- all_levels(levels)
  rows <- which(all$column %in% factors)
  rlang::set_names(as.character(rows), sprintf("%s: %s", all$column[rows], all$level[rows]))
}

chosen_plan <- function(read, input) {
  names <- c(
    "factors",
    "trends",
    "subjects",
    "type",
    "blanks",
    "qc",
    "replicates",
    "batch",
    "order"
  )
  design <- lapply(rlang::set_names(names), function(name) input[[name]])
  design$coded <- intersect(design[["factors"]], read$value$numeric)
  design$interactions <- if (isTRUE(input$interactions)) "yes"
  choices <- reference_choices(read$value$levels, design[["factors"]])
  reference <- all_levels(read$value$levels)[as.integer(intersect(input$reference, choices)), ]
  design[c("reference_columns", "reference_levels")] <- list(reference$column, reference$level)
  reason <- c(input$reason[nzchar(input$reason)], "no reason was given")[1]
  excluded <- list(samples = input$excluded, reasons = rep(reason, length(input$excluded)))
  replace(read$plan, c("design", "excluded"), list(design, excluded))
}

with_titles <- function(reasons) {
  titles <- c(
    formula = "To compare",
    type = "Kinds of sample",
    blanks = "Blanks",
    qc = "QCs",
    replicates = "Repeat injections",
    batch = "Batch",
    order = "Order",
    reference = "To compare with"
  )
  sprintf("%s%s: %s", titles[reasons$role], ifelse(reasons$guess, " (a guess)", ""), reasons$reason)
}

design_view <- function(read, ns) {
  tags <- htmltools::tags
  if (is.null(read)) {
    return(tags$p(class = "quiet", "Give your study first."))
  }
  study <- read$value
  saved <- length(read$plan$design) > 0
  design <- if (saved) read$plan$design else study$design
  columns <- as.character(names(study$levels))
  one <- function(name, label) optional_choice(ns(name), label, columns, design[[name]])
  some <- function(name, label, choices) several_choices(ns(name), label, choices, design[[name]])
  types <- as.character(unlist(study$levels[design[["type"]]]))
  references <- reference_choices(study$levels, design[["factors"]])
  chosen <- sprintf("%s: %s", design[["reference_columns"]], design[["reference_levels"]])
  reasons <- with_titles(study$reasons)
  htmltools::tagList(
    tags$h2(if (saved) "The design that you saved" else "The design that your metadata suggests"),
    if (!saved) message_box(reasons, "notes"),
    shiny::fluidRow(
      shiny::column(
        4,
        tags$h3("What to compare"),
        some("factors", "Columns of groups", columns),
        shiny::checkboxInput(
          ns("interactions"),
          "The effect of one may depend on another",
          !is.null(design[["interactions"]])
        ),
        several_choices(
          ns("reference"),
          "The group to compare with",
          references,
          references[chosen]
        ),
        some("trends", "Columns of numbers, as straight-line trends", study$numeric),
        some("subjects", "What was sampled more than once, such as a subject", columns)
      ),
      shiny::column(
        4,
        tags$h3("How it was measured"),
        one("type", "The column that marks blanks and QCs"),
        some("blanks", "Its values for blanks", types),
        some("qc", "Its values for pooled QCs", types),
        one("replicates", "What was injected more than once"),
        one("batch", "Batch"),
        one("order", "Order of injection")
      ),
      shiny::column(
        4,
        tags$h3("What to leave out"),
        several_choices(ns("excluded"), "Samples", study$samples, read$plan$excluded$samples),
        shiny::textInput(ns("reason"), "Why", c(read$plan$excluded$reasons, "")[1]),
        tags$p(class = "quiet", "Leave a sample out for a fault in it, never for its result."),
        main_button(ns("analyse"), "Analyse"),
        shiny::uiOutput(ns("analyse_error"))
      )
    ),
    shiny::uiOutput(ns("code"))
  )
}
