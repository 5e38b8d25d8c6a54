# The page with the report, and all that can be taken away.

report_page <- function(id) lapply(shiny::NS(id, c("state", "report")), shiny::uiOutput)

report_server <- function(id, visitor) {
  shiny::moduleServer(id, function(input, output, session) {
    state <- visitor$state
    results <- file.path(visitor$dir, "results")
    report <- file.path(results, "report.html")
    address <- private_page(session, report)
    offer_plan(output, visitor, function() shiny::req(state$analysed)$plan)
    output$page <- shiny::downloadHandler("report.html", function(path) {
      file.copy(report, path, overwrite = TRUE)
    })
    output$results <- shiny::downloadHandler("results.zip", function(path) {
      zip::zip(path, list.files(results), root = results, compression_level = 3)
    })
    output$state <- shiny::renderUI({
      plan <- state$analysed$plan
      if (!is.null(plan) && !identical(design_calls(plan), design_calls(current_plan(visitor)))) {
        stale <- "The design or the samples have changed since this report. Press Analyse again."
        message_box(stale, "caution", "status")
      }
    })
    output$report <- shiny::renderUI(report_view(state$analysed, address, session$ns))
  })
}

report_view <- function(analysed, address, ns) {
  tags <- htmltools::tags
  if (is.null(analysed)) {
    return(tags$p(class = "quiet", "The report appears here once you have pressed Analyse."))
  }
  htmltools::tagList(
    tags$div(
      class = "downloads",
      tags$strong("Download:"),
      download_button(ns("page"), "The report"),
      download_button(ns("results"), "Tables and Cytoscape files"),
      download_button(ns("script"), "The R script"),
      download_button(ns("project"), "The project, to open again")
    ),
    private_frame("The report", address, analysed$at)
  )
}
