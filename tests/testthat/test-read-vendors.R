# Real files from vendors and facilities, each compared with what base R or readxl reads off it.

as_numbers_of <- function(cells) suppressWarnings(as.numeric(cells))

sheet_cells <- function(path, sheet = 1) {
  testthat::skip_if_not_installed("readxl")
  cells <- readxl::read_excel(
    path,
    sheet,
    col_names = FALSE,
    col_types = "text",
    .name_repair = "minimal"
  )
  unname(as.matrix(cells))
}

# `values` has a row a sample. No vendor's file may need a warning.
expect_read <- function(path, samples, features, values, ...) {
  study <- NULL
  testthat::expect_no_warning(study <- hushed(read_study(path, ...)))
  testthat::expect_identical(dimnames(study), list(unname(samples), unname(features)))
  expect_close(intensities(study), as_numbers_of(values), 1e-14)
  study
}

test_that("a core facility's report has its samples described above the header", {
  path <- format_file("core-facility", "muscle.csv")
  cells <- trimws(cells_of(path, ","))
  body <- cells[-(1:7), ]
  study <- expect_read(path, cells[6, 7:74], body[, 1], t(body[, 7:74]))
  expect_named(sample_info(study), c("sample", unname(cells[1:5, 6])))
  expect_identical(sample_info(study)$Treatment, c(unname(cells[5, 7:60]), rep(NA, 14)))
  expect_close(feature_info(study)[c("mz", "rt")], as_numbers_of(body[, 5:6]), 1e-15)

  # Metadata may know the samples by another of their names.
  metadata <- data.frame(id = rev(cells[1, 7:74]), number = 68:1)
  expect_identical(sample_info(hushed(read_study(path, metadata)))$number, 1:68)
})

test_that("El-MAVEN's groups are features", {
  path <- format_file("elmaven", "elmaven_export.csv")
  cells <- cells_of(path, ",")
  body <- cells[-(1:2), ]
  study <- expect_read(path, cells[1, 15:24], body[, 3], t(body[, 15:24]))
  expect_close(feature_info(study)[c("mz", "rt")], as_numbers_of(body[, 5:6]), 1e-15)
  expect_identical(feature_info(study)$name, unname(body[, 9]))
})

test_that("MassHunter's compounds are features", {
  path <- format_file("masshunter", "AreaOnly.csv")
  cells <- cells_of(path, ",")
  body <- cells[-(1:2), ]
  study <- expect_read(path, body[, 3], sub(" Results", "", cells[1, 8:23]), body[, 8:23])
  expect_identical(sample_info(study)$`Data File`, unname(body[, 4]))
})

test_that("Skyline's transitions are features, long or pivoted", {
  path <- format_file("skyline", "A1_data.csv")
  long <- utils::read.csv(path, na.strings = "#N/A")
  transition <- paste(long$Peptide, long$Product.Mz)
  in_order <- function(cells) factor(cells, unique(cells))
  areas <- tapply(long$Area, list(in_order(long$Replicate), in_order(transition)), identity)
  names <- long$Peptide[!duplicated(transition)]
  study <- expect_read(path, rownames(areas), make.unique(names, "_"), areas)
  expect_identical(dim(study), c(58L, 102L))
  expect_identical(feature_info(study)$name, names)
  times <- tapply(long$Retention.Time, in_order(transition), stats::median, na.rm = TRUE)
  expect_close(feature_info(study)$rt, times, 1e-15)

  path <- format_file("skyline", "A1_pivot.csv")
  cells <- cells_of(path, ",")
  areas <- grep("\\.Area$", cells[1, ])
  samples <- sub(".Area", "", cells[1, areas], fixed = TRUE)
  study <- expect_read(path, samples, cells[-1, 2], t(cells[-1, areas]))
  expect_close(feature_info(study)$mz, as_numbers_of(cells[-1, 4]), 1e-15)
})

test_that("Metabolon's older workbook is read from its sheet of original values", {
  path <- format_file("metabolon", "metabolon_v1.1_example.xlsx")
  cells <- sheet_cells(path, "OrigScale")
  body <- cells[-(1:7), ]
  study <- expect_read(path, cells[1, -(1:6)], body[, 1], t(body[, -(1:6)]), scale = "linear")
  expect_identical(unname(as.matrix(sample_info(study)[-1])), t(cells[2:6, -(1:6)]))
  expect_identical(feature_info(study)$COMP_ID, as_numbers_of(body[, 2]))
})

