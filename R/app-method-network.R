# The methods of the molecular network.

network_method <- function() {
  new_method(
    "Network",
    c(
      "Each node is a pie of the groups' shares of a feature. The page of every test has the",
      "network",
      "too, coloured by its result."
    ),
    "amounts",
    group_controls("Groups"),
    function(chosen, plan) {
      list(made("edges", "network_edges"), made("features", "summarise_features", chosen$group))
    },
    function(x, chosen) {
      if (is.null(x$network)) {
        fail("data", "This study has no network.", "Add its edges or GraphML on the page Files.")
      }
      step_explorer(x, NULL, chosen)
    }
  )
}

families_method <- function() {
  sets <- choice_control(
    "Sets of features",
    "the network's families" = "component",
    "CANOPUS classes" = "canopus",
    "NPClassifier classes" = "npclassifier"
  )
  new_method(
    "Families and classes",
    "Tests whether related compounds rise or fall together, in each contrast of your design.",
    "amounts",
    list(sets = sets),
    function(chosen, plan) {
      list(
        made("differences", "test_differences", seed = chosen$seed),
        made("sets", "test_enrichment", quote(differences), chosen$sets, seed = chosen$seed)
      )
    },
    function(x, chosen, differences, sets) {
      list(
        describe_contrast_sets(list(alpha = 0.05), x, differences, list(families = sets)),
        step_explorer(x, differences, chosen, families = if (chosen$sets == "component") sets)
      )
    },
    more = list(seed = seed_control())
  )
}
