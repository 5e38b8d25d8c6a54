# The calls of a step of the long way: taking its samples, its method's own, and writing its files.

# The call `.name <- .function(.of, ...)`, without the arguments that are NULL.
made <- function(.name, .function, ..., .of = "x") {
  arguments <- Filter(Negate(is.null), rlang::list2(...))
  call("<-", as.name(.name), rlang::call2(.function, as.name(.of), !!!arguments))
}

chosen_for <- function(plan, name) control_values(app_methods()[[name]]$controls, plan[[name]])

# The methods that have been run, in the order of the menus.
planned_steps <- function(plan) names(Filter(length, plan[names(app_methods())]))

is_cleaned <- function(name) !identical(app_methods()[[name]]$values, "read")

# All that comes before the step's own calls, from the study as it was read.
preparing_calls <- function(plan, name) {
  c(design_calls(plan), if (is_cleaned(name)) cleaning_calls(plan))
}

step_calls <- function(plan, name) {
  method <- app_methods()[[name]]
  chosen <- chosen_for(plan, name)
  values <- if (is.function(method$values)) method$values(chosen) else method$values
  own <- unlist(list(method$calls(chosen, plan)))
  targets <- vapply(own, function(call) as.character(call[[2]]), "")
  results <- rlang::syms(rlang::set_names(setdiff(targets, c("x", "distances"))))
  dir <- file.path("steps", name)
  unlist(list(
    taking_calls(chosen, values, plan),
    own,
    rlang::call2("write_results", quote(x), !!!results, dir = dir, overwrite = TRUE),
    boxplot_call(chosen, results[[1]], dir)
  ))
}

# From the prepared studies to `x`.
taking_calls <- function(chosen, values, plan) {
  cleaning <- chosen_for(plan, "clean")
  without <- setdiff(chosen[["without"]], plan$excluded$samples)
  source <- switch(values, read = "study", measured = "measured", "clean")
  groups <- chosen[["groups"]]
  list(
    call("<-", quote(x), as.name(source)),
    if (length(without) > 0) {
      made("x", "exclude_samples", without, "Left out of this step only")
    },
    if (!is.null(chosen[["only"]]) && !is.null(chosen$only_levels)) {
      list(
        made("x", "filter_groups", chosen$only, chosen$only_levels),
        if (length(chosen$only_levels) == 1) without_term_call(plan$design, chosen$only)
      )
    },
    if (!is.null(groups)) {
      list(
        made("x", "filter_groups", chosen$group, groups),
        made("x", "set_design", reference = reference_call(chosen$group, groups[1]))
      )
    },
    if (values %in% c("transformed", "scaled") && cleaning$transformation == "log") {
      made("x", "transform_intensities", base = 2)
    },
    if (values == "scaled") scaling_calls("x", cleaning)
  )
}

# A column that is the same for all samples can no longer be a term of the design.
without_term_call <- function(design, column) {
  terms <- c("factors", "trends", "subjects")
  if (column %in% unlist(design[terms])) {
    design[terms] <- lapply(design[terms], setdiff, column)
    made("x", "set_design", formula = design_formula_call(design) %||% FALSE)
  }
}

scaling_calls <- function(name, cleaning) {
  if (cleaning$scaling != "none") {
    list(
      made(name, "drop_constant", .of = name),
      made(name, "scale_features", cleaning$scaling, .of = name)
    )
  }
}

# Everything that a step's result depends on; or NULL if its choices cannot be used.
step_recipe <- function(plan, name) {
  tryCatch(
    c(preparing_calls(plan, name), step_calls(plan, name), list(chosen_for(plan, name))),
    peakstats_error = function(error) NULL
  )
}
