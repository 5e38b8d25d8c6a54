# Drawing plots into files.

# Draws a laid-out `figure` into a new folder: a file named for each of its `formats`, and a PNG
# named "report". Its `grob` may be the error that laying it out ended in.
draw_figure <- function(figure, folder) {
  if (rlang::is_condition(figure$grob)) {
    stop(figure$grob)
  }
  dir.create(folder)
  draw <- function(name, format, dpi) {
    with_device(file.path(folder, name), format, figure$width, figure$height, dpi, {
      forget_text_height()
      grid::grid.draw(figure$grob)
    })
  }
  for (format in figure$formats) {
    draw(format, format, figure$dpi)
  }
  if (!"png" %in% figure$formats || figure$dpi != report_dpi) {
    draw("report", "png", report_dpi)
  } else if (!file.copy(file.path(folder, "png"), file.path(folder, "report"))) {
    fail("file", sprintf("Cannot write into %s.", quoted(folder)))
  }
}

report_dpi <- 150

# R remembers the last height of text that it measured, in pixels, and can take a new device for the
# one just closed. Measuring another font first keeps a figure from depending on the one before.
forget_text_height <- function() {
  grid::convertHeight(grid::grobHeight(grid::textGrob("M", gp = grid::gpar(fontsize = 3))), "pt")
}

as_grob <- function(plot) {
  if (inherits(plot, "patchwork")) patchwork::patchworkGrob(plot) else ggplot2::ggplotGrob(plot)
}

# Draws on a device of its own, and leaves the user's as it was.
with_device <- function(path, format, width, height, resolution, expr) {
  previous <- grDevices::dev.cur()
  # Devices take "%" in a file name for a page number.
  file <- gsub("%", "%%", path, fixed = TRUE)
  cairo <- capabilities("cairo") && Sys.info()[["sysname"]] != "Darwin"
  if (format == "pdf") {
    (if (cairo) grDevices::cairo_pdf else grDevices::pdf)(file, width, height, onefile = TRUE)
  } else if (format == "svg") {
    grDevices::svg(file, width, height)
  } else {
    rlang::inject(grDevices::png(
      file,
      width,
      height,
      units = "in",
      res = resolution,
      !!!list(type = "cairo")[cairo]
    ))
  }
  own <- grDevices::dev.cur()
  tryCatch(expr, finally = {
    grDevices::dev.off(own)
    if (previous > 1) grDevices::dev.set(previous)
  })
  if (!isTRUE(file.size(path) > 0)) {
    fail("file", sprintf("Cannot write %s.", quoted(basename(path))))
  }
}

check_figure_formats <- function(figures) {
  lapply(c(figures[1], figures[-1]) %||% NA, check_choice, c("png", "pdf"), "figures")
  unique(figures)
}
