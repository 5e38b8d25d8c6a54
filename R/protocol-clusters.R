# The protocol's trees and heat maps.

clusters_section <- function() {
  new_section(
    "Clusters",
    "41 to 50",
    gives = c("cluster_choice", "tree", "feature_clusters", "sample_clusters", "mapped"),
    compute = compute_clusters,
    describe = describe_clusters
  )
}

compute_clusters <- function(settings, study, unscaled, distances) {
  choice <- attempt(
    "The choice of a number of clusters",
    choose_clusters(study, seed = settings$seed)
  )
  k <- min(settings$clusters %||% choice$best[["silhouette"]] %||% 1, nrow(study))
  kmeans <- function(k, of) {
    k <- min(k, nrow(study[[of]]))
    attempt(paste("k-means of", of), cluster_kmeans(study, k, of, settings$starts, settings$seed))
  }
  list(
    cluster_choice = choice,
    tree = cluster_hierarchical(study, distance = distances, linkage = settings$linkage, k = k),
    feature_clusters = kmeans(settings$feature_clusters, "features"),
    sample_clusters = kmeans(settings$sample_clusters, "samples"),
    mapped = most_variable(unscaled)
  )
}

# The ids of as many features as a heat map's tree has room for. They are ranked before scaling
# makes all variances equal.
most_variable <- function(x) {
  room <- min(25000, floor(sqrt(memory_limit() / 5)))
  if (ncol(x) <= room) {
    return(colnames(x))
  }
  colnames(x)[sort(order(-core(rs_variances, x$intensities))[seq_len(room)])]
}

describe_clusters <- function(
  settings,
  study,
  cluster_choice,
  tree,
  feature_clusters,
  sample_clusters,
  mapped
) {
  drawn <- if (length(mapped) < ncol(study)) study[, mapped] else study
  heatmap <- function(name, caption, ...) {
    annotate <- c(settings$group, settings$annotate)
    figure(
      name,
      caption,
      "plot_heatmap",
      drawn,
      annotate,
      ...,
      linkage = settings$linkage,
      size = c(10, 8.5)
    )
  }
  list(
    figure(
      "dendrogram",
      "The samples clustered without regard to their groups.",
      "autoplot",
      tree,
      colour = settings$group,
      size = c(10, 5.5)
    ),
    if (!is.null(cluster_choice)) {
      figure(
        "cluster_choice",
        paste(
          "Three ways to choose the number of clusters. Only the gap statistic can say that there",
          "is one."
        ),
        "autoplot",
        cluster_choice,
        size = c(9, 3.4)
      )
    },
    if (ncol(drawn) < ncol(study)) {
      omission(
        sprintf("%s, from the heat maps", count_of(ncol(study) - ncol(drawn), "feature")),
        sprintf(
          "A tree of all would not fit in memory, so they show the %s most variable.",
          big(ncol(drawn))
        )
      )
    },
    heatmap(
      "heatmap",
      "Features (rows) and samples (columns), both clustered by Euclidean distance."
    ),
    heatmap(
      "heatmap_kmeans",
      "The same, split by k-means. The numbers are those of the exported cluster tables.",
      feature_clusters,
      sample_clusters
    ),
    exported_result("cluster_choice", cluster_choice),
    exported_result("tree", tree),
    exported_result("feature_clusters", feature_clusters),
    exported_result("sample_clusters", sample_clusters)
  )
}
