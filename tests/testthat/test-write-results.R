test_that("single results are written whole, with features described and text guarded", {
  study <- transform_intensities(example_study("clean", "cultures"))
  test <- hushed(test_t(study, "strain"))
  forest <- hushed(fit_forest(study, "strain", trees = 20))
  dir <- withr::local_tempfile()
  write_results(study, t = test, f = forest, own = data.frame(text = "=1+1"), dir = dir)
  read <- function(name) utils::read.csv(file.path(dir, "tables", paste0(name, ".csv")))
  expect_identical(read("t")$p_value, test$p_value)
  expect_equal(read("t")$mz, feature_info(study)$mz)
  expect_equal(read("f_confusion")$count, as.vector(forest$confusion))
  expect_identical(read("own")$text, "'=1+1")
  expect_match(readLines(file.path(dir, "cytoscape", "nodes.csv"), 1), "t_p_adjusted.*f_importance")

  expect_refusal(write_results(study, t = test, dir = dir), "already has")
  other <- withr::local_tempfile()
  expect_refusal(write_results(study, test, dir = other), "Name each result")
  expect_refusal(write_results(study, `../t` = test, dir = other), "Name each result")
  expect_refusal(write_results(study, t = test, T = test, dir = other), "Two tables")
  expect_refusal(write_results(study, t = 1, dir = other), "the result of a test")
  expect_false(dir.exists(other))
})

test_that("the PDF of box plots has the features that were asked for, four on a page", {
  study <- transform_intensities(example_study("clean", "cultures"))
  test <- hushed(test_t(study, "strain"))
  ranked <- test[order(test$p_value), ]
  pages <- function(...) lapply(boxplot_pages(study, ...), function(plot) unique(plot$data$feature))
  significant <- pages(boxed_features(test, 10, TRUE, 0.05), NULL, test, 0.05)
  expect_identical(unname(lengths(significant)), c(4L, 4L, 2L))
  expect_identical(unname(unlist(significant)), ranked$feature[1:10])
  others <- ranked$feature[ranked$p_adjusted >= 0.05]
  expect_identical(boxed_features(test, 3, FALSE, 0.05), others[1:3])

  path <- withr::local_tempfile(fileext = ".pdf")
  write_boxplots(study, test, path, significant = TRUE, alpha = 0)
  expect_identical(readChar(path, 4, useBytes = TRUE), "%PDF")
  expect_refusal(write_boxplots(study, test, path), "already has")
  expect_refusal(write_boxplots(study, "no such name", path, overwrite = TRUE), "no such name")
})

test_that("a sample is left out with its reason, and groups are kept by their names", {
  study <- example_study(which = "cultures")
  fewer <- exclude_samples(study, "WT_early_2", "Cracked")
  expect_identical(intensities(fewer), intensities(study)[-2, ])
  expect_identical(tail(provenance(fewer)$note, 1), "Left out \"WT_early_2\": Cracked")
  expect_identical(exclude_samples(study, character(), "None"), study)
  expect_refusal(exclude_samples(study, "WT_early_9", "Cracked"), "nearest names")
  expect_refusal(exclude_samples(study, "WT_early_2"), "reason")

  late <- filter_groups(study, "phase", "late")
  expect_identical(rownames(late), rownames(hushed(filter_samples(study, phase == "late"))))
  expect_refusal(filter_groups(study, "phase", c("late", "Late")), "\"Late\"")
  sample_info(study)$dose <- rep(c(1e5, 2), 9)
  expect_identical(nrow(filter_groups(study, "dose", "100000")), 9L)
})

test_that("the plot of gaps counts imputed values as gaps, and a heat map takes its palette", {
  values <- cbind(a = c(1, 2, 3), b = c(0, 2, NA), c = c(4, 0, 6), d = c(7, 8, 9))
  rownames(values) <- c("x", "y", "z")
  study <- hushed(impute_missing(as_study(values), "half_min"))
  expect_identical(plot_missing(study)$data$count, c(2L, 1L, 1L, 0L))
  fill <- plot_heatmap(study, palette = "Plasma")$scales$get_scales("fill")
  expect_identical(fill$palette(c(0, 1)), grDevices::hcl.colors(2, "Plasma"))
  expect_refusal(plot_heatmap(study, palette = "Plasm"), "palette")
})

test_that("a table that is written in many pieces has one header and every row, in order", {
  values <- matrix(seq_len(300 * 2000) + 0.5, 300, dimnames = list(paste0("s", 1:300), 1:2000))
  values[cbind(c(1, 300), c(7, 2000))] <- NA
  study <- hushed(as_study(values))
  paths <- replicate(2, withr::local_tempfile(fileext = ".csv", .local_envir = teardown_env()))
  write_table(study, paths[1])
  withr::with_options(list(peakstats.threads = 1), write_table(wide_table(study), paths[2]))
  expect_identical(file_bytes(paths[1]), file_bytes(paths[2]))
  expect_identical(t(as.matrix(read.csv(paths[1], row.names = 1))), values)
})

test_that("whole numbers, flags, dates and texts keep their spelling", {
  table <- data.frame(
    count = c(100000L, NA, -2L),
    flag = c(TRUE, NA, FALSE),
    day = as.Date(c("2020-01-02", NA, "2020-01-02")),
    text = c("=1+1", "a,\"b\"", NA)
  )
  path <- withr::local_tempfile(fileext = ".csv")
  write_table(table, path)
  expect_identical(
    readLines(path),
    c(
      "count,flag,day,text",
      "100000,true,2020-01-02,'=1+1",
      ",,,\"a,\"\"b\"\"\"",
      "-2,false,2020-01-02,"
    )
  )
  write_table(table[0, ], path)
  expect_identical(readLines(path), "count,flag,day,text")
})

test_that("a saved object comes back whole, by each of R's ways to read it", {
  object <- list(values = sin(1:3e5), text = "\u00e9")
  dir <- withr::local_tempdir()
  path <- file.path(dir, "a ~%.rds")
  write_object(object, path)
  expect_identical(list.files(dir), basename(path))
  expect_identical(readRDS(path), object)
  stream <- withr::local_connection(gzcon(file(path, "rb", raw = TRUE)))
  expect_identical(readRDS(stream), object)
})

test_that("a full disk is an error that names the file", {
  skip_if_not(file.exists("/dev/full"))
  path <- withr::local_tempfile(fileext = ".csv")
  file.symlink("/dev/full", path)
  expect_error(
    write_table(data.frame(a = 1), path),
    paste0(basename(path), ".*No space"),
    class = "peakstats_error_file"
  )
})

test_that("rows are matched by their keys as their texts would be", {
  withr::local_seed(1)
  draw <- function(count) {
    pick <- function(...) sample(c(...), count, TRUE)
    data.frame(feature = pick(1:9), group1 = pick("a", "b", NA), within = pick("x", "y", NA))
  }
  for (count in c(0, 1, 30)) {
    tables <- list(draw(60), draw(count))
    expect_identical(do.call(match_rows, tables), do.call(match, lapply(tables, row_keys)))
  }
})
