# Where to draw the nodes of a network.

# For each graph, the places of its nodes, around zero and turned to lie flat. An edge is
# about 1 long. Each of `ends` has the two nodes of every edge.
family_places <- function(counts, ends) {
  check_memory(8 * max(counts)^2, "The layout of this set")
  core(rs_layouts, as.integer(counts), lapply(ends, as.integer), progress = "Placing nodes")
}

# The edges that join two of `ids`, as places in them.
edge_places <- function(edges, ids) {
  ends <- rbind(match(edges$from, ids), match(edges$to, ids))
  ends[, which(ends[1, ] != ends[2, ]), drop = FALSE]
}

# The features that have a neighbour as `nodes`, each with its connected `part`, and the `ends` of
# their edges. The parts stand in rows, the largest first.
network_layout <- function(x) {
  edges <- x$network$edges[c("from", "to")]
  ids <- x$original$features$feature
  ids <- ids[sort(unique(as.vector(edge_places(edges, ids))))]
  if (length(ids) == 0) {
    return(NULL)
  }
  ends <- edge_places(edges, ids)
  ends <- ends[, !duplicated(paste(pmin(ends[1, ], ends[2, ]), colSums(ends))), drop = FALSE]
  part <- edge_components(ids, data.frame(from = ids[ends[1, ]], to = ids[ends[2, ]]))
  members <- split(seq_along(ids), part)
  within <- order(unlist(members)) - cumsum(c(0, lengths(members)))[part]
  places <- family_places(lengths(members), split(within[ends], part[ends]))
  sizes <- t(vapply(places, function(own) 2 * c(max(own[, 1]), max(own[, 2])) + 1.5, numeric(2)))
  centres <- shelved(sizes)
  places <- do.call(rbind, places)[order(unlist(members)), ] + centres[part, ]
  list(nodes = data.frame(feature = ids, x = places[, 1], y = places[, 2], part), ends = ends)
}

# The centres of boxes that are set in rows, to fill a shape about twice as wide as high.
shelved <- function(sizes) {
  width <- sqrt(2.5 * sum(sizes[, 1] * sizes[, 2]))
  row <- as.integer(factor((cumsum(sizes[, 1]) - sizes[, 1]) %/% width))
  heights <- as.vector(tapply(sizes[, 2], row, max))
  cbind(
    stats::ave(sizes[, 1], row, FUN = cumsum) - sizes[, 1] / 2,
    (cumsum(heights) - heights / 2)[row]
  )
}
