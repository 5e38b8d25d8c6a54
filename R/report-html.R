# The report: one HTML file with its figures and data inside. htmltools escapes all text.

# `notes` are the blocks that drawing added, and `images` the PNGs of the figures that could be
# drawn. `format` is that of the figures' files, if there are any.
report_html <- function(chapters, notes, images, format) {
  tags <- htmltools::tags
  blocks <- all_blocks(chapters)
  heading <- of_kind(blocks, "heading")[[1]]
  explorer <- of_kind(blocks, "explorer")[[1]]
  overview <- page_contrasts(explorer)
  data <- with_notes(to_json(explorer_data(explorer, overview)))
  files <- of_kind(blocks, "files")
  links <- c(summary = "Summary", compounds = "Compounds", files = "Files", details = "Details")
  links <- c(links[names(links) != "files" | length(files) > 0], methods = "Methods")
  body <- tags$body(
    tags$nav(unname(Map(
      function(id, text) tags$a(href = id, text),
      paste0("#", names(links)),
      links
    ))),
    tags$main(
      tags$section(
        id = "summary",
        tags$header(tags$h1(heading$title), tags$span(class = "steps", heading$subtitle)),
        tags$div(
          class = "summary",
          tags$div(notes_html(c(blocks, notes, data$notes))),
          tags$div(id = "overview", matrix_html(overview, explorer$alpha))
        )
      ),
      explorer_html(explorer, overview),
      lapply(files, function(block) {
        tags$section(id = "files", tags$h2("Files"), table_html(block$table, block$caption))
      }),
      tags$section(id = "details", tags$h2("Details"), chapters_html(chapters, images, format))
    )
  )
  page_html(heading$title, body, images, data$value)
}

escaped <- function(text) htmltools::htmlEscape(marked_utf8(text), attribute = TRUE)

# Text in which `this` is code, and so is `` this `with` backticks ``.
prose <- function(text) {
  pattern <- "`` (.+?) ``|`([^`]+)`"
  htmltools::HTML(gsub(pattern, "<code>\\1\\2</code>", htmltools::htmlEscape(text), perl = TRUE))
}

# The leading findings and every caution are in view, and the rest is a click away.
notes_html <- function(blocks) {
  tags <- htmltools::tags
  texts <- summary_texts(blocks)
  leading <- block_texts(Filter(function(block) isTRUE(block$rank < Inf), blocks), "finding")
  is_leading <- texts$findings %in% leading | length(leading) == 0
  items <- function(texts, item = prose) tags$ul(lapply(texts, function(text) tags$li(item(text))))
  folded <- function(title, texts) {
    if (length(texts) > 0) tags$details(tags$summary(title), items(texts))
  }
  list(
    if (length(texts$findings) > 0) {
      tags$div(
        class = "notes findings",
        tags$h2("Findings"),
        items(texts$findings[is_leading]),
        folded(count_of(sum(!is_leading), "more finding"), texts$findings[!is_leading])
      )
    },
    if (length(texts$cautions) > 0) {
      tags$div(class = "notes cautions", tags$h2("Cautions"), items(texts$cautions, caution_html))
    },
    if (length(texts$left_out) > 0) {
      title <- sprintf("Left out (%d)", length(texts$left_out))
      tags$div(class = "notes left-out", folded(title, texts$left_out))
    }
  )
}

# Its first sentence, which unfolds into the rest.
caution_html <- function(text) {
  tags <- htmltools::tags
  end <- regexpr("^(?:[^\"`]|\"[^\"]*\"|`[^`]*`){20,}?\\.(?=\\s[A-Z\"`\u2139])", text, perl = TRUE)
  if (end < 0) {
    return(prose(text))
  }
  end <- attr(end, "match.length")
  tags$details(tags$summary(prose(substr(text, 1, end))), prose(substring(text, end + 1)))
}

explorer_html <- function(explorer, overview) {
  tags <- htmltools::tags
  lacking <- sum(overview$kept == "none")
  tags$section(
    id = "compounds",
    tags$h2("Compounds"),
    tags$div(
      id = "explorer",
      tags$p(prose("This part needs JavaScript. Its numbers are also in the folder `tables/`."))
    ),
    tags$p(
      class = "steps",
      prose(sentences(c(
        explorer$note,
        if (lacking > 0) {
          sprintf(
            "For lack of room, %s only in `tables/`.",
            count_of(lacking, "contrast is", "are")
          )
        },
        "Names are matches or predictions, not confirmed identities, and \u26a0 marks a conflict.",
        "A grey formula is predicted by SIRIUS.",
        sprintf("A predicted class counts from a probability of %s,", explorer$min_probability),
        sprintf("and a structure from a confidence of %s.", confident_structure)
      )))
    )
  )
}

chapters_html <- function(chapters, images, format) {
  tags <- htmltools::tags
  lapply(chapters, function(chapter) {
    drawn <- Filter(
      function(block) block$kind != "figure" || block$name %in% names(images),
      chapter$blocks
    )
    parts <- Filter(Negate(is.null), lapply(drawn, block_html, format))
    is_methods <- length(of_kind(drawn, "methods")) > 0
    if (length(parts) > 0) {
      tags$details(
        class = paste("chapter", if (is_methods) "printed"),
        id = if (is_methods) "methods",
        tags$summary(
          tags$h3(chapter$title),
          if (!is.null(chapter$steps)) tags$span(class = "steps", "Notebook steps", chapter$steps)
        ),
        parts
      )
    }
  })
}

# NULL for a block that is not part of its chapter's text.
block_html <- function(block, format) {
  tags <- htmltools::tags
  switch(
    block$kind,
    text = ,
    methods = tags$p(prose(block$text)),
    script = tags$pre(.noWS = "inside", paste(block$lines, collapse = "\n")),
    references = tags$ul(class = "references", lapply(block$lines, tags$li)),
    table = table_html(block$table, block$caption),
    figure = tags$figure(
      `data-name` = block$name,
      tags$img(
        alt = block$caption,
        width = round(92 * block$size[1]),
        height = round(92 * block$size[2])
      ),
      tags$figcaption(
        prose(block$caption),
        if (!is.null(format)) tags$span(class = "file", paste0("figures/", block$name, ".", format))
      )
    )
  )
}
