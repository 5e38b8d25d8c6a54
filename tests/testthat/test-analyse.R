# `analyse_study()`, its report and its command.

quick_analysis <- function(x, ...) {
  analyse_study(x, ..., permutations = 30, predict = FALSE, robustness = FALSE)
}

designed <- function(study, formula = ~ATTRIBUTE_Area, ...) {
  set_design(
    study,
    formula,
    type = "ATTRIBUTE_Sample_Type",
    blanks = "Blank",
    qc = "QC",
    replicates = "ATTRIBUTE_Extract",
    ...
  )
}

test_that("its other cleanings are those of test_robustness(), with its own test not repeated", {
  study <- set_design(
    example_study(which = "cultures"),
    ~ strain * phase,
    type = "type",
    blanks = "Blank"
  )
  expected <- hushed(test_robustness(study, test = test_differences, permutations = 30))
  tests_in <- function(expr) {
    count <- 0
    trace("run_test", function() count <<- count + 1, print = FALSE, where = analyse_study)
    on.exit(untrace("run_test", where = analyse_study))
    force(expr)
    count
  }
  for (normalization in c("pqn", "none", "median")) {
    analyse <- function(...) analyse_study(study, ..., permutations = 30, predict = FALSE)
    count <- suppressMessages(tests_in(found <- analyse(normalization = normalization)))
    expect_identical(plain_table(found$robustness), plain_table(expected))
    expect_identical(attr(found$robustness, "calls"), attr(expected, "calls"))
    # Six pipelines, and a test of a few features that gives the rows. No pipeline uses the median.
    expect_identical(count < 7, normalization != "median")
  }
})

test_that("a batch is allowed for, and never taken for a number to correlate with", {
  study <- designed(example_study(), batch = "ATTRIBUTE_Batch")
  batches <- as.integer(factor(sample_info(study)$ATTRIBUTE_Batch))
  found <- lapply(list(batches, paste("Plate", batches)), function(labels) {
    sample_info(study)$ATTRIBUTE_Batch <- labels
    quick_analysis(study)
  })
  for (analysis in found) {
    expect_null(analysis$correlations)
    expect_identical(analysis$permanova$term[1], "ATTRIBUTE_Batch")
  }
  expect_equal(found[[1]]$differences$p_value, found[[2]]$differences$p_value)
})

test_that("a real study of eight batches is analysed with the design that is suggested for it", {
  study <- mtbls79()
  analysis <- quick_analysis(do.call(set_design, c(list(study), hushed(suggest_design(study)))))
  expect_identical(unique(analysis$differences$term), "Class")
  expect_match(analysis$model_choice, "batch was a term")
  expect_gt(sum(analysis$differences$p_adjusted < 0.05, na.rm = TRUE), 100)
})

test_that("a study of a slope alone gets every figure, also that of its families", {
  study <- example_study()
  sample_info(study)$dose <- as.integer(factor(sample_info(study)$ATTRIBUTE_Area))
  dir <- withr::local_tempdir()
  analysis <- quick_analysis(designed(study, ~dose))
  expect_no_warning(suppressMessages(write_report(analysis, dir, figures = "png", dpi = 40)))
  expect_true(all(file.exists(file.path(dir, "figures", c("families.png", "network.png")))))
  labels <- ggplot2::layer_data(ggplot2::autoplot(analysis$families), 2)$label
  expect_match(labels, '^ +(rising|falling|going both ways) with "dose"$')
})

test_that("two columns with one title keep their own contrasts", {
  study <- example_study()
  info <- sample_info(study)
  sample_info(study)$ATTRIBUTE_dose <- as.integer(factor(info$ATTRIBUTE_Area))
  sample_info(study)$dose <- as.integer(factor(info$ATTRIBUTE_Batch))
  sample_info(study)$age <- sample_info(study)$dose
  top <- function(formula) {
    analyse_study(designed(study, formula), permutations = 30, predict = FALSE)$top
  }
  alike <- top(~ ATTRIBUTE_dose + dose)
  apart <- top(~ ATTRIBUTE_dose + age)
  expect_setequal(alike$contrast, c("dose: slope [ATTRIBUTE_dose]", "dose: slope [dose]"))
  expect_gt(length(unique(apart$robustness_share)), 2)
  expect_identical(alike$robustness_share, apart$robustness_share)
})

