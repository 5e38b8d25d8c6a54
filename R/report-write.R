#' Write the report and files of an analysis
#'
#' Draws the figures and writes the folder: `report.html`, which needs no other file; `tables/`,
#' `figures/` and `cytoscape/`; and `reproduce.R` with `study.rds`, which make the same analysis
#' again. Nothing is tested or fitted again, so the analysis can be one that you saved with
#' [saveRDS()] on another machine.
#'
#' `vignette("report", "peakstats")` explains how to read the report.
#'
#' A figure that cannot be drawn is named in the report under "Left out", and all else is written as
#' usual. The folder is put in place at the end, so a call that fails or is interrupted leaves
#' nothing behind.
#'
#' @param analysis The result of [analyse_study()] or [run_protocol()].
#' @param dir The folder for the results. It is created if need be.
#' @param figures The formats of the files in `figures/`: `"png"`, `"pdf"` or both, or `FALSE` for
#'   none. By default they are those given to [run_protocol()], and none for [analyse_study()].
#'   Without any, the report of `analyse_study()` has no pictures of what its linked views show.
#' @param dpi The resolution of the PNG files; by default that of the analysis.
#' @param overwrite Whether to replace the results of an earlier run in `dir`. Other files there are
#'   kept.
#' @returns `dir`, invisibly.
#' @examples
#' \donttest{
#' study <- set_design(example_study()[, 1:60], ~ATTRIBUTE_Area, blanks = "Blank", qc = "QC")
#' analysis <- run_protocol(study, permutations = 0, robustness = FALSE)
#' list.files(write_report(analysis, tempfile(), figures = FALSE))
#' }
#' @export
write_report <- function(analysis, dir, figures = NULL, dpi = NULL, overwrite = FALSE) {
  analysis_sections(analysis)
  check_report_folder(dir, overwrite)
  figures <- figures %||% analysis$settings[["figures"]] %||% FALSE
  formats <- if (!isFALSE(figures) && !identical(figures, character())) {
    check_figure_formats(figures)
  }
  dpi <- check_count(dpi %||% analysis$settings$dpi, 36, 1200, "dpi")
  analysis$settings[c("figures", "dpi")] <- list(formats %||% analysis$settings$figures, dpi)
  chapters <- analysis_chapters(analysis)
  written <- write_chapters(chapters, dir, formats, dpi, overwrite)
  tell(
    block_texts(written$notes, c("caution", "omission")),
    paste("Report:", file.path(dir, "report.html"))
  )
  invisible(dir)
}

# The sections of each kind of analysis, by the class of its result.
analysis_kinds <- function() {
  list(peakstats_protocol = protocol_sections, peakstats_analysis = recommended_sections)
}

analysis_chapters <- function(analysis) describe_analysis(analysis_sections(analysis), analysis)

# Refuses anything that cannot be described.
analysis_sections <- function(analysis) {
  check_given(analysis, "analysis")
  sections <- analysis_kinds()[[class(analysis)[1]]]
  if (is.null(sections)) {
    refuse(analysis, "analysis", "the result of `analyse_study()` or `run_protocol()`")
  }
  if (check_version(analysis)$format_version == 1) {
    fail(
      "argument",
      "This result is from an earlier version, which wrote its report at once and kept less.",
      "To write it again, run `reproduce.R` in the folder of that report."
    )
  }
  sections()
}

# Lists what a run wrote, so that the next can remove exactly that.
manifest_file <- ".peakstats-files"

script_names <- c("reproduce.R", "study.rds")

earlier_run <- function(dir) {
  manifest <- file.path(dir, manifest_file)
  listed <- if (file.exists(manifest)) readLines(manifest, warn = FALSE)
  c(
    "report.html",
    intersect(script_names, listed),
    grep("^(tables|figures|cytoscape)/[[:alnum:]_]+\\.[a-z]+$", listed, value = TRUE)
  )
}

# So that a folder that cannot be written is refused before the work, and not after it.
check_report_folder <- function(dir, overwrite) {
  dir <- path.expand(check_string(dir))
  check_free(dir, union(earlier_run(dir), script_names), check_flag(overwrite))
  check_writable(existing_folder(dir))
}

# Returns the `plots`, and the `notes` that drawing and writing added to the report.
write_chapters <- function(chapters, dir, formats, dpi, overwrite) {
  blocks <- all_blocks(chapters)
  status <- status_bar(environment())
  written <- NULL
  write_folder(dir, overwrite, earlier_run(dir), function(staging) {
    drawing <- keeping_seed(with_notes(draw_report_figures(
      of_kind(blocks, "figure"),
      file.path(staging, "figures"),
      formats,
      dpi,
      status,
      meanwhile = write_data(blocks, staging, status)
    )))
    drawn <- drawing$value
    notes <- c(drawing$notes, Map(figure_omission, names(drawn$errors), drawn$errors))
    html <- report_html(chapters, notes, drawn$images, formats[1])
    write_text(html, file.path(staging, "report.html"))
    write_text(list.files(staging, recursive = TRUE), file.path(staging, manifest_file))
    written <<- list(plots = drawn$plots, notes = notes, errors = drawn$errors)
  })
  warn_failed_figures(written$errors)
  written
}

# The `plots` and PNG `images` of the figures that could be drawn, and the `errors` of the others.
draw_report_figures <- function(figures, dir, formats, dpi, status, meanwhile) {
  figures <- Filter(function(figure) length(formats) > 0 || !figure$linked, figures)
  names(figures) <- vapply(figures, `[[`, "", "name")
  jobs <- lapply(figures, function(figure) {
    list(makes = function() build_figure(figure), size = figure$size)
  })
  drawn <- draw_figures(jobs, dir, formats, dpi, status, meanwhile)
  failed <- vapply(drawn$images, rlang::is_condition, NA)
  list(plots = drawn$plots[!failed], images = drawn$images[!failed], errors = drawn$images[failed])
}

# The data may simply not allow a figure. Any other failure is a fault.
is_refusal <- function(error) inherits(error, c("peakstats_error_data", "peakstats_error_memory"))

figure_omission <- function(name, error) {
  omission(
    sprintf("The figure %s", quoted(name)),
    if (is_refusal(error)) error$problem else paste("It could not be drawn:", plain_message(error))
  )
}

plain_message <- function(error) gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error)))

warn_failed_figures <- function(errors) {
  faults <- names(Filter(Negate(is_refusal), errors))
  if (length(faults) > 0) {
    caution(
      "figure",
      sprintf(
        "%s could not be drawn: %s.",
        count_of(length(faults), "figure"),
        listed(quoted(faults))
      ),
      "All else was written, and the report gives the reason under \"Left out\"."
    )
  }
}

write_data <- function(blocks, staging, status) {
  status("Writing tables")
  network <- of_kind(blocks, "network")[[1]]
  for (export in of_kind(blocks, "export")) {
    write_export(export, network$x, file.path(staging, "tables", paste0(export$name, ".csv")))
  }
  collect_garbage(network$x$intensities)
  rlang::inject(write_cytoscape(
    network$x,
    !!!network$results,
    dir = file.path(staging, "cytoscape"),
    group = network$group,
    alpha = network$alpha,
    min_probability = network$min_probability
  ))
  for (script in of_kind(blocks, "script")) {
    write_text(script$lines, file.path(staging, script_names[1]))
    write_object(script$study, file.path(staging, script_names[2]))
  }
}

write_export <- function(export, study, path) {
  table <- export$table
  if (export$annotated && is.data.frame(table) && names(table)[1] == "feature") {
    table <- add_feature_info(table, study, c("mz", "rt", "name"))
  }
  write_table(table, path)
}
