all_linkages <- c(
  "complete",
  "single",
  "average",
  "mcquitty",
  "median",
  "centroid",
  "ward.D",
  "ward.D2"
)

expect_same_tree <- function(tree, expected) {
  testthat::expect_identical(
    tree[c("merge", "order", "labels")],
    expected[c("merge", "order", "labels")]
  )
  expect_close(tree$height, expected$height)
}

test_on_both("trees of samples and of features are hclust's, for every linkage", {
  study <- scale_features(case_study("mushroom", 1:700))
  values <- intensities(study)
  for (linkage in all_linkages) {
    expect_same_tree(cluster_hierarchical(study, linkage = linkage), hclust(dist(values), linkage))
    expect_same_tree(
      cluster_hierarchical(study, "features", linkage = linkage),
      hclust(dist(t(values)), linkage)
    )
  }
  tree <- cluster_hierarchical(study, k = 4)
  expect_identical(tree$samples$cluster, unname(cutree(hclust(dist(values)), 4)))
  expect_identical(labels(as.dendrogram(tree)), tree$samples$sample[order(tree$samples$position)])
})

expect_tied_trees <- function(present) {
  study <- toy_study(present + 0)
  for (linkage in all_linkages) {
    expect_same_tree(
      cluster_hierarchical(study, distance = "manhattan", linkage = linkage),
      hclust(dist(intensities(study), "manhattan"), linkage)
    )
  }
}

test_that("tied distances are merged as hclust merges them", {
  withr::local_seed(11)
  for (round in 1:40) {
    expect_tied_trees(matrix(rbinom(150, 1, 0.5), 30))
  }
})

test_that("so are the tied distances of a real table of presence", {
  expect_tied_trees(intensities(real_study("fungi")[, 1:300]) > 0)
})

test_on_both("features can be clustered by vegan's distances", {
  skip_if_not_installed("vegan")
  study <- impute_missing(case_study("yeast", 1:200))
  for (name in c("bray", "gower", "chisq", "canberra")) {
    expected <- hclust(vegan::vegdist(t(intensities(study)), name), "average")
    expect_same_tree(cluster_hierarchical(study, "features", name, "average"), expected)
  }
})

test_on_both("k-means is as tight as kmeans(), and stops where that does", {
  study <- scale_features(case_study("mushroom"))
  for (of in c("samples", "features")) {
    points <- if (of == "samples") intensities(study) else t(intensities(study))
    fit <- cluster_kmeans(study, 5, of, starts = 50)
    best <- withr::with_seed(1, suppressWarnings(kmeans(points, 5, iter.max = 100, nstart = 25)))
    expect_lte(sum(fit$summary$within_ss), best$tot.withinss * (1 + 1e-8))
    restarted <- kmeans(points, fit$centers)
    expect_identical(fit[[of]]$cluster, unname(restarted$cluster))
    expect_close(fit$summary$within_ss, restarted$withinss)
  }
})

test_that("k-means handles one cluster, one each, and too few distinct profiles", {
  study <- toy_study(list(a = c(1, 1, 5, 9)))
  expect_close(cluster_kmeans(study, 1)$summary$within_ss, 44)
  expect_identical(cluster_kmeans(study, 3)$samples$cluster, c(1L, 1L, 2L, 3L))
  expect_refusal(cluster_kmeans(study, 4), "4 clusters of 3 distinct profiles")
})

test_on_both("elbow, silhouette and gap agree with the cluster package", {
  skip_if_not_installed("cluster")
  study <- scale_features(drop_constant(case_study("yeast")))
  values <- intensities(study)
  ward <- function(x, k) list(cluster = cutree(hclust(dist(x), "ward.D2"), k))
  found <- choose_clusters(study, 6, references = 400)$summary
  widths <- vapply(
    2:6,
    function(k) mean(cluster::silhouette(ward(values, k)$cluster, dist(values))[, 3]),
    0
  )
  expect_close(found$silhouette, c(NA, widths))
  expected <- withr::with_seed(
    1,
    cluster::clusGap(values, ward, 6, B = 100, d.power = 2, verbose = FALSE)
  )$Tab
  expect_close(found$within_ss, 2 * exp(expected[, "logW"]))
  # Both are means of random draws: within four of their joint standard errors.
  expect_close(
    found$gap,
    expected[, "gap"],
    0,
    absolute = 4 * expected[, "SE.sim"] * sqrt(1 / 100 + 1 / 400)
  )
  expect_close(found$gap_se, expected[, "SE.sim"], 0.3)
})

test_that("planted clusters are counted, and noise is one cluster", {
  withr::local_seed(12)
  noise <- matrix(runif(180), 60)
  for (method in c("ward.D2", "kmeans")) {
    planted <- choose_clusters(
      toy_study(noise + 5 * diag(3)[rep(1:3, 20), ]),
      method = method,
      references = 30
    )
    expect_identical(planted$best, c(elbow = 3L, silhouette = 3L, gap = 3L))
    expect_identical(
      choose_clusters(toy_study(noise), method = method, references = 30)$best[["gap"]],
      1L
    )
  }
})

test_that("a tree too large for the memory limit is refused before it starts", {
  withr::local_options(peakstats.memory = 1e-4)
  expect_refusal(
    cluster_hierarchical(example_study(), "features"),
    "A tree of 300 features would take",
    "peakstats_error_memory"
  )
})
