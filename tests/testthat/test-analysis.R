small_study <- function(...) designed_example(...)[, 1:40]

analysis <- quick_run(small_study(), NULL, dir = NULL, robustness = FALSE)

folder_sums <- function(dir) {
  files <- setdiff(list.files(dir, recursive = TRUE), "study.rds")
  setNames(tools::md5sum(file.path(dir, files)), files)
}

test_that("without a folder the protocol gives plain data, and draws and writes nothing", {
  dir <- withr::local_tempdir()
  before <- list.files(tempdir(), recursive = TRUE, all.files = TRUE)
  result <- withr::with_dir(dir, quick_run(small_study(), NULL, dir = NULL, robustness = FALSE))
  expect_identical(list.files(tempdir(), recursive = TRUE, all.files = TRUE), before)
  expect_null(grDevices::dev.list())
  expect_identical(result, analysis)
  is_plain <- function(part) {
    inner <- c(
      if (is.list(part)) unclass(part),
      attributes(part)[names(attributes(part)) != ".Environment"]
    )
    inner <- inner[!rlang::names2(inner) %in% c("names", "class")]
    (is.list(part) || is.atomic(part) || is.null(part) || is.language(part)) &&
      all(vapply(inner, is_plain, NA))
  }
  expect_true(is_plain(result))
  expect_false(is_plain(plot(result)))
  expect_output(print(result), "see `write_report()`", fixed = TRUE)
  expect_draws(plot(result, "forest_error"))
  expect_refusal(plot(result, "forest"), "\"forest_error\"")
})

test_that("a saved result, written by another process, gives the folder of a direct run", {
  direct <- quick_run(small_study(), NULL, robustness = FALSE)
  expect_identical(
    direct[c("findings", "cautions", "methods")],
    analysis[c("findings", "cautions", "methods")]
  )
  later <- withr::local_tempdir()
  saved <- withr::local_tempfile()
  saveRDS(analysis, saved)
  in_new_r(text_file(
    sprintf("peakstats::write_report(readRDS(%s), %s)", deparse(saved), deparse(later)),
    "write.R"
  ))
  expect_gt(length(folder_sums(later)), 60)
  expect_identical(folder_sums(later), folder_sums(direct$dir))
  expect_identical(readRDS(file.path(later, "study.rds")), small_study())
  expect_refusal(write_report(analysis, later), "`overwrite = TRUE`")
  expect_refusal(write_report(analysis$anova, later), "or `run_protocol()`")
  expect_refusal(write_report(analysis, tempfile(), "gif"), "`figures` must be")
})

test_that("a figure that fails is reported, and costs nothing else", {
  broken <- analysis
  broken$tree$merge <- NULL
  dir <- withr::local_tempdir()
  expect_warning(
    hushed(write_report(broken, dir, FALSE)),
    "\"dendrogram\"",
    class = "peakstats_warning_figure"
  )
  page <- xml2::read_html(file.path(dir, "report.html"), options = "HUGE")
  expect_match(
    xml2::xml_text(xml2::xml_find_all(page, "//div[contains(@class, 'left-out')]")),
    "\"dendrogram\". It could not be drawn"
  )
  figures <- of_kind(all_blocks(analysis_chapters(analysis)), "figure")
  expect_length(xml2::xml_find_all(page, "//figure/img[@src]"), length(figures) - 1)
  expect_setequal(
    list.files(dir),
    c("report.html", "tables", "cytoscape", "reproduce.R", "study.rds")
  )
})

test_that("figures may fail while being laid out or drawn, with or without helpers", {
  good <- plot(analysis$pcoa)
  # The size of this text is only worked out on the device.
  late <- ggplot2::annotation_custom(grid::textGrob("a", gp = grid::gpar(col = "no colour")))
  plots <- list(layout = good + ggplot2::aes(x = .data$nothing), device = good + late, good = good)
  figures <- lapply(plots, function(plot) list(makes = function() plot, size = c(3, 3)))
  for (threads in 1:2) {
    withr::local_options(peakstats.threads = threads)
    dir <- withr::local_tempdir()
    outcomes <- draw_figures(figures, dir, "png", 72, identity, NULL)$images
    expect_identical(vapply(outcomes, is.raw, NA), c(layout = FALSE, device = FALSE, good = TRUE))
    expect_match(conditionMessage(outcomes$device), "no colour")
    expect_identical(list.files(dir), "good.png")
    expect_null(grDevices::dev.list())
  }
})

