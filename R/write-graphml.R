# GraphML with a table of columns added to its nodes.

# Also drops the control characters that XML cannot hold.
escape_xml <- function(text) {
  text <- gsub("[\001-\010\013\014\016-\037]", " ", marked_utf8(as.character(text)))
  htmltools::htmlEscape(text, attribute = TRUE)
}

# Writes the network into `path`, with the columns of `nodes` and any of `edges`.
write_graphml <- function(network, nodes, edges, path) {
  if (!is.null(edges)) {
    network$graphml <- with_edge_columns(network, nodes, edges)
  }
  columns <- nodes[!names(nodes) %in% c("feature", "gnps_id")]
  frame <- if (is.null(network$graphml)) {
    listed_frame(nodes$feature, network$edges, columns)
  } else {
    document_frame(network$graphml, nodes, columns)
  }
  markup <- data_markup(columns, frame$ids, frame$prefix)
  write_by_core(
    path,
    rs_write_markup,
    markup$cells,
    markup$openings,
    markup$closing,
    pieces = marked_utf8(frame$pieces),
    rows = frame$rows
  )
}

# A document as `pieces` of text, each of which is followed by the data of its one of `rows`, unless
# that is NA. `ids` are those of the columns' keys, and `prefix` starts each element's name.
#
# The user's document is kept, apart from its layout. Adding half a million elements through xml2
# would take a minute, so each node gets one placeholder, at which the text is then cut.
document_frame <- function(text, nodes, columns) {
  document <- parse_graphml(text, "The network")
  ids <- new_key_ids(document, columns, "node")
  elements <- graphml_elements(document, "node")
  known <- xml2::xml_attr(elements, "id")
  rows <- match(match_ids(known, nodes), nodes$feature)
  marker <- graphml_marker(text)
  graph <- graphml_elements(document, "graph")[[1]]
  # Cytoscape names the network after it.
  if (!nzchar(xml2::xml_attr(graph, "id", default = ""))) {
    xml2::xml_set_attr(graph, "id", "peakstats")
  }
  xml2::xml_add_sibling(graph, marker, .where = "before")
  xml2::xml_add_sibling(elements[[length(elements)]], marker, .where = "after")
  add_markers(document, elements, marker)
  prefix <- graphml_prefix(document)
  pieces <- marked_pieces(document, marker)
  pieces[1] <- paste(c(pieces[1], key_elements(columns, ids, "node", prefix)), collapse = "")
  # GNPS leaves out the features without a neighbour.
  lone <- setdiff(seq_len(nrow(nodes)), rows)
  lone_ids <- distinct_names(as_key(nodes[["gnps_id"]] %||% nodes$feature)[lone], known)
  more <- node_pieces(lone_ids, prefix)
  list(
    pieces = append(pieces, more, length(rows) + 2),
    rows = c(NA, rows, NA, lone, NA, NA),
    ids = ids,
    prefix = prefix
  )
}

# The same for a list of `edges`.
listed_frame <- function(features, edges, columns = list()) {
  ids <- sprintf("peakstats%d", seq_along(columns))
  edge_ids <- sprintf("edge%d", seq_along(edges[-(1:2)]))
  nodes <- unique(c(features, edges$from, edges$to))
  opening <- c(
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    key_elements(edges[-(1:2)], edge_ids, "edge"),
    key_elements(columns, ids, "node"),
    "<graph edgedefault=\"undirected\" id=\"peakstats\">"
  )
  links <- sprintf(
    "\n<edge source=\"%s\" target=\"%s\">%s\n</edge>",
    escape_xml(edges$from),
    escape_xml(edges$to),
    data_elements(edges[-(1:2)], edge_ids)
  )
  list(
    pieces = c(opening, node_pieces(nodes), links, "\n</graph>\n</graphml>\n"),
    rows = c(rep(NA, length(opening)), match(nodes, features), rep(NA, length(links) + 2)),
    ids = ids,
    prefix = ""
  )
}

# The text before the data of each new node, and after that of the last.
node_pieces <- function(ids, prefix = "") {
  closings <- c("", rep(sprintf("\n</%snode>", prefix), length(ids)))
  paste0(closings, c(sprintf("\n<%snode id=\"%s\">", prefix, escape_xml(ids)), ""))
}

# Ids for the keys of new `columns` of an `owner`. Keys that have one of their names are renamed.
new_key_ids <- function(document, columns, owner) {
  keys <- graphml_elements(document, "key")
  own <- keys[xml2::xml_attr(keys, "for", default = "all") %in% c(owner, "all")]
  names <- xml2::xml_attr(own, "attr.name")
  for (at in which(tolower(names) %in% tolower(names(columns)))) {
    xml2::xml_set_attr(
      own[[at]],
      "attr.name",
      distinct_names(paste0(names[at], "_previous"), names)
    )
  }
  distinct_names(paste0("peakstats", seq_along(columns)), xml2::xml_attr(keys, "id"))
}

# A name that `text` does not hold.
graphml_marker <- function(text) paste0("peakstats-", cli::hash_md5(text))

graphml_prefix <- function(document) {
  sub("graphml$", "", xml2::xml_find_chr(document, "name(/*)", ns = character()))
}

# A description must stay the first child of its element.
add_markers <- function(document, elements, marker) {
  first <- xml2::xml_find_first(document, "//*[local-name() = 'desc']", ns = character())
  for (element in elements) {
    after <- length(first) > 0 && has_description(element)
    # Copying the last marker is several times as fast as making one from its name.
    marker <- xml2::xml_add_child(element, marker, .where = as.integer(after))
  }
}

# The document's text before, between and after the markers.
marked_pieces <- function(document, marker) {
  text <- as.character(document, options = character())
  strsplit(text, sprintf("<([^<>: ]+:)?%s/>", marker), perl = FALSE)[[1]]
}

# The same with one of `added` in place of each marker.
filled_markers <- function(document, marker, added) {
  as.vector(rbind(marked_pieces(document, marker), c(added, "")))
}

has_description <- function(element) {
  xml2::xml_find_lgl(element, "boolean(*[1][local-name() = 'desc'])", ns = character())
}

key_elements <- function(columns, ids, owner, prefix = "") {
  type <- function(values) {
    if (is.logical(values)) {
      "boolean"
    } else if (!is.numeric(values)) {
      "string"
    } else if (is.integer(values)) {
      "long"
    } else {
      "double"
    }
  }
  sprintf(
    "<%skey id=\"%s\" for=\"%s\" attr.name=\"%s\" attr.type=\"%s\"/>\n",
    prefix,
    ids,
    owner,
    escape_xml(names(columns)),
    vapply(columns, type, "")
  )
}

# How Rust spells a row's values as elements. Missing ones are omitted: Cytoscape would read them as
# false.
data_markup <- function(columns, ids, prefix) {
  list(
    cells = lapply(unname(as.list(columns)), coded_cells, change = escape_xml),
    openings = sprintf("\n  <%sdata key=\"%s\">", rep(prefix, length(ids)), ids),
    closing = sprintf("</%sdata>", prefix)
  )
}

# That text for each row.
data_elements <- function(columns, ids, prefix = "") {
  markup <- data_markup(columns, ids, prefix)
  rs_mark_up(markup$cells, markup$openings, markup$closing, nrow(columns))
}
