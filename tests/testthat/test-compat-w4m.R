w4m_names <- c("dataMatrix", "sampleMetadata", "variableMetadata")
w4m_files <- function(names) shared_file("w4m", paste0(names, ".tsv"))
urine <- function() w4m_files(paste0("input_", w4m_names))

filter_into <- function(inputs, outputs, ...) {
  do.call(w4m_filter_by_sample_class, c(unname(as.list(inputs)), as.list(outputs), list(...)))
}

filtered <- function(inputs, ...) {
  out <- new.env()
  stopifnot(filter_into(inputs, list(out, out, out), ...))
  mget(w4m_names, out)
}

expect_w4m <- function(expected, ..., inputs = urine(), class_column = "gender") {
  out <- file.path(withr::local_tempdir(), w4m_names)
  expect_true(filter_into(inputs, out, include = TRUE, class_column = class_column, ...))
  for (index in 1:3) {
    expect_table(
      read_tsv(out[index]),
      read_tsv(w4m_files(paste0("expected_", expected[index]))),
      1e-13
    )
  }
}

test_that("every published table of classes, ranges and imputers is reproduced", {
  all <- function(name) paste0(name, "_", w4m_names)
  expect_w4m(c("filterio_dataMatrix", w4m_names[-1]), classes = "M")
  expect_w4m(all("nofilter"))
  expect_w4m(all("nofilter"), classes = "M", class_column = "")
  expect_w4m(all("nofilter"), classes = "[MF]")
  expect_w4m(
    c("mediannofilter_dataMatrix", all("nofilter")[-1]),
    data_imputation = w4m_filter_median_imputation
  )
  expect_w4m(
    c("noimputenofilter_dataMatrix", all("nofilter")[-1]),
    data_imputation = w4m_filter_no_imputation
  )
  expect_w4m(all("sort"), classes = "[MF]", order_smpl = "age", order_vrbl = "name")
  expect_w4m(all("mzrt"), classes = "M", variable_range_filter = c("mz:125:850", "rt:250:850"))
  expect_w4m(all("mzrtmax"), classes = "M", variable_range_filter = "mz:125:850,rt::850")
  expect_w4m(all("mzrtmin"), classes = "M", variable_range_filter = "mz:125:850,rt:250:")
  expect_w4m(
    all("mzrtfeatmax_m"),
    classes = "M",
    variable_range_filter = "FEATMAX:6.30103:,mz:200:,rt::800",
    data_imputation = function(m) w4m_filter_imputation(suppressWarnings(log10(m)))
  )
})

test_that("every published table of centres is reproduced", {
  short <- c("dm", "sm", "vm")
  expect_centres <- function(name, ...) {
    expect_w4m(
      paste0(name, "_", short),
      ...,
      inputs = w4m_files(paste0("input_center_", short)),
      class_column = "trt"
    )
  }
  expect_centres("center", order_smpl = "order,trt", order_vrbl = "order,mz")
  expect_centres("center_centroid", centering = "centroid")
  expect_centres("center_median", centering = "median", order_vrbl = "mz")
  expect_centres(
    "center_medoid",
    centering = "medoid",
    order_smpl = "order,trt",
    order_vrbl = "order,rt"
  )
})

test_that("all forms of input, and the command, give the same tables", {
  males <- function(inputs) filtered(inputs, classes = "F", class_column = "gender")
  frames <- stats::setNames(lapply(urine(), read_tsv), w4m_names)
  expected <- males(urine())
  expect_identical(dim(expected$dataMatrix), c(15L, 9L))
  expect_equal(males(frames), expected)
  expect_equal(males(list(frames, list2env(frames), frames)), expected)
  expect_equal(males(replace(frames, 2, list(as.matrix(frames[[2]]))))[[1]], expected[[1]])
  values <- as.matrix(frames$dataMatrix[-1])
  rownames(values) <- frames$dataMatrix[[1]]
  expect_equal(males(replace(frames, 1, list(values))), expected)

  out <- file.path(withr::local_tempdir(), w4m_names)
  paths <- rbind(paste0("--", w4m_names, "_in"), urine(), paste0("--", w4m_names, "_out"), out)
  expect_identical(
    command("w4m", paths, "--classes", "M", "--include", "true", "--class_column", "gender")$status,
    0L
  )
  expect_close(read_tsv(out[1])[-1], expected$dataMatrix, 1e-13)
})

test_that("a bad table or path gives FALSE and no output, and a bad argument an error", {
  dir <- withr::local_tempdir()
  out <- file.path(dir, w4m_names)
  bad <- replace(urine(), 3, w4m_files("bad_input_variableMetadata"))
  expect_output(expect_false(filter_into(bad, out)), "bad_input_variableMetadata")
  expect_output(expect_false(filter_into(urine(), replace(out, 3, dir))), "is a folder")
  expect_length(list.files(dir, all.files = TRUE, no.. = TRUE), 0)
  expect_refusal(filter_into(urine(), out[c(1, 1, 2)]), "given twice")
  expect_refusal(filtered(urine(), variable_range_filter = "mass:1:2"), "no column `mass`")
  expect_refusal(filtered(urine(), classes = "M"), "no column `class`")
  expect_warning(filtered(urine(), variable_range_filter = "mz:1"), "was skipped")
})

