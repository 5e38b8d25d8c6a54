# The roles that are stated, with the formula as text, and the roles that are marked as guesses.
suggested <- function(study) {
  design <- suggest_design(study)
  expect_identical(unclass(study_design(set_design(study, design))), unclass(design)[names(design)])
  roles <- Filter(Negate(is.null), unclass(design)[names(design)])
  roles$formula <- if (!is.null(design$formula)) deparse1(design$formula[[2]], backtick = TRUE)
  reasons <- attr(design, "reasons")
  c(roles, list(guesses = reasons$role[reasons$guess]))
}

expect_suggests <- function(study, ..., guesses = character()) {
  expect_identical(suggested(study), list(..., guesses = guesses))
}

test_that("the example's whole design is found, and its printed call states it", {
  study <- example_study()
  formula <- ~ ATTRIBUTE_Area * ATTRIBUTE_Month + (1 | ATTRIBUTE_Site)
  printed <- utils::capture.output(suggest_design(study))
  eval(parse(text = printed[-seq_len(match("", printed))]))
  expect_identical(study_design(study), study_design(designed_example(formula)))
})

test_that("each real study gets its design, with the doubtful parts marked", {
  file <- function(...) shared_file("studies", ...)
  read <- function(...) suppressWarnings(hushed(read_study(...)))
  expect_suggests(
    real_study("yeast"),
    formula = strain,
    type = "sample_type",
    blanks = "blank",
    qc = "qc",
    reference = setNames("WT", strain),
    guesses = "reference"
  )
  expect_suggests(
    real_study("dom"),
    formula = "Sample",
    type = "Sample_Type",
    blanks = "Process_Blank",
    guesses = c("formula", "replicates")
  )
  expect_suggests(
    real_study("mushroom"),
    formula = sprintf("`%s` * factor(`%s`)", taxon, substrate),
    type = "SampleType",
    blanks = c("BLANK_MS", "BLANK_SMS"),
    guesses = c("formula", "blanks")
  )
  expect_suggests(
    real_study("fungi"),
    formula = "factor(ATTRIBUTE_Activity)",
    type = "ATTRIBUTE_Type",
    blanks = "BLANK",
    qc = "QC-MIX",
    guesses = c("formula", "blanks", "qc")
  )
  expect_suggests(
    mtbls79(),
    formula = "Class",
    type = "Class",
    qc = "QC",
    replicates = "Sample_Rep",
    batch = "Batch",
    order = "run_order"
  )
  expect_suggests(sacurine("one-batch"), type = "sampleType", qc = "pool", order = "injectionOrder")
  expect_suggests(
    sacurine("two-batches"),
    type = "sampleType",
    qc = "pool",
    batch = "batch",
    order = "injectionOrder"
  )
  expect_suggests(
    read(file("liver", "neg.csv.gz"), file("liver", "samples.csv")),
    formula = "group",
    type = "class",
    qc = "QC",
    order = "injection.order"
  )
  expect_suggests(
    read(file("urine-nmr", "spectra.csv"), file("urine-nmr", "samples.csv")),
    formula = "factor(Hippurate) * factor(Citrate) * factor(Time)",
    batch = "Day",
    guesses = c("formula", "batch")
  )
  expect_suggests(read(file("bioactivity", "features_with_bioactivity.csv")))
})

