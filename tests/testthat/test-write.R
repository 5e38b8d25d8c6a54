yeast_export <- function(network = "network.graphml", env = parent.frame()) {
  files <- real_studies$yeast
  files$network <- network
  study <- hushed(do.call(
    read_study,
    lapply(files, function(file) shared_file("studies", "yeast", file))
  ))
  clean <- hushed(remove_blanks(study, "sample_type", "blank"))
  clean <- scale_features(impute_missing(clean[sample_info(clean)$sample_type == "sample", ]))
  results <- list(
    forest = fit_forest(clean, strain, 100, 19),
    kruskal = test_kruskal(clean, strain),
    tukey = test_tukey(clean, strain)
  )
  dir <- withr::local_tempdir(.local_envir = env)
  write_cytoscape(clean, !!!results, dir = dir, alpha = 0.3)
  c(
    results,
    list(study = study, clean = clean, dir = dir, nodes = read_back(file.path(dir, "nodes.csv")))
  )
}

test_that("the node table has every feature read, with means, marks and reasons", {
  export <- yeast_export()
  nodes <- export$nodes
  kept <- match(colnames(export$clean), nodes$feature)
  expect_identical(nodes[[1]], colnames(export$study))
  expect_identical(which(is.na(nodes$peakstats_dropped)), kept)
  expect_match(nodes$peakstats_dropped[-kept], "^background")
  gnps <- utils::read.delim(
    shared_file("studies", "yeast", "clustersummary_with_network.tsv"),
    check.names = FALSE,
    quote = ""
  )
  expect_close(
    nodes$mean_WT,
    gnps$`ATTRIBUTE_sample_group:GNPSGROUP:WT`[match(nodes$feature, gnps$`cluster index`)]
  )
  expect_close(nodes$forest_importance[kept], export$forest$features$importance, 1e-15)
  expect_identical(nodes$kruskal_significant[kept] == "true", export$kruskal$p_adjusted < 0.3)
  expect_true(all(is.na(nodes$kruskal_significant[-kept])))
  pair <- export$tukey[export$tukey$group1 == "WT" & export$tukey$group2 == "sDelta", ]
  expect_close(nodes$tukey_sDelta_vs_WT_estimate[kept], pair$estimate, 1e-15)

  cells <- unlist(utils::read.csv(
    file.path(export$dir, "nodes.csv"),
    colClasses = "character",
    na.strings = character()
  ))
  expect_false(any(cells %in% c("NA", "NaN", "Inf", "TRUE") | grepl("^[-0-9.]+e\\+", cells)))
  expect_false(any(c("name", "SUID") %in% names(nodes)))
})

test_that("igraph reads the yeast network back whole, with the new columns", {
  skip_if_not_installed("igraph")
  export <- yeast_export()
  before <- igraph::read_graph(shared_file("studies", "yeast", "network.graphml"), "graphml")
  after <- igraph::read_graph(file.path(export$dir, "network.graphml"), "graphml")
  expect_equal(c(igraph::vcount(after), igraph::ecount(after)), c(529, 933))
  expect_identical(igraph::as_edgelist(after), igraph::as_edgelist(before))
  expect_identical(igraph::edge_attr(after), igraph::edge_attr(before))
  added <- igraph::vertex_attr(after)
  kept <- lapply(added[igraph::vertex_attr_names(before)], `[`, 1:407)
  expect_identical(kept, igraph::vertex_attr(before))
  expect_close(
    added$kruskal_p_value,
    export$nodes$kruskal_p_value[match(added$id, export$nodes$feature)],
    1e-14
  )

  from_edges <- igraph::read_graph(
    file.path(yeast_export("filtered_pairs.tsv")$dir, "network.graphml"),
    "graphml"
  )
  expect_equal(c(igraph::vcount(from_edges), igraph::ecount(from_edges)), c(529, 933))
})

test_that("the style uses Cytoscape's properties and only columns that exist", {
  skip_if_not_installed("jsonlite")
  export <- yeast_export()
  style <- xml2::read_xml(file.path(export$dir, "style.xml"))
  reference <- xml2::read_xml(shared_file("formats", "cytoscape", "vizmap.xml"))
  found <- function(document, path) xml2::xml_text(xml2::xml_find_all(document, path))
  expect_identical(
    setdiff(found(style, "//visualProperty/@name"), found(reference, "//visualProperty/@name")),
    character()
  )
  expect_identical(setdiff(found(style, "//@attributeName"), names(export$nodes)), character())
  expect_close(
    as.numeric(found(style, "//*[@name='NODE_SIZE']//@attrValue")),
    c(0, max(export$forest$features$importance))
  )
  pie <- jsonlite::fromJSON(sub(
    "org.cytoscape.PieChart:",
    "",
    found(style, "//*[@name='NODE_CUSTOMGRAPHICS_1']/@default")
  ))
  expect_identical(pie$cy_dataColumns, grep("^pie_", names(export$nodes), value = TRUE))
  expect_identical(pie$cy_colors, unname(group_colours(export$clean, strain)))
})

