rows_of <- function(...) text_file(c(...), env = parent.frame())

test_that("samples named by numbers are joined on their names, not on an order", {
  table <- rows_of("id,1,2,3,4", paste0("f", 1:5, ",1,2,3,4"))
  named <- rows_of("sample,order,g", "1,3,a", "2,1,a", "3,2,b", "5,4,b")
  study <- suppressWarnings(hushed(read_study(table, named)))
  expect_identical(sample_info(study)$g, c("a", "a", "b", NA))

  doubtful <- rows_of(",Mouse,injection,g", "1,2,3,a", "2,1,1,b", "3,4,2,c", "4,3,4,d")
  expect_warning(study <- hushed(read_study(table, doubtful)), "joined on `Mouse`")
  expect_identical(sample_info(study)$g, c("b", "a", "d", "c"))
  expect_silent(study <- hushed(read_study(table, doubtful, key = "injection")))
  expect_identical(sample_info(study)$g, c("b", "c", "a", "d"))
  expect_refusal(read_study(table, doubtful, key = "mouse id"), "no such column")
})

test_that("no row or sample is lost to stray quotes, detection limits or a missing suffix", {
  study <- hushed(read_study(rows_of(
    "id\tname\tA\tB",
    "f1\t\"abc\t1\t2",
    "f2\tdef\t3\t4",
    "f3\tx 5\"\t5\t6"
  )))
  expect_identical(unname(intensities(study)), matrix(as.double(1:6), 2))

  for (mark in c("<LOD", "< 0.01", "BDL")) {
    table <- rows_of("id,A,B,C,D,E,F,G,H", paste0("f", 1:12, ",1,2,", mark, ",4,5,6,7,8"))
    expect_message(study <- read_study(table), "12 values below the limit")
    expect_identical(unname(intensities(study)[, 1]), c(1, 2, NA, 4:8))
  }
  table <- rows_of("row ID,row m/z,row retention time,a.mzML Peak area,b.mzML", "1,100,1,5,6")
  expect_warning(hushed(read_study(table)), "\"b.mzML\"")
})

test_that("the first sample stays one when numbered ids stand last, or there are none", {
  table <- utils::read.csv(example_file("cultures.csv"))
  expected <- intensities(hushed(read_study(example_file("cultures.csv"))))
  expect_whole <- function(columns, ...) {
    lines <- c(paste(columns, collapse = ","), do.call(paste, c(table[columns], sep = ",")))
    found <- intensities(hushed(read_study(rows_of(lines), ...)))
    expect_identical(found, expected[intersect(columns, rownames(expected)), ])
  }
  expect_whole(rev(names(table)))
  expect_whole(c(rownames(expected), "feature", "mz", "rt"))
  expect_whole(c(rownames(expected), "mz", "rt"), id = "none")
})

test_that("a table without ids is numbered, and rows of m/z describe its features", {
  frame <- data.frame(A = c(1.5, 2.5, 3.5), B = 4:6, C = 7:9)
  study <- hushed(read_study(frame, data.frame(sample = names(frame), g = 1:3)))
  expect_identical(dimnames(study), list(names(frame), c("1", "2", "3")))
  expect_message(read_study(frame, samples_in = "columns"), "The ids are in `A`")

  study <- hushed(read_study(rows_of("sample,f1,f2", "mz,100.1,200", "rt,1,2", "s1,3,4", "s2,5,6")))
  expect_identical(rownames(study), c("s1", "s2"))
  expect_identical(feature_info(study)$mz, c(100.1, 200))
})

test_that("a title with separators in it is not the header of a narrow table", {
  body <- c("f1,1,2", "f2,1,2", "f3,4,5")
  metadata <- rows_of("My study, 2020", "sample,group", "A,x", "B,y")
  for (header in c("id,A,B", "Substance,A,B")) {
    study <- hushed(read_study(rows_of("Peak areas, run 1", header, body), metadata))
    expect_identical(sample_info(study), data.frame(sample = c("A", "B"), group = c("x", "y")))
  }
})

test_that("an export comes back whole when its names look like a spreadsheet's leftovers", {
  names <- list(c("a", "Unnamed: 1"), c("#q2:x", "y", "sum"))
  study <- as_study(matrix(c(1, 1, 2, 2, 3, 3), 2, dimnames = names))
  dir <- withr::local_tempdir()
  write_study(study, dir)
  expect_identical(intensities(hushed(read_study(dir))), intensities(study))
})

test_that("names typed in a UTF-8 script work in the C locale", {
  withr::local_locale(c(LC_CTYPE = "C"))
  typed <- rawToChar(as.raw(c(0xce, 0xb2)))
  metadata <- stats::setNames(data.frame(c(typed, "b"), 1:2), c("sample", typed))
  study <- as_study(matrix(1:4, 2, dimnames = list(c(typed, "b"), 1:2)), metadata)
  expect_identical(rownames(study[typed, ]), "\u03b2")
  expect_identical(rownames(collapse_samples(study, typed)), c("1", "2"))
  files <- write_study(study, withr::local_tempdir())
  expect_match(readLines(files[["table"]], 1, encoding = "UTF-8"), "\u03b2", fixed = TRUE)
})