test_that("it is the steps that its methods name, and its folder makes the same tables again", {
  study <- designed(example_study(), batch = "ATTRIBUTE_Batch")
  analysis <- expect_silent(analyse_study(study))
  clean <- normalize_samples(
    filter_samples(hushed(remove_blanks(study)), ATTRIBUTE_Sample_Type == "Sample"),
    "pqn"
  )
  expected <- undiluted(test_differences(clean, ~ ATTRIBUTE_Batch + ATTRIBUTE_Area))
  expect_identical(plain_table(analysis$differences), plain_table(expected))
  expect_identical(unique(analysis$differences$term), "ATTRIBUTE_Area")
  expect_identical(analysis$permanova$term[1:2], c("ATTRIBUTE_Batch", "ATTRIBUTE_Area"))
  expect_match(
    analysis$methods,
    "50 features were removed as.*no order of injection.*probabilistic quotients.*batch was a term"
  )
  top <- analysis$top
  expect_setequal(top$feature, expected$feature[!is.na(expected$p_value)])
  expect_false(is.unsorted(top$p_adjusted) || anyDuplicated(top$feature) > 0)
  truth <- feature_info(simulate_study())
  expect_gt(
    mean(truth$truth[match(top$feature[top$p_adjusted < 0.01], truth$feature)] == "area"),
    0.9
  )
  expect_gt(analysis$classifiers$ATTRIBUTE_Area$balanced_accuracy, 0.9)
  expect_s3_class(analysis$families, "peakstats_enrichment")

  dir <- withr::local_tempdir()
  expect_no_warning(hushed(write_report(unserialize(serialize(analysis, NULL)), dir)))
  expect_false(dir.exists(file.path(dir, "figures")))
  expect_no_match(readLines(file.path(dir, "report.html")), "could not be drawn")
  pictures <- function(dir) {
    page <- readLines(file.path(dir, "report.html"))
    unlist(regmatches(page, gregexpr("(?<=<figure data-name=\")\\w+", page, perl = TRUE)))
  }
  drawn <- hushed(write_report(analysis, withr::local_tempdir(), "png"))
  expect_setequal(paste0(pictures(drawn), ".png"), list.files(file.path(drawn, "figures")))
  expect_setequal(
    setdiff(pictures(drawn), pictures(dir)),
    c("ordination", "ordination_2", "differences", "top_features", "network")
  )
  script <- utils::head(parse(file.path(dir, "reproduce.R")), -1)
  again <- withr::with_dir(dir, eval(script, new.env()))
  expect_identical(again[c("top", "findings")], analysis[c("top", "findings")])
})

test_that("drift is corrected only where held-out QCs gain, unless the user decides", {
  study <- designed(
    simulate_study(features = 80, qcs = 24),
    batch = "ATTRIBUTE_Batch",
    order = "ATTRIBUTE_Injection_Order"
  )
  analysis <- quick_analysis(study)
  expect_match(analysis$methods, "Drift was corrected by curves")
  expect_identical(
    analysis$quality$drift$summary,
    judge_correction(calmly(correct_drift(remove_blanks(study))))$summary
  )
  steady <- study
  noise <- withr::with_seed(1, exp(rnorm(length(intensities(study)), 10, 0.2)))
  steady <- set_design(
    as_study(0 * intensities(study) + noise, sample_info(study)),
    study_design(study)
  )
  expect_match(
    quick_analysis(steady, cutoff = FALSE)$methods,
    "not corrected, because that would only take"
  )
  plain <- quick_analysis(
    study,
    drift = FALSE,
    cutoff = FALSE,
    normalization = "none",
    batch = FALSE
  )
  expect_identical(
    intensities(plain$study),
    intensities(study)[rownames(plain$study), colnames(plain$study)]
  )
  expect_length(gregexpr("as was asked", plain$methods)[[1]], 3)
  expect_identical(plain$permanova$term[1], "ATTRIBUTE_Area")
})

test_that("the batch becomes whatever term the samples allow, or a caution", {
  study <- mouse_study(c(6, 6))
  info <- sample_info(study)
  with_batch <- function(batch, ...) {
    sample_info(study)$run <- batch
    quick_analysis(study, ~diet, batch = "run", ...)
  }
  model <- function(analysis) deparse(analysis$model)
  expect_identical(model(with_batch(rep(1:3, 12))), "~run + diet")
  expect_identical(model(with_batch(rep(1:4, each = 9))), "~diet + (1 | run)")
  expect_identical(
    model(with_batch(rep(1:3, 12), replicates = "mouse")),
    "~run + diet + (1 | mouse)"
  )
  expect_match(with_batch(info$diet)$cautions, "any finding may be a batch effect", all = FALSE)
})

test_that("without a formula, or with one that cannot be answered, it describes the study", {
  study <- mouse_study()
  for (analysis in list(analyse_study(study), analyse_study(study, ~ diet + mouse))) {
    expect_null(analysis$differences)
    expect_null(analysis$top)
    expect_s3_class(analysis$ordination, "peakstats_pca")
    expect_match(analysis$left_out, "All tests", all = FALSE)
    dir <- hushed(write_report(analysis, withr::local_tempdir(), "png"))
    expect_true(file.exists(file.path(dir, "figures", "ordination.png")))
  }
  expect_match(analysis$cautions, "write `\\(1 \\| mouse\\)`", all = FALSE)
  expect_refusal(analyse_study(study, normalisation = "tic"), "normalisation")
  expect_refusal(analyse_study(scale_features(study)), "as it was read")
})

