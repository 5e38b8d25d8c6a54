# Time and memory at the protocol's size, with ten times the samples, and with ten times the
# features. Usage: Rscript bench/cohort.R [routines|protocol]
#
# Writes the tables into docs/performance.md. It fails if a linear routine takes three times the
# matrix, if a forest is not 25 times as fast as ranger, or if the protocol takes 8 GB.

source("bench/measure.R")
parts <- match.arg(c(commandArgs(TRUE), "both")[1], c("both", "routines", "protocol"))
area <- "ATTRIBUTE_Area"
missed <- character()
sizes <- list(
  "180 \u00d7 9,092" = function() protocol_study(),
  "1,800 \u00d7 9,092" = function() protocol_study(times = 10),
  "180 \u00d7 90,920" = function() protocol_study(112170)
)
both <- function(found) paste0(time_text(found$seconds), ", ", memory_text(found$memory))

routines <- function(make) {
  raw <- make()
  imputed <- impute_missing(raw)
  scaled <- protocol_table(raw)
  linear <- list(
    "`remove_blanks()`" = function() remove_blanks(raw, "ATTRIBUTE_Sample_Type", "Blank"),
    "`impute_missing()`" = function() impute_missing(raw),
    "`normalize_samples()`, PQN" = function() {
      normalize_samples(imputed, "pqn")
    },
    "`transform_intensities()`" = function() transform_intensities(imputed),
    "`scale_features()`" = function() scale_features(imputed),
    "`test_anova()`" = function() test_anova(scaled, area),
    "`test_kruskal()`" = function() test_kruskal(scaled, area),
    "`test_normality()`" = function() test_normality(scaled),
    "`test_tukey()`" = function() test_tukey(scaled, area),
    "`cluster_kmeans()`, features" = function() cluster_kmeans(scaled, 5, "features", 10)
  )
  others <- list(
    "`sample_distances()`" = function() sample_distances(scaled),
    "`fit_pcoa()`" = function() fit_pcoa(scaled),
    "`test_permanova()`" = function() test_permanova(scaled, area),
    "`fit_forest()`, 11 fits" = function() fit_forest(scaled, area, permutations = 10)
  )
  found <- lapply(c(linear, others), function(work) measure(work, once = 1)[-1])
  matrix <- 8 * prod(dim(raw)) / 2^20
  shares <- vapply(found[names(linear)], `[[`, 0, "memory") / matrix
  list(
    column = c("the matrix as read" = memory_text(matrix), vapply(found, both, "")),
    largest = max(shares)
  )
}

# In a process of its own, whose whole peak counts.
protocol <- function(make) {
  file <- tempfile(fileext = ".rds")
  saveRDS(make(), file, compress = FALSE)
  found <- in_new_process(bquote({
    study <- readRDS(.(file))
    found <- measure(function() {
      run_protocol(study, .(area), tempfile(), "ATTRIBUTE_Sample_Type", "Blank")
    })
    cat(found$seconds, megabytes("^VmHWM"))
  }))
  list(seconds = found[1], memory = found[2])
}

if (parts != "protocol") {
  found <- lapply(sizes, routines)
  columns <- lapply(found, `[[`, "column")
  write_section(
    "docs/performance.md",
    "cohort",
    data.frame(routine = names(columns[[1]]), columns, check.names = FALSE)
  )

  scaled <- protocol_table(sizes[[2]]())
  groups <- factor(sample_info(scaled)[[area]])
  forests <- function(work, balanced, shuffles) {
    ours <- measure(function() {
      fit_forest(scaled, area, 500, shuffles, balanced, proximity = "none")
    })
    ranger <- function(labels) {
      measure(function() ranger_forest(intensities(scaled), labels, balanced))
    }
    theirs <- ranger(groups)
    stopifnot(abs(ours$value$summary$accuracy[8] - (1 - theirs$value$prediction.error)) < 0.02)
    seconds <- theirs$seconds + if (shuffles > 0) shuffles * ranger(sample(groups))$seconds else 0
    data.frame(
      work,
      peakstats = time_text(ours$seconds),
      ranger = paste0(time_text(seconds), if (shuffles > 1) ", scaled up"),
      ratio = round(seconds / ours$seconds, 1)
    )
  }
  set.seed(1)
  table <- rbind(
    forests("Balanced, with 10 more forests on shuffled labels", TRUE, 10),
    forests("Unbalanced, with 10 more forests on shuffled labels", FALSE, 10),
    forests("Balanced, one forest", TRUE, 0),
    forests("Unbalanced, one forest", FALSE, 0)
  )
  write_section("docs/performance.md", "bootstrap", table)
  missed <- c(
    "a linear routine takes three times the matrix"[
      max(vapply(found[-1], `[[`, 0, "largest")) >= 3
    ],
    "a forest is not 25 times as fast as ranger"[min(table$ratio) < 25]
  )
}
if (parts != "routines") {
  found <- lapply(sizes[-1], protocol)
  write_section(
    "docs/performance.md",
    "protocol",
    data.frame(lapply(found, both), check.names = FALSE)
  )
  missed <- c(
    missed,
    "the protocol takes 8 GB"[max(vapply(found, `[[`, 0, "memory")) >= 8e9 / 2^20]
  )
}
if (length(missed) > 0) {
  stop("Targets missed: ", paste(missed, collapse = "; "), call. = FALSE)
}