test_that("Metabolon's newer workbook is joined from its three sheets", {
  path <- format_file("metabolon", "metabolon_v2_example.xlsx")
  cells <- sheet_cells(path, "Peak Area Data")
  study <- expect_read(path, cells[-1, 1], cells[1, -1], cells[-1, -1])
  expect_identical(feature_info(study)$COMP_ID, as_numbers_of(sheet_cells(path, 2)[-1, 3]))
  logs <- hushed(read_study(path, sheet = "Log Transformed Data"))
  expect_identical(logs$scale, list(kind = "log", base = exp(1)))
})

test_that("Metabolon's sheets are joined by their ids, in any order", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  sheets <- list(
    "Chemical Annotation" = data.frame(CHEM_ID = c(50, 35), CHEMICAL_NAME = c("urea", "serine")),
    "Sample Meta Data" = data.frame(PARENT_SAMPLE_NAME = c("P2", "P1"), CLIENT_ID = c("b", "a")),
    "Peak Area Data" = data.frame(
      PARENT_SAMPLE_NAME = c("P1", "P2"),
      "35" = 1:2,
      "50" = 3:4,
      check.names = FALSE
    )
  )
  path <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(sheets, path)
  study <- expect_read(
    path,
    c("P1", "P2"),
    c("35", "50"),
    1:4,
    data.frame(id = c("b", "a"), g = 2:1)
  )
  expect_identical(feature_info(study)$name, c("serine", "urea"))
  expect_identical(sample_info(study)[-1], data.frame(g = 1:2, CLIENT_ID = c("a", "b")))
})

test_that("Biocrates' limits and legend are no samples", {
  path <- format_file("biocrates", "extraction_data_MxP_Quant_500.xlsx")
  cells <- sheet_cells(path)
  body <- cells[cells[, 3] %in% c("Sample", "Zero Sample"), ]
  study <- expect_read(path, make.unique(body[, 2], "_"), cells[1, -(1:7)], body[, -(1:7)])
  expect_identical(dim(study), c(77L, 862L))
  expect_identical(feature_info(study)$Class, cells[2, -(1:7)])
  expect_close(feature_info(study)[[cells[4, 7]]], as_numbers_of(cells[4, -(1:7)]), 1e-15)
  expect_identical(sample_info(study)$Tissue, body[, 5])
})

test_that("notame's workbook has its metadata above the header", {
  path <- format_file("notame", "easy_data.xlsx")
  cells <- sheet_cells(path)
  body <- cells[-(1:4), ]
  study <- expect_read(path, cells[4, -(1:4)], body[, 1], t(body[, -(1:4)]))
  expect_identical(sample_info(study)$Group, cells[2, -(1:4)])
  expect_identical(sample_info(study)$Injection_order, as.double(1:12))
  expect_close(feature_info(study)[c("mz", "rt")], as_numbers_of(body[, 2:3]), 1e-15)
})

test_that("a row of bioactivity is metadata, and its table's times are seconds", {
  path <- shared_file("studies", "bioactivity", "features_with_bioactivity.csv")
  cells <- cells_of(path, ",")
  expect_warning(study <- hushed(read_study(path)), "taken for seconds")
  expect_close(t(intensities(study)), as_numbers_of(cells[-(1:2), 4:17]), 1e-15)
  expect_close(sample_info(study)$BioactivityCHIKV, as_numbers_of(cells[2, 4:17]), 1e-15)
  expect_close(feature_info(study)$rt, as_numbers_of(cells[-(1:2), 3]) / 60, 1e-15)
})

test_that("real samples stay samples in a plain table, blanks and sparse extracts too", {
  for (name in c("yeast", "fungi", "mushroom")) {
    values <- t(intensities(real_study(name)))
    withr::local_seed(1)
    # Neither the names nor the order of the samples may help.
    values <- values[, sample(ncol(values))]
    colnames(values) <- outer(letters, letters, paste, sep = "q")[seq_len(ncol(values))]
    features <- feature_info(real_study(name))
    table <- data.frame(feature = features$feature, v = features$mz, w = features$rt, values)
    expect_warning(study <- hushed(read_study(table)), "unlike the samples': `v` and `w`.")
    expect_identical(intensities(study), t(values))
  }
})

