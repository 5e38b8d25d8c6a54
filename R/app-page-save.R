# The page from which all the work is taken away.

save_page <- function(id) {
  htmltools::tagList(
    shiny::uiOutput(shiny::NS(id, "saving")),
    shiny::uiOutput(shiny::NS(id, "all_error"))
  )
}

save_server <- function(id, visitor) {
  shiny::moduleServer(id, function(input, output, session) {
    render_errors(output, visitor, "all")
    steps <- shiny::reactive(planned_steps(current_plan(visitor)))
    current <- shiny::reactive(Filter(function(name) is_current(visitor, name), steps()))
    offer_plan(output, visitor, function() current_plan(visitor))
    output$results <- shiny::downloadHandler("steps.zip", function(path) {
      folders <- file.path("steps", shiny::req(current()))
      zip::zip(path, folders, root = visitor$dir, compression_level = 3)
    })
    shiny::observeEvent(input$all, {
      guarded(visitor, "all", {
        start_steps(visitor, current_plan(visitor), setdiff(steps(), current()), "all")
      })
    })
    output$saving <- shiny::renderUI({
      if (is.null(visitor$state$read)) {
        return(htmltools::tags$p(class = "quiet", "Give your study first."))
      }
      save_view(current_plan(visitor), steps(), current(), session$ns)
    })
  })
}

# The downloads `script` and `project`, of what `plan()` gives.
offer_plan <- function(output, visitor, plan) {
  output$script <- shiny::downloadHandler("analysis.R", function(path) {
    write_text(plan_script(plan()), path)
  })
  output$project <- shiny::downloadHandler("project.zip", function(path) {
    write_project(plan(), visitor$dir, path)
  })
}

save_view <- function(plan, steps, current, ns) {
  tags <- htmltools::tags
  states <- ifelse(steps %in% current, "up to date", "to be run")
  htmltools::tagList(
    tags$h2("Keep your work"),
    tags$p("The server forgets everything when you close or reload this page."),
    tags$div(
      class = "downloads",
      download_button(ns("project"), "The project, to open again"),
      download_button(ns("script"), "The R script"),
      if (length(current) > 0) download_button(ns("results"), "All results that are up to date")
    ),
    if (length(steps) > 0) small_table(data.frame(Step = method_titles(steps), Result = states)),
    if (length(current) < length(steps)) main_button(ns("all"), "Run the steps that need it"),
    tags$h3("The script"),
    tags$pre(paste(plan_script(plan), collapse = "\n"))
  )
}
