# Leaving samples out, each with its reason: from a list, or by a click in a plot.

exclusions_server <- function(visitor, input, output) {
  asked <- NULL
  ask <- function(name) {
    asked <<- files_named(visitor$state$read$value, visitor$state$design, name)
    if (length(asked) > 0) {
      shiny::showModal(exclusion_dialog(asked))
    }
    visitor$state$errors <- NULL
  }
  visitor$ask_reason <- ask
  shiny::observeEvent(input$picked, ask(input$picked))
  render_errors(output, visitor, "reason")
  shiny::observeEvent(input$exclude, {
    guarded(visitor, "reason", {
      check_idle(visitor)
      reason <- trimws(input$reason)
      if (!isTRUE(nzchar(reason))) {
        fail("argument", "Say why, so that a reader of your results can judge it.")
      }
      excluded <- visitor$state$excluded
      new <- setdiff(asked, excluded$samples)
      more <- list(samples = new, reasons = rep(reason, length(new)))
      excluded <- Map(c, list(samples = excluded$samples, reasons = excluded$reasons), more)
      visitor$state$excluded <- checked_plan(list(excluded = excluded))$excluded
      shiny::removeModal()
      refresh_step(visitor, input$page)
    })
  })
}

# The file of that name, or all injections of the sample of that name.
files_named <- function(study, design, name) {
  if (rlang::is_string(name) && !is.null(study)) {
    units <- unlist(lapply(study$labels[design[["replicates"]]], as_key))
    if (name %in% study$samples) name else study$samples[which(units == name)]
  }
}

exclusion_dialog <- function(files) {
  shiny::modalDialog(
    title = sprintf("Leave out %s?", listed(files)),
    htmltools::tags$p(
      "Leave a sample out for a fault in it, never for its result: that would make every p-value",
      "too small. It is left out on all pages, and the page Design can put it back."
    ),
    shiny::textInput("reason", "Why"),
    shiny::uiOutput("reason_error"),
    footer = list(shiny::modalButton("Keep it"), main_button("exclude", "Leave it out")),
    easyClose = TRUE,
    fade = FALSE
  )
}

# The page on which a sample was clicked is made again without it.
refresh_step <- function(visitor, page) {
  plan <- current_plan(visitor)
  if (isTRUE(page %in% planned_steps(plan))) {
    control <- paste0(page, "-run")
    guarded(visitor, control, start_steps(visitor, plan, page, control))
  }
}

put_back <- function(visitor, sample) {
  excluded <- visitor$state$excluded
  visitor$state$excluded <- lapply(excluded, `[`, !excluded$samples %in% sample)
}

exclusions_view <- function(study, excluded, ns) {
  out <- as.character(excluded$samples)
  htmltools::tagList(
    optional_choice(
      ns("leave"),
      "Leave out a sample",
      setdiff(study$samples, out),
      none = "(choose)"
    ),
    if (length(out) > 0) {
      list(
        small_table(data.frame("Left out" = out, Why = excluded$reasons, check.names = FALSE)),
        optional_choice(ns("back"), "Put one back", out, none = "(choose)")
      )
    }
  )
}
