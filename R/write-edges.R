# The results of `test_edges()` for Cytoscape.

is_edge_result <- function(result) identical(result_role(result), "edges")

# The network's edges with the columns of all `results`, or NULL without any. `peakstats_direction`
# is that of the first result in which an edge is significant, with opposite trends.
edge_table <- function(x, results, alpha) {
  if (length(results) == 0) {
    return(NULL)
  }
  edges <- unique(x$network$edges[c("from", "to")])
  direction <- rep(NA_character_, NROW(edges))
  for (name in names(results)) {
    result <- plain_table(results[[name]])
    if (!all(edge_keys(result) %in% edge_keys(edges))) {
      fail("argument", sprintf("%s has edges that this study's network lacks.", code(name)))
    }
    result <- take_rows(result, match(edge_keys(edges), edge_keys(result)))
    result$significant <- result$p_adjusted < alpha
    open <- which(result$significant & result$opposite & is.na(direction))
    direction[open] <- ifelse(result$score[open] > 0, "forward", "backward")
    own <- result[setdiff(names(result), c("from", "to"))]
    edges <- bind_distinct(edges, rlang::set_names(own, paste0(name, "_", names(own))))
  }
  bind_distinct(edges, list(peakstats_direction = replace(direction, is.na(direction), "none")))
}

# The text of a network whose edges also have the columns of `edges`.
with_edge_columns <- function(network, nodes, edges) {
  text <- network$graphml %||%
    paste(listed_frame(nodes$feature, network$edges)$pieces, collapse = "")
  document <- parse_graphml(text, "The network")
  elements <- graphml_elements(document, "edge")
  columns <- edges[-(1:2)]
  # The edges were read from this document, in its order.
  rows <- match(edge_keys(network$edges), edge_keys(edges))
  ids <- new_key_ids(document, columns, "edge")
  marker <- graphml_marker(text)
  xml2::xml_add_sibling(graphml_elements(document, "graph")[[1]], marker, .where = "before")
  add_markers(document, elements, marker)
  prefix <- graphml_prefix(document)
  keys <- paste(key_elements(columns, ids, "edge", prefix), collapse = "")
  paste(
    filled_markers(document, marker, c(keys, data_elements(take_rows(columns, rows), ids, prefix))),
    collapse = ""
  )
}