test_that("products, numberings, subjects and measurements are told from factors", {
  grid <- expand.grid(
    replicate = 1:4,
    strain = c("KO", "WT"),
    phase = c("early", "late"),
    stringsAsFactors = FALSE
  )
  expect_suggests(
    noise_study(cbind(both = paste(grid$strain, grid$phase), grid, weight = 1:16 + 0.5)),
    formula = "strain * phase",
    reference = c(strain = "WT"),
    guesses = c("formula", "reference")
  )
  visits <- data.frame(
    who = rep(letters[1:12], each = 3),
    diet = rep(c("fat", "lean"), each = 18),
    visit = c("v1", "v2", "v3")
  )
  expect_suggests(noise_study(visits), formula = "diet * visit + (1 | who)", guesses = "formula")
  pairs <- data.frame(patient = rep(1:5, 2), tissue = rep(c("near", "tumour"), each = 5))
  expect_suggests(noise_study(pairs), formula = "tissue + (1 | patient)", guesses = "formula")
  strains <- data.frame(strain = rep(letters[1:10], each = 3), genus = rep(c("x", "y"), each = 15))
  expect_suggests(noise_study(strains), formula = "strain", guesses = "formula")
  # A name alone makes repeat injections a guess.
  twice <- data.frame(g = rep(c("a", "b"), each = 8), extract = rep(1:8, each = 2))
  expect_suggests(noise_study(twice), formula = "g", replicates = "extract", guesses = "replicates")
})

test_that("without metadata the files' names and intensities are used, as guesses", {
  values <- intensities(noise_study(data.frame(g = 1:8)))
  rownames(values) <- c("Blank_1", "QC01", "QC02", "liverpool", paste0("s", 1:4))
  values[1, ] <- values[1, ] / 100
  values[8, -1] <- 0
  expect_suggests(
    as_study(values),
    type = "sample",
    blanks = "Blank_1",
    qc = c("QC01", "QC02"),
    guesses = c("type", "blanks", "blanks", "qc")
  )
  expect_output(print(suggest_design(as_study(values))), "\"s4\"")
})

test_that("any metadata gives a design that set_design() takes", {
  withr::local_seed(1)
  names <- c("group", "day", "batch", "mouse", "rep", "sample type", "run order", "id", "x")
  for (case in 1:60) {
    count <- sample(c(1:4, 12, 24), 1)
    column <- function(name) {
      values <- list(
        1:3,
        1:12,
        c("a", "b"),
        c("QC", "blank", "s", "s"),
        c("u", "v", NA),
        c(TRUE, FALSE),
        NA
      )
      sample(values[[sample(7, 1)]], count, TRUE)
    }
    study <- noise_study(list2DF(sapply(sample(names, sample(5, 1)), column, simplify = FALSE)), 8)
    expect_output(print(expect_silent(suggest_design(study))), "suggested design")
    suggested(study)
  }
})

test_that("a group that is only named like QCs, and other ordinary layouts, are read right", {
  habitats <- data.frame(habitat = rep(c("Tide pool", "Open water"), 6))
  expect_suggests(noise_study(habitats), formula = "habitat", guesses = "qc")
  plants <- data.frame(order = rep(c("Poales", "Rosales"), 6), date = rep(c("d1", "d2"), each = 6))
  expect_suggests(noise_study(plants), formula = "order", batch = "date", guesses = "batch")
  switches <- data.frame(g = c(rep(c("a", "b"), 5), "a", "b"), is_qc = 1:12 > 10)
  expect_suggests(noise_study(switches), formula = "g", type = "is_qc", qc = "TRUE")
  repeats <- expand.grid(
    tech_rep = 1:2,
    bio_rep = 1:3,
    strain = c("x", "y"),
    stringsAsFactors = FALSE
  )
  expect_suggests(noise_study(repeats), formula = "strain", guesses = "replicates")
})

test_that("a name that the C locale cannot put into a formula is still proposed", {
  study <- noise_study(data.frame(g = rep(c("a", "b"), 4)))
  names(sample_info(study))[2] <- "Gr\u00f6\u00dfe"
  withr::local_locale(c(LC_CTYPE = "C"))
  designed <- set_design(study, expect_silent(suggest_design(study)))
  expect_identical(test_t(designed)$p_value, test_t(study, "Gr\u00f6\u00dfe")$p_value)
})

test_that("an unmarked file with next to no features is named", {
  values <- matrix(1000 + seq_len(6 * 30), 6)
  values[4, -1] <- 0
  reasons <- attr(suggest_design(toy_study(values, g = rep(c("a", "b"), 3))), "reasons")
  expect_match(unlist(reasons), "may be blanks or failed injections: \"s4\"", all = FALSE)
})