test_that("a column that is empty for a thousand rows still shows its type in the first ones", {
  study <- simulate_study(6, 1500, 2, 1, blanks = 0, qcs = 0)
  dir <- withr::local_tempdir()
  write_cytoscape(study, late = data.frame(feature = "1400", score = 2), dir = dir)
  nodes <- utils::read.csv(file.path(dir, "nodes.csv"), colClasses = "character")
  expect_true("2.0" %in% nodes$late_score[1:499])
  expect_setequal(nodes$feature, colnames(study))
})

test_that("exporting onto an earlier export loses none of its columns", {
  study <- example_study()
  first <- withr::local_tempdir()
  hushed(write_cytoscape(study, dir = first, group = "ATTRIBUTE_Area"))
  again <- hushed(read_study(
    example_file("quant.csv"),
    network = file.path(first, "network.graphml")
  ))
  files <- write_cytoscape(again, dir = withr::local_tempdir())
  keys <- graphml_elements(xml2::read_xml(grep("graphml$", files, value = TRUE)), "key")
  expect_identical(anyDuplicated(xml2::xml_attr(keys, "id")), 0L)
  expect_true(all(
    c("mean_Harbour", "peakstats_label", "peakstats_label_previous") %in%
      xml2::xml_attr(keys, "attr.name")
  ))
})

test_that("results need names and must be of this study", {
  study <- example_study("clean")
  expect_refusal(write_cytoscape(study, fit_pca(study), dir = tempfile()), "a name of its own")
  expect_refusal(
    write_cytoscape(study, other = data.frame(feature = "x"), dir = tempfile()),
    "never had: \"x\""
  )
})

test_that("a folder is written whole or not at all, and other files are left alone", {
  parent <- withr::local_tempdir()
  dir <- file.path(parent, "a", "b")
  writing <- function(text, fails = FALSE) {
    function(staging) {
      write_text(text, file.path(staging, "one.txt"))
      if (fails) stop("half-way")
    }
  }
  everything <- function() {
    list.files(parent, recursive = TRUE, all.files = TRUE, include.dirs = TRUE)
  }
  expect_error(write_folder(dir, FALSE, character(), writing("1", fails = TRUE)), "half-way")
  expect_identical(everything(), character())

  write_folder(dir, FALSE, character(), writing("1"))
  file.create(file.path(dir, c("mine.txt", "stale.txt")))
  before <- everything()
  expect_refusal(write_folder(dir, FALSE, character(), writing("2")), "`overwrite = TRUE`")
  expect_error(write_folder(dir, TRUE, "stale.txt", writing("2", fails = TRUE)), "half-way")
  expect_identical(everything(), before)
  expect_identical(readLines(file.path(dir, "one.txt")), "1")

  write_folder(dir, TRUE, "stale.txt", writing("3"))
  expect_identical(list.files(dir, all.files = TRUE, no.. = TRUE), c("mine.txt", "one.txt"))
  expect_identical(readLines(file.path(dir, "one.txt")), "3")
})

test_that("figures are the same whether helpers draw them, fail, or are not there", {
  study <- example_study("clean")
  volcano <- plot(test_t(study, "ATTRIBUTE_Area"), compare = c("Estuary", "Harbour"))
  plots <- list(volcano = volcano, heatmap = plot_heatmap(study, "ATTRIBUTE_Area"))
  figures <- lapply(plots, function(plot) list(makes = function() plot, size = c(7, 5)))
  queued <- function(pattern) Sys.glob(file.path(tempdir(), "figures*", pattern))
  draw <- function(threads, meanwhile) {
    withr::local_options(peakstats.threads = threads)
    dir <- file.path(withr::local_tempdir(), "figures")
    images <- draw_figures(figures, dir, c("png", "pdf"), 72, identity, meanwhile)$images
    expect_length(list.files(dir), 4)
    list(images, file_bytes(file.path(dir, "volcano.png")))
  }
  await_helpers <- function() {
    for (turn in 1:1200) {
      if (length(queued("*.done")) < 2) Sys.sleep(0.1)
    }
    expect_length(queued("*.done"), 2)
  }
  alone <- draw(1, NULL)
  expect_true(identical(draw(2, await_helpers()), alone))
  # As if a helper had taken both and died.
  expect_true(identical(draw(1, lapply(sub(".ready$", "", queued("*.ready")), claim)), alone))
  expect_length(queued("*"), 0)
})
