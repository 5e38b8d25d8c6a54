# Drawing many figures, with other R processes to help.
#
# R draws on one thread, and a forked child can hang in the font library. So this process lays the
# figures out and leaves them in a folder, from which new processes take them. It never waits for
# those: whatever they have not finished, it draws itself.

# Writes each figure into `dir` in each of `formats`. A figure has its `size`, and a function that
# `makes` its plot. Returns the `plots`, and as `images` each one's PNG for the report, or the error
# that kept it from being drawn. `meanwhile` is evaluated while the helpers work.
draw_figures <- function(figures, dir, formats, dpi, status, meanwhile) {
  queue <- tempfile("figures", tempdir(check = TRUE))
  dir.create(queue)
  on.exit(close_queue(queue))
  start_helpers(queue, length(figures))
  jobs <- file.path(queue, seq_along(figures))
  plots <- images <- rlang::rep_named(names(figures), list(NULL))
  with_device(file.path(queue, "ruler"), "png", 1, 1, dpi, {
    grid::grid.newpage()
    forget_text_height()
    for (at in seq_along(figures)) {
      status(paste("Laying out", names(figures)[at]))
      plot <- plots[[at]] <- tryCatch(figures[[at]]$makes(), error = identity)
      figures[[at]] <- list(
        grob = if (rlang::is_condition(plot)) plot else or_error(as_grob(plot)),
        formats = formats,
        dpi = dpi,
        width = figures[[at]]$size[1],
        height = figures[[at]]$size[2]
      )
      saveRDS(figures[[at]], jobs[at], compress = FALSE)
      file.rename(jobs[at], paste0(jobs[at], ".ready"))
    }
  })
  force(meanwhile)

  collect <- function(at) {
    status(paste("Drawing", names(figures)[at]))
    folder <- paste0(jobs[at], ".done")
    if (!dir.exists(folder)) {
      folder <- paste0(jobs[at], ".own")
      outcome <- or_error(draw_figure(figures[[at]], folder))
      if (rlang::is_condition(outcome)) {
        return(outcome)
      }
    }
    paths <- file.path(dir, sprintf("%s.%s", names(figures)[at], formats))
    Map(write_bytes, lapply(file.path(folder, formats), file_bytes), paths)
    file_bytes(file.path(folder, "report"))
  }
  # From the end, to meet the helpers halfway.
  for (at in rev(seq_along(jobs))) {
    images[at] <- list(if (claim(jobs[at])) collect(at))
  }
  left <- which(lengths(images) == 0)
  list(plots = plots, images = replace(images, left, lapply(left, collect)))
}

# Renamed first, because a helper could add a file while the folder is being emptied.
close_queue <- function(queue) {
  closed <- paste0(queue, ".closed")
  suppressWarnings(file.rename(queue, closed))
  unlink(c(closed, queue), recursive = TRUE)
}

# A disk that fails would fail the other files too, so that still ends the run.
or_error <- function(expr) {
  tryCatch(expr, error = function(error) {
    if (inherits(error, "peakstats_error_file")) stop(error) else error
  })
}

file_bytes <- function(path) readBin(path, "raw", file.size(path))

# Only one process can make a folder.
claim <- function(job) dir.create(paste0(job, ".claimed"), showWarnings = FALSE)

start_helpers <- function(queue, count) {
  script <- file.path(queue, "help.R")
  libraries <- c(dirname(system.file(package = "peakstats")), .libPaths())
  writeLines(
    c(
      sprintf(".libPaths(%s)", r_literal(libraries)),
      sprintf("asNamespace(\"peakstats\")$help_draw(%s, %d)", r_literal(queue), count)
    ),
    script
  )
  # Laying out keeps no more than two busy.
  for (helper in seq_len(min(thread_count() - 1, 2))) {
    suppressWarnings(system2(
      file.path(R.home("bin"), "Rscript"),
      c("--vanilla", shQuote(script)),
      stdout = FALSE,
      stderr = FALSE,
      wait = FALSE,
      env = if (.Platform$OS.type == "unix") "R_TESTS=" else character()
    ))
  }
}

# A helper's work. It ends when the queue is removed, or has had nothing new for a minute.
help_draw <- function(queue, count) {
  lapply(c("ggplot2", "ggrepel", "patchwork"), loadNamespace)
  for (job in file.path(queue, seq_len(count))) {
    deadline <- Sys.time() + 60
    while (!file.exists(paste0(job, ".ready"))) {
      if (!dir.exists(queue) || Sys.time() > deadline) {
        return(invisible())
      }
      Sys.sleep(0.02)
    }
    if (claim(job)) {
      # The main process tries a failed figure again, and reports it.
      try({
        draw_figure(readRDS(paste0(job, ".ready")), paste0(job, ".drawing"))
        file.rename(paste0(job, ".drawing"), paste0(job, ".done"))
      })
    }
  }
}
