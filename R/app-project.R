# A saved project is a zip of `project.json` (the plan), `inputs/` and the script. Only the first
# two are ever read back, as text and bytes.

# Version 2 added the parts of the long way, so version 1 opens as it is.
project_version <- 2

write_project <- function(plan, dir, path) {
  saved <- c(list(format_version = jsonlite::unbox(project_version)), Filter(length, plan))
  write_text(jsonlite::toJSON(saved, pretty = TRUE), file.path(dir, "project.json"))
  write_text(plan_script(plan), file.path(dir, "analysis.R"))
  inputs <- sprintf("inputs/%s", plan$files$names)
  zip::zip(path, c("project.json", "analysis.R", inputs), root = dir, compression_level = 3)
}

# The `plan` in the bytes of a project, and the `contents` of its files, of at most `limit` MB.
read_project <- function(bytes, limit) {
  name <- "The project"
  if (!is_zip(bytes)) {
    refuse_project()
  }
  with_bytes_file(bytes, function(path) {
    members <- zip_members(path, name)
    member <- function(wanted, most) {
      found <- members[members$Name == wanted, ]
      if (nrow(found) != 1 || found$Length > most) {
        refuse_project()
      }
      read_member(path, found, name)
    }
    plan <- parsed_plan(member("project.json", 1e6))
    inputs <- sprintf("inputs/%s", plan$files$names)
    if (sum(members$Length[members$Name %in% inputs]) > 1e6 * limit) {
      fail("file", sprintf("The project's files are larger than the limit of %s MB.", limit))
    }
    list(plan = plan, contents = rlang::set_names(lapply(inputs, member, Inf), plan$files$names))
  })
}

parsed_plan <- function(bytes) {
  saved <- tryCatch(
    jsonlite::parse_json(`Encoding<-`(rawToChar(bytes), "UTF-8")),
    error = function(error) refuse_project()
  )
  version <- if (is.list(saved)) saved[["format_version"]]
  if (!is_number(version)) {
    refuse_project()
  }
  if (version > project_version) {
    fail("file", "This project was saved by a later version of peakstats.", "Update peakstats.")
  }
  texts <- function(part) if (is.list(part)) lapply(part, unlist) else part
  checked_plan(lapply(saved[names(saved) != "format_version"], texts))
}

refuse_project <- function() {
  fail("file", "This is not a project that the app saved.", "Give tables and jobs as files.")
}
