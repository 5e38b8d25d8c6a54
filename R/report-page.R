# A page in one file, with its style, pictures, data and script.

# The page may fetch nothing, and run no script but its own.
content_policy <- paste(
  "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s';",
  "base-uri 'none'; form-action 'none'"
)

# `data` is JSON, and `entry` the module of inst/report/js that starts the page.
page_html <- function(title, body, images, data, entry = "main") {
  script <- report_script(entry)
  digest <- as.raw(strtoi(substring(cli::hash_sha256(script), 1:32 * 2 - 1, 1:32 * 2), 16L))
  c(
    "<!DOCTYPE html>",
    "<html lang=\"en\">",
    "<head>",
    "<meta charset=\"utf-8\">",
    sprintf(
      "<meta http-equiv=\"Content-Security-Policy\" content=\"%s\">",
      sprintf(content_policy, base64enc::base64encode(digest))
    ),
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    "<link rel=\"icon\" href=\"data:,\">",
    as.character(htmltools::tags$title(title)),
    paste0("<style>\n", report_asset("report.css"), "\n</style>"),
    "</head>",
    with_images(sub("</body>$", "", as.character(body)), images),
    paste0("<script id=\"data\" type=\"application/json\">", data, "</script>"),
    paste0("<script type=\"module\">", script, "</script>"),
    "</body>",
    "</html>"
  )
}

# htmltools would spend a second on megabytes of pictures, so they go in last, in their order.
# Escaped text cannot hold the mark.
with_images <- function(html, images) {
  pieces <- strsplit(html, "<img ", fixed = TRUE)[[1]]
  sources <- sprintf(
    "<img loading=\"lazy\" src=\"data:image/png;base64,%s\"",
    vapply(images, base64enc::base64encode, "")
  )
  c(pieces[1], rbind(sources, pieces[-1]))
}