test_that("a factor with too many groups to report is described, and not tested", {
  withr::local_seed(1)
  study <- toy_study(matrix(rlnorm(66 * 30, 10), 66), line = rep(paste0("L", 1:33), 2))
  analysis <- suppressWarnings(hushed(analyse_study(study, ~line)))
  expect_match(analysis$cautions, "33 groups, which make 528 pairs", all = FALSE)
  expect_null(analysis[["differences"]])
})

test_that("logarithms and imputed values give what the plain study does", {
  study <- changed(mouse_study(), 1:2, 1:5, 0)
  formula <- ~ diet + week + (1 | mouse)
  expected <- quick_analysis(study, formula)$top
  expect_equal(quick_analysis(impute_missing(study), formula)$top, expected)
  logs <- as_study(intensities(log2_of(study)), sample_info(study), scale = "log2")
  expect_equal(quick_analysis(logs, formula)$top, expected)
})

test_that("PQN of a sparse table takes the features that are most often detected", {
  withr::local_seed(1)
  dilution <- 2^runif(30, -2, 2)
  values <- outer(dilution, 2^runif(200, 10, 20)) * (runif(6000) < 0.3)
  study <- toy_study(values)
  clean <- intensities(ignoring("few_quotients", normalize_samples(study, "pqn", fewest = 60)))
  spread <- apply(clean, 2, function(own) sd(log2(own[own > 0])))
  expect_lt(median(spread), sd(log2(dilution)) / 3)
})

test_that("on mushrooms the species differ most, and more waste changes more", {
  analysis <- quick_analysis(fruiting_bodies()[, seq(1, 2984, 3)], ~ species * waste)
  expect_gt(analysis$permanova$r2[1], 3 * analysis$permanova$r2[2])
  counts <- contrast_counts(analysis$differences, 0.05)
  found <- with(counts, (higher + lower)[match(sprintf("waste: %d vs 0", c(33, 60, 80)), contrast)])
  expect_false(is.unsorted(found, strictly = TRUE))
})

test_that("the command takes a formula as text, and evaluates nothing in it", {
  dir <- withr::local_tempdir()
  run <- function(formula, ...) {
    run_command(c(
      c(
        "analyse",
        "--input",
        example_file("quant.csv"),
        "--metadata",
        example_file("metadata.tsv")
      ),
      c(
        "--formula",
        formula,
        "--blanks",
        "Blank",
        "--qc",
        "QC",
        "--dir",
        file.path(dir, "out"),
        ...
      )
    ))
  }
  quiet <- function(expr) utils::capture.output(status <<- hushed(expr), type = "message")
  status <- NULL
  marker <- file.path(dir, "marker")
  expect_match(
    quiet(run(sprintf("ATTRIBUTE_Area + file.create(%s)", deparse(marker)))),
    "cannot call",
    all = FALSE
  )
  expect_match(quiet(run("~ ATTRIBUTE_Area +")), "neither a column nor a formula", all = FALSE)
  expect_identical(list.files(dir), character())
  quiet(run(
    "~ ATTRIBUTE_Area + (1 | ATTRIBUTE_Extract)",
    "--reference",
    "ATTRIBUTE_Area=Harbour",
    "--without",
    "predict,robustness"
  ))
  expect_identical(status, 0L)
  counts <- utils::read.csv(file.path(dir, "out", "tables", "contrasts.csv"))
  expect_identical(counts$contrast[1], "Area: Estuary vs Harbour")
})

test_that("a large study's accuracy is of all its files, and the p-value of some whole extracts", {
  study <- simulate_study(c(200, 60, 4), 30, injections = 2, blanks = 0, qcs = 0, seed = 2)
  analysis <- analyse_study(
    study,
    ~ATTRIBUTE_Area,
    replicates = "ATTRIBUTE_Extract",
    permutations = 0,
    robustness = FALSE
  )
  fit <- analysis$classifiers$ATTRIBUTE_Area
  expect_identical(nrow(fit$samples), 528L)
  expect_identical(fit$tested_files, 400L)
  expect_true(fit$accuracy_p_value %in% (1:100 / 100))
  expect_match(analysis$methods, "p-value is from 400 of them", all = FALSE)

  # A rare group stays whole, and files without a group take no room.
  kept <- function(sizes) {
    groups <- factor(rep(c("a", "b", NA), sizes))
    as.vector(table(groups[shuffled_files(groups, factor(seq_along(groups)))]))
  }
  expect_identical(kept(c(30, 1170, 0)), c(30L, 370L))
  expect_identical(kept(c(50, 50, 1900)), c(50L, 50L))
})
