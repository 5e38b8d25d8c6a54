# Both analyses from files to a finished folder, beside `read.csv()` of the table alone, and where
# their time goes. Usage: Rscript bench/whole.R
#
# Writes the tables into docs/performance.md, and fails at the end if a target was missed.

source("bench/measure.R")
study <- protocol_study()
files <- file.path(tempdir(), c("quant.csv", "metadata.csv", "edges.csv"))
invisible(write_quant(study, 1, files[1]))
write.csv(sample_info(study), files[2], row.names = FALSE)
write.csv(study$network$edges, files[3], row.names = FALSE)
read <- function() read_study(files[1], metadata = files[2], network = files[3])

jobs <- list(
  "`run_protocol()`" = function() {
    run_protocol(read(), "ATTRIBUTE_Area", tempfile(), "ATTRIBUTE_Sample_Type", "Blank")
    NULL
  },
  "`analyse_study()`, `write_report()`" = function() {
    analysis <- analyse_study(
      read(),
      ~ATTRIBUTE_Area,
      type = "ATTRIBUTE_Sample_Type",
      blanks = "Blank",
      replicates = "ATTRIBUTE_Extract"
    )
    write_report(analysis, tempfile())
  }
)
targets <- c(5, 3)

# A moment counts for the first of these parts that has a function on the stack.
parts <- list(
  "Reading" = "read_study",
  "Forests" = "fit_forest",
  "Other ways of cleaning" = "robustness_of",
  "Families" = "test_enrichment",
  "Trees and k-means" = c("cluster_hierarchical", "cluster_kmeans"),
  "Tests of single features" = c("test_differences", "test_groups"),
  "Writing tables and Cytoscape's files" = "write_data",
  "Laying out and drawing figures" = "draw_report_figures",
  "The report's page" = "report_html"
)

# The shares of this process's processor time.
shares <- function(job) {
  log <- tempfile()
  Rprof(log, interval = 0.01)
  suppressWarnings(suppressMessages(job()))
  Rprof(NULL)
  stacks <- strsplit(gsub("\"", "", readLines(log)[-1]), " ")
  part <- function(stack) c(names(Filter(function(own) any(own %in% stack), parts)), "The rest")[1]
  found <- table(factor(vapply(stacks, part, ""), c(names(parts), "The rest")))
  sprintf("%.0f%%", 100 * found / sum(found))
}

base <- measure(function() read.csv(files[1]))$seconds
seconds <- vapply(jobs, function(job) measure(job, once = 30)$seconds, 0)
ratio <- seconds / base
write_section(
  "docs/performance.md",
  "whole",
  data.frame(
    work = names(jobs),
    time = time_text(seconds),
    "`read.csv()`" = time_text(base),
    "times that" = sprintf(ifelse(ratio > targets, "**%.1f**", "%.1f"), ratio),
    "target, at most" = targets,
    check.names = FALSE
  )
)
write_section(
  "docs/performance.md",
  "shares",
  data.frame(part = c(names(parts), "The rest"), lapply(jobs, shares), check.names = FALSE)
)
if (any(ratio > targets)) {
  stop("Above the target: ", toString(names(jobs)[ratio > targets]), call. = FALSE)
}
