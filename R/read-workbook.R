# A sheet of an Excel workbook, turned into tab-separated text for the one table reader.

is_workbook <- function(bytes, name) {
  starts_with_bytes(bytes, c(0xd0, 0xcf, 0x11, 0xe0)) ||
    is_zip(bytes) &&
      "xl/workbook.xml" %in% with_bytes_file(bytes, function(path) zip_members(path, name)$Name)
}

# `sheet` is for the table unless it is named by role.
sheet_for <- function(sheet, role) {
  roles <- rlang::names2(sheet)
  chosen <- as.list(sheet)[replace(roles, roles == "", "table") == role]
  if (length(chosen) > 0) chosen[[1]]
}

read_workbook <- function(bytes, name, sheet) {
  need_package("readxl", paste("Reading", name))
  with_bytes_file(bytes, function(path) {
    if (is_zip(bytes)) {
      check_size(sum(zip_members(path, name)$Length), name, "unpacked is")
    }
    sheets <- tryCatch(readxl::excel_sheets(path), error = refuse_damaged(name))
    cells <- list()
    for (chosen in choose_sheets(sheets, sheet, name)) {
      # From the first row, even if it is empty, so that lines in messages are the sheet's rows.
      cells <- tryCatch(
        readxl::read_excel(
          path,
          chosen,
          readxl::cell_limits(c(1, 1), c(NA, NA)),
          col_names = FALSE,
          col_types = "list",
          progress = FALSE,
          .name_repair = "minimal"
        ),
        error = refuse_damaged(name)
      )
      # A sheet of notes has one column.
      if (sum(vapply(cells, function(column) !all(is.na(column)), NA)) > 1) break
    }
    if (length(cells) == 0) {
      fail("file", sprintf("%s is empty.", name))
    }
    text <- list2DF(lapply(as.list(cells), workbook_text))
    list(
      bytes = table_bytes(rlang::set_names(text[-1, , drop = FALSE], unlist(text[1, ])), "\t"),
      remarks = if (is.null(sheet) && length(sheets) > 1) {
        sprintf(
          "Of the sheets of %s, read %s and not %s; see `sheet`.",
          name,
          quoted(chosen),
          listed(quoted(setdiff(sheets, chosen)), 4, "or")
        )
      }
    )
  })
}

# The sheets to try, in order.
choose_sheets <- function(sheets, sheet, name) {
  chosen <- if (is.numeric(sheet)) sheets[match(sheet, seq_along(sheets))] else sheet %||% sheets
  if (!all(chosen %in% sheets)) {
    fail(
      "argument",
      sprintf("%s has no sheet %s.", name, quoted(sheet)),
      sprintf("Its sheets are %s.", listed(quoted(sheets)))
    )
  }
  chosen
}

workbook_text <- function(cells) {
  number <- vapply(cells, is.numeric, NA)
  text <- character(length(cells))
  text[number] <- sub("\\.0$", "", rs_format_numbers(as.double(unlist(cells[number]))))
  other <- !number & !is.na(cells)
  text[other] <- vapply(
    cells[other],
    function(cell) if (is.character(cell)) cell else format(cell),
    ""
  )
  text
}
