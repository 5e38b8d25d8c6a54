# The page of a method: its controls on the left, and its result on the right.

method_page <- function(id, method) {
  ns <- shiny::NS(id)
  shiny::fluidRow(
    class = "method",
    shiny::column(
      3,
      class = "side",
      htmltools::tags$h2(method$title),
      htmltools::tags$p(class = "quiet", paste(method$about, collapse = " ")),
      shiny::uiOutput(ns("controls"), class = "controls"),
      shiny::uiOutput(ns("button")),
      shiny::uiOutput(ns("run_error"))
    ),
    shiny::column(9, shiny::uiOutput(ns("state")), shiny::uiOutput(ns("result")))
  )
}

method_server <- function(id, visitor, method) {
  shiny::moduleServer(id, function(input, output, session) {
    state <- visitor$state
    control <- paste0(id, "-run")
    dir <- file.path(visitor$dir, "steps", id)
    address <- private_page(session, file.path(dir, "page.html"))
    result <- shiny::reactive(visitor$results[[id]])
    output$run_error <- render_error(visitor, control)
    shown <- list()
    output$controls <- shiny::renderUI({
      shown <<- first_texts(method$controls, shiny::isolate(state$steps[[id]]), state$design)
      controls_view(method, state$read$value, shown, state$design, session$ns)
    })
    # It arrives with the controls, so it cannot be pressed before they have their values.
    output$button <- shiny::renderUI({
      if (!is.null(state$read)) main_button(session$ns("run"), "Run")
    })
    # A list of groups follows its column. Renewing it without need would close it under the mouse.
    follow <- function(name, of) {
      shiny::observeEvent(input[[of]], ignoreInit = TRUE, {
        if (!identical(input[[of]], c(shown[[of]], "")[1])) {
          shown[[of]] <<- input[[of]]
          offer_choices(session, name, levels_of(state$read$value, input[[of]]))
        }
      })
    }
    columns <- unlist(lapply(method$controls, `[[`, "of"))
    Map(follow, names(columns), columns)
    shiny::observeEvent(input$run, {
      guarded(visitor, control, {
        plan <- current_plan(visitor)
        plan[[id]] <- c(control_texts(method$controls, input), ran = "yes")
        start_steps(visitor, plan, id, control)
      })
    })
    output$state <- shiny::renderUI({
      if (!is.null(result()) && !is_current(visitor, id)) {
        stale <- "The design, the samples or the cleaning have changed since this. Press Run again."
        message_box(stale, "caution", "status")
      }
    })
    output$result <- shiny::renderUI(result_view(result(), address, session$ns))
    output$files <- shiny::downloadHandler(paste0(id, ".zip"), function(path) {
      write_text(shiny::req(result())$script, file.path(dir, "analysis.R"))
      zip::zip(path, list.files(dir), root = dir, compression_level = 3)
    })
    output$boxplots <- shiny::downloadHandler("boxplots.pdf", function(path) {
      file.copy(file.path(dir, "boxplots.pdf"), path, overwrite = TRUE)
    })
  })
}

controls_view <- function(method, study, texts, design, ns) {
  if (is.null(study)) {
    return(htmltools::tags$p("Give your study first."))
  }
  views <- Map(
    control_view,
    method$controls,
    ns(names(texts)),
    texts,
    MoreArgs = list(known = c(texts, design), study = study)
  )
  folded <- names(views) %in% method$folded
  htmltools::tagList(
    unname(views[!folded]),
    if (any(folded)) {
      htmltools::tags$details(htmltools::tags$summary("More choices"), unname(views[folded]))
    }
  )
}

result_view <- function(result, address, ns) {
  if (is.null(result)) {
    return(htmltools::tags$p(class = "quiet", "The result appears here once you have pressed Run."))
  }
  htmltools::tagList(
    htmltools::tags$div(
      class = "downloads",
      download_button(ns("files"), "Download tables, figures and script"),
      if (result$boxplots) download_button(ns("boxplots"), "Download the box plots"),
      code_box(result$lines)
    ),
    private_frame("The result", address, result$at)
  )
}

is_current <- function(visitor, name) {
  identical(visitor$results[[name]]$recipe, step_recipe(current_plan(visitor), name))
}

# Runs the steps `names` of `plan`. Only one that succeeds becomes part of the visitor's plan.
start_steps <- function(visitor, plan, names, control) {
  plan <- checked_plan(plan)
  # A wrong choice is refused at once.
  lapply(names, step_calls, plan = plan)
  start_job(visitor, list(steps = names), plan, control, function(outcome) {
    failed <- Filter(function(step) !is.null(step[["error"]]), outcome[["value"]])
    lapply(setdiff(names(outcome[["value"]]), names(failed)), keep_step, visitor, plan)
    if (length(failed) > 0) {
      titles <- if (length(names) > 1) paste0(method_titles(names(failed)), ":") else list(NULL)
      lines <- unlist(Map(c, titles, lapply(failed, `[[`, "error")))
      show_error(visitor, control, c(lines, page_hints(lines)))
    }
  })
}

# The package's advice names functions. This says on which page their choices are.
page_hints <- function(lines) {
  pages <- c(
    Files = "read_study\\(|`scale =",
    Design = "set_design\\(|`(formula|group|order|batch)` is needed",
    "Drift and batches" = "correct_(drift|batch)\\(",
    Clean = "(impute_missing|normalize_samples|transform_intensities|scale_features)\\(|glog"
  )
  named <- vapply(pages, function(pattern) any(grepl(pattern, lines)), NA)
  sprintf("In the app, see the page %s.", names(pages)[named])
}

method_titles <- function(names) vapply(app_methods()[names], `[[`, "", "title")

keep_step <- function(name, visitor, plan) {
  dir <- file.path(visitor$dir, "steps", name)
  unlink(dir, recursive = TRUE)
  file.rename(file.path(visitor$dir, "new", "steps", name), dir)
  visitor$state$steps[[name]] <- plan[[name]]
  visitor$results[[name]] <- list(
    recipe = step_recipe(plan, name),
    lines = c(
      if (is_cleaned(name)) lines_of(cleaning_calls(plan)),
      lines_of(step_calls(plan, name))
    ),
    script = plan_script(plan, name, report = FALSE),
    boxplots = file.exists(file.path(dir, "boxplots.pdf")),
    at = Sys.time()
  )
}