test_that("a MetaboLights table has the samples of its assay file", {
  dir <- withr::local_tempdir()
  write <- function(name, ...) writeLines(gsub(" ; ", "\t", c(...)), file.path(dir, name))
  write(
    "m_x.tsv",
    "database_identifier ; metabolite_identification ; retention_time ; RI ; 1 ; 2 ; 3 ; 4",
    "CHEBI:1 ; alanine ; 23.78,25.10|23.80 ; 1100 ; 1.5 ; 2.5 ; 3.5 ; 4.5",
    "CHEBI:2 ; serine ; 12.5 ; 1300 ; 5.5 ; 6.5 ; 7.5 ; 8.5"
  )
  samples <- c("Blank", "wt", "Blank", "ko")
  write(
    "a_x.txt",
    "Sample Name ; MS Assay Name ; Metabolite Assignment File",
    paste(samples, 1:4, "m_x.tsv", sep = " ; ")
  )
  write(
    "s_x.txt",
    "Sample Name ; Factor Value[dose] ; Factor Value[line]",
    paste(c("ko", "Blank", "Blank", "wt"), 1:4, c("k", "b", "b", "w"), sep = " ; ")
  )
  expect_warning(
    expect_message(study <- read_study(file.path(dir, "m_x.tsv")), "lists several values"),
    "rows that disagree for \"Blank\""
  )
  expect_identical(intensities(study), matrix(1:8 + 0.5, 4, dimnames = list(1:4, 1:2)))
  expect_identical(
    feature_info(study)[c("rt", "RI")],
    data.frame(rt = c(NA, 12.5), RI = c(1100, 1300))
  )
  expect_identical(sample_info(study)$`Factor Value[line]`, c("b", "w", "b", "k"))
})

test_that("notes below a table are no sample and no feature, in any format", {
  long <- c("sample,compound,area", paste0("s", 1:3, rep(c(",ala,", ",gly,"), each = 3), 1:6))
  names <- c("05-compound-discoverer", "06-elmaven", "08b-skyline-long", "11-biocrates")
  names <- c(names, "08-skyline-pivot", "12-masshunter", "31-modular", "03-patients-in-rows")
  tables <- c(list(long), lapply(test_path("tables", paste0(names, ".csv")), readLines))
  read <- function(lines, end = "\n") {
    path <- withr::local_tempfile(fileext = ".csv")
    writeLines(lines, path, sep = end)
    suppressWarnings(read_study(path))
  }
  for (lines in tables) {
    expected <- intensities(hushed(read(lines)))
    for (notes in list(c("", "Exported"), c(",,", "\"Exported, by lab\",,", "", "Page 1"))) {
      for (end in c("\n", "\r\n")) {
        expect_message(study <- read(c(lines, notes), end), "skipped: \"Exported")
        expect_identical(intensities(study), expected)
      }
    }
  }
  expect_message(read(c(long, "Exported,,")), "Samples without any value: \"Exported\"")
  cell <- c("id,s1,s2,s3,comment", "a,1,2,3,", "b,4,5,6,\"one", "", "two\"")
  expect_identical(feature_info(hushed(read(cell)))$comment[2], "one\n\ntwo")
})

test_that("a name that is typed in two ways in a long table is not split in silence", {
  read <- function(samples, compounds) {
    hushed(read_study(data.frame(sample = samples, compound = compounds, area = 1:6 * 100)))
  }
  samples <- rep(c("s1", "s2", "s3"), 2)
  compounds <- rep(c("ala", "gly"), each = 3)
  expect_warning(read(samples, replace(compounds, 1, "ALA")), "\"ALA\" and \"ala\"")
  expect_warning(read(replace(samples, 1, "s1."), compounds), "\"s1.\" and \"s1\"")
  expect_no_warning(read(samples, rep(c("Co", "CO"), each = 3)))
})