test_that("the original's defects are not copied", {
  ids <- c("1-x", "b", "c", "d", "e")
  values <- matrix(
    c(1, 2, 9, 3, 5, 1, 4, 4, 7, 2, 8, 3, 6, 1, 2),
    3,
    dimnames = list(c("f", "g", "h"), ids)
  )
  tables <- list(
    values,
    data.frame(id = ids, class = c(20, 3, 3, 100, 20), a = 1, b = c(2, 2, 1, 1, 1)),
    data.frame(id = c("f", "g", "h"), mz = 1:3)
  )
  out <- filtered(tables, order_smpl = "a,b,class")
  expect_identical(out$sampleMetadata$sampleMetadata, c("c", "e", "d", "b", "X1.x"))
  expect_identical(colnames(out$dataMatrix), out$sampleMetadata$sampleMetadata)
  expect_identical(
    filtered(tables, centering = "centroid")$dataMatrix["f", ],
    c("3" = 3.5, "20" = 3.5, "100" = 2)
  )
  expect_identical(dim(filtered(tables, variable_range_filter = "mz:3:")$dataMatrix), c(1L, 5L))
  expect_false("c" %in% colnames(filtered(tables, variable_range_filter = "mz::2")$dataMatrix))
  expect_identical(
    rownames(filtered(tables, variable_range_filter = "mz:2.5:1.5")$dataMatrix),
    c("f", "h")
  )
})

test_that("the helpers agree with base R", {
  m <- matrix(c(1, 5, 2, 5, 5, 5, -3, 5, 4, 7, 5, 8), 3, dimnames = list(1:3, letters[1:4]))
  expect_equal(w4m__var_by_rank_or_file(m), apply(m, 1, var))
  expect_equal(w4m__var_by_rank_or_file(m, 2), apply(m, 2, var))
  expect_identical(w4m__nonzero_var(m), m[-2, -2])
  m[1, 1] <- NA
  expect_identical(as.matrix(w4m_filter_imputation(as.data.frame(m))), w4m_filter_imputation(m))
  expect_identical(unname(w4m_filter_median_imputation(m)[1, ]), c(5, 5, 0, 7))
  expect_identical(unname(w4m_filter_no_imputation(m)[1, ]), c(NA, 5, 0, 7))
})

# Three tables with gaps, negative values, a constant feature, and classes of two and of one.
drawn_tables <- function() {
  withr::local_seed(1)
  class <- sample(rep(c("ctl", "dose1", "dose2", "pool"), c(6, 4, 1, 2)))
  values <- t(with_gaps(drawn_values(class, 20, zeros = 0.2), 1:8, 0.15))
  values[9, 1:4] <- -5
  values[10, ] <- 7
  dimnames(values) <- list(sprintf("f%02d", 1:20), sprintf("s%02d", 1:13))
  list(
    values,
    data.frame(id = colnames(values), class = class, age = sample(13)),
    data.frame(id = rownames(values), mz = sample(20) * 50, rt = sample(20))
  )
}

test_that("classes, ranges, imputers and orders select what plain indexing selects", {
  tables <- drawn_tables()
  samples <- tables[[2]]
  features <- tables[[3]]
  imputers <- list(
    list(w4m_filter_zero_imputation, function(y) replace(y, is.na(y), 0)),
    list(w4m_filter_median_imputation, function(y) replace(y, is.na(y), median(y, na.rm = TRUE))),
    list(w4m_filter_no_imputation, identity)
  )
  for (include in c(TRUE, FALSE)) {
    for (imputer in imputers) {
      columns <- which(grepl("^dose|ool", samples$class) == include)
      values <- t(apply(pmax(tables[[1]][, columns], 0), 1, imputer[[2]]))
      # A reversed range also removes its bounds, as in the original.
      rows <- which(
        features$mz >= 150 &
          (features$rt < 8 | features$rt > 12) &
          apply(values, 1, max, na.rm = TRUE) >= 5e4 &
          apply(values, 1, sd, na.rm = TRUE) > 0
      )
      expected <- values[rows[order(features$mz[rows])], order(samples$age[columns])]
      found <- filtered(
        tables,
        classes = "^dose,ool",
        include = include,
        variable_range_filter = "mz:150:,rt:12:8,FEATMAX:5e4:",
        data_imputation = imputer[[1]],
        order_vrbl = "mz",
        order_smpl = "age"
      )
      expect_identical(found$dataMatrix, expected)
      expect_identical(found$sampleMetadata$age, sort(samples$age[columns]))
      expect_identical(found$variableMetadata$mz, sort(features$mz[rows]))
    }
  }
})

test_that("centres are each class's mean, median or most central sample", {
  tables <- drawn_tables()
  class <- tables[[2]]$class
  values <- t(pmax(replace(tables[[1]], is.na(tables[[1]]), 0), 0)[-10, ])
  centres <- function(centering) t(filtered(tables, centering = centering)$dataMatrix)
  expect_close(centres("centroid"), apply(values, 2, tapply, class, mean))
  expect_close(centres("median"), apply(values, 2, tapply, class, median))
  pca <- prcomp(values, scale. = TRUE)
  scores <- as.data.frame(pca$x[, seq_len(min(12, 2 * sum(pca$sdev > 1)))])
  medoids <- sapply(split(scores, class), function(own) {
    rownames(own)[which.min(rowSums(as.matrix(dist(own))))]
  })
  expect_close(centres("medoid"), values[medoids, ], 0)
})