test_that("the protocol takes its roles from the design, and an argument wins", {
  given <- quick_run(
    example_study()[, 1:40],
    "ATTRIBUTE_Area",
    type = "ATTRIBUTE_Sample_Type",
    blanks = "Blank",
    qc = "QC",
    replicates = "ATTRIBUTE_Extract",
    dir = NULL,
    robustness = FALSE
  )
  expect_identical(analysis$settings, given$settings)
  expect_identical(tidy(analysis), tidy(given))
  expect_identical(tidy(analysis$anova), tidy(given$anova))
  expect_identical(study_design(analysis$study), study_design(small_study()))
  expect_null(study_design(given$study)$replicates)

  study <- small_study(
    ~ ATTRIBUTE_Area + ATTRIBUTE_Month + (1 | ATTRIBUTE_Site),
    reference = c(ATTRIBUTE_Area = "Open_Coast")
  )
  result <- quick_run(study, NULL, replicates = FALSE, dir = NULL)
  expect_identical(unique(result$anova$df_residual), 68)
  expect_identical(unique(result$t$group1), "Open_Coast")
  expect_match(result$cautions, "ignores the design's `ATTRIBUTE_Month`", all = FALSE)
  expect_match(result$cautions, "several samples of each `ATTRIBUTE_Site`", all = FALSE)
  script <- of_kind(all_blocks(analysis_chapters(result)), "script")[[1]]$lines
  expect_true("  replicates = FALSE," %in% script)
})

test_that("a section gets only what it asks for, and is skipped without what it needs", {
  sections <- list(
    first = new_section("First", gives = c("double", "none"), compute = function(start) {
      caution("test", "Mind this.")
      list(double = 2 * start, none = attempt("None", fail("data", "Too few.")))
    }),
    second = new_section("Second", needs = "none", gives = "never", compute = function() stop()),
    third = new_section(describe = function(double, none) list(NULL, list(finding(double, none))))
  )
  parts <- compute_analysis(sections, list(start = 21))
  chapters <- describe_analysis(sections, parts)
  expect_identical(unlist(lapply(chapters, `[[`, "title")), "First")
  expect_identical(
    summary_texts(all_blocks(chapters))[1:3],
    list(findings = "42", cautions = "Mind this.", left_out = "None. Too few.")
  )
  expect_refusal(
    compute_analysis(rev(sections), list(start = 1)),
    "no earlier section gives: `double`"
  )
  expect_refusal(compute_analysis(sections, list(start = 1, none = 1)), "is taken: `none`")
  stray <- list(stray = new_section(compute = function() list(extra = 1)))
  expect_refusal(compute_analysis(stray, list()), "does not declare: `extra`")
})

test_that("a new kind of test needs no entry in the exporter, the enrichment or the robustness", {
  study <- collapse_samples(example_study("clean"), "ATTRIBUTE_Extract")
  area <- "ATTRIBUTE_Area"
  novel <- function(role) {
    function(x, group) {
      test_groups(
        tested_units(x, group, NULL, "BH"),
        "anova",
        test_kind("novel", "Novel test", role)
      )
    }
  }
  expect_identical(
    hushed(test_enrichment(study, novel("means")(study, area), permutations = 9))$statistic,
    hushed(test_enrichment(study, test_anova(study, area), permutations = 9))$statistic
  )
  robustness <- function(test) {
    undiluted(test_robustness(small_study(), test = test, seeds = 1))$sign
  }
  expect_identical(robustness(novel("means")), robustness(test_anova))
  marked <- function(role) {
    nodes <- write_cytoscape(study, novel = novel(role)(study, area), dir = withr::local_tempdir())[
      1
    ]
    any(as.logical(read_back(nodes)$peakstats_significant))
  }
  expect_true(marked("means"))
  expect_false(marked("assumption"))
})
