# The blocks in which a section describes its parts. They are plain data, and making one draws and
# writes nothing. A `describe` function returns a list of them, which may be nested and hold NULLs.

new_block <- function(kind, ...) structure(list(kind = kind, ...), class = "peakstats_block")

text_block <- function(kind, ..., rank = NULL) {
  new_block(kind, text = paste(c(...), collapse = " "), rank = rank)
}

# For the summary at the top of the report, and the printed result.
heading <- function(title, subtitle) new_block("heading", title = title, subtitle = subtitle)

# Findings with a `rank` come first, in its order. The report folds the others away.
finding <- function(..., rank = Inf) text_block("finding", ..., rank = rank)

caution_block <- function(...) text_block("caution", ...)

omission <- function(what, why) text_block("omission", paste0(what, "."), why)

# For the report's linked views. `study` has the log2 of what was measured, and `contrasts` the
# columns of `test_differences()`. report-data.R reads the other entries.
explorer <- function(settings, study, contrasts, ...) {
  new_block(
    "explorer",
    study = study,
    contrasts = contrasts,
    alpha = settings$alpha,
    min_probability = least_probability(settings),
    ...
  )
}

least_probability <- function(settings) settings[["min_probability"]] %||% usual_probability

# The table with a row for each file, which stays in view.
files_table <- function(table, caption) new_block("files", table = table, caption = caption)

# For the section's chapter.
paragraph <- function(...) text_block("text", ...)

methods_block <- function(...) text_block("methods", ...)

shown_table <- function(table, caption) {
  new_block("table", table = plain_table(table), caption = caption)
}

references <- function(lines) new_block("references", lines = lines)

# `plot` names a function of the package that returns a ggplot, and `...` are its arguments. The
# `size` is the width and height in inches. What the report's `linked` views show anyway is drawn
# only if the figures' files are wanted.
figure <- function(name, caption, plot, ..., size = c(7, 5), linked = FALSE) {
  new_block(
    "figure",
    name = name,
    caption = caption,
    plot = plot,
    arguments = list(...),
    size = size,
    linked = linked
  )
}

build_figure <- function(figure) {
  arguments <- figure$arguments
  places <- lapply(seq_along(arguments), function(at) call("[[", quote(arguments), at))
  do.call(figure$plot, rlang::set_names(places, rlang::names2(arguments)))
}

# For the folder: `tables/<name>.csv`, from a data frame or the intensities of a study. With
# `annotated`, a table of features gets their m/z, retention time and name beside the id.
exported <- function(name, table, annotated = TRUE) {
  if (!is.null(table)) new_block("export", name = name, table = table, annotated = annotated)
}

# A test as `<name>.csv`, and the tables of a fit and any `more` as `<name>_<its name>.csv`.
exported_result <- function(name, result, ...) {
  if (is.null(result)) {
    return(NULL)
  }
  is_table <- is.data.frame(result)
  tables <- c(
    if (!is_table) result[intersect(c("samples", "features", "summary"), names(result))],
    list(...)
  )
  c(
    list(if (is_table) exported(name, result)),
    unname(Map(exported, sprintf("%s_%s", name, names(tables)), tables))
  )
}

# The arguments of `write_cytoscape()`. Tables take what is known of their features from its study.
network_files <- function(x, results, group, settings) {
  new_block(
    "network",
    x = x,
    results = results,
    group = group,
    alpha = settings$alpha,
    min_probability = least_probability(settings)
  )
}

# A script that makes the analysis again from `study`. It is shown, and both are written.
script_files <- function(lines, study) new_block("script", lines = lines, study = study)

flat_blocks <- function(blocks) {
  if (inherits(blocks, "peakstats_block")) {
    list(blocks)
  } else {
    unlist(lapply(unname(blocks), flat_blocks), FALSE)
  }
}

of_kind <- function(blocks, kinds) Filter(function(block) block$kind %in% kinds, blocks)

block_texts <- function(blocks, kind) unique(vapply(of_kind(blocks, kind), `[[`, "", "text"))

# The `chapters` of an analysis, each with its `title`, `steps` and `blocks`.
describe_analysis <- function(sections, parts) {
  chapters <- list(list())
  for (name in names(sections)) {
    section <- sections[[name]]
    if (!can_run(section, parts)) {
      next
    }
    if (!is.null(section$title)) {
      chapters <- c(chapters, list(section[c("title", "steps")]))
    }
    described <- if (!is.null(section$describe)) quietly(call_with_parts(section$describe, parts))
    last <- length(chapters)
    chapters[[last]]$blocks <- c(
      chapters[[last]]$blocks,
      parts$notes[[name]],
      flat_blocks(described)
    )
  }
  chapters
}

all_blocks <- function(chapters) unlist(lapply(chapters, `[[`, "blocks"), FALSE)

# The texts that a result keeps beside its parts.
summary_texts <- function(blocks) {
  blocks <- blocks[order(vapply(blocks, function(block) block[["rank"]] %||% Inf, 0))]
  kinds <- c(findings = "finding", cautions = "caution", left_out = "omission", methods = "methods")
  lapply(kinds, block_texts, blocks = blocks)
}
