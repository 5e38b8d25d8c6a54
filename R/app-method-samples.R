# The methods that look at all features of the samples together.

# For the interactive plot of the samples. `factors` give the colours and shapes at first.
ordination_blocks <- function(fit, factors) {
  list(
    new_block("ordination", fit = fit, factors = as.character(factors)),
    figure("scree", "What each axis shows.", "autoplot", fit, type = "scree", size = c(6, 3.6)),
    shown_table(fit$samples, "The samples' scores.")
  )
}

pca_method <- function() {
  new_method(
    "PCA",
    c(
      "Shows the main differences between the samples, without using their groups. Click a sample",
      "to",
      "leave it out."
    ),
    "scaled",
    list(),
    function(chosen, plan) made("pca", "fit_pca", components = 10),
    function(x, pca) ordination_blocks(pca, asked_factors(x))
  )
}

permanova_method <- function() {
  distances <- rlang::set_names(names(distance_names), distance_names)
  names(distances)[distances == "maximum"] <- "Chebyshev (maximum)"
  names(distances)[distances == "hamming"] <- "Hamming (matching)"
  new_method(
    "PERMANOVA and PCoA",
    c(
      "Tests whether whole profiles differ between groups, and draws the distances. Distances",
      "between amounts, such as Bray-Curtis, take the intensities as they are, without logarithm",
      "or scaling."
    ),
    distance_input,
    c(
      group_controls("Groups"),
      list(
        model = choice_control(
          "Test",
          "the whole design, if it has this column" = "design",
          "this column alone" = "group"
        ),
        distance = choice_control("Distance", distances),
        binary = switch_control("Only whether each feature was detected"),
        pairwise = switch_control("Also test each pair of groups"),
        dispersion = switch_control("Also test whether the groups scatter alike", TRUE)
      )
    ),
    permanova_calls,
    describe_permanova_page,
    more = list(
      power = number_control("Power of the Minkowski distance", 3, 0.1, 100),
      permutations = number_control("Permutations", 999, 1, 1e5),
      seed = seed_control()
    )
  )
}

distance_input <- function(chosen) {
  if (chosen$binary || chosen$distance %in% c("hamming", "robust.aitchison")) {
    "measured"
  } else if (chosen$distance %in% c(unsigned_distances, "canberra")) {
    "amounts"
  } else {
    "scaled"
  }
}

permanova_calls <- function(chosen, plan) {
  alone <- chosen$model == "group" || !chosen$group %in% plan$design[["factors"]]
  formula <- if (alone) call("~", call("factor", as.name(chosen$group)))
  test <- function(.name, .function, ...) {
    shuffles <- chosen[c("permutations", "seed")]
    made(.name, .function, ..., distance = quote(distances), !!!shuffles)
  }
  list(
    made(
      "distances",
      "sample_distances",
      chosen$distance,
      binary = if (chosen$binary) TRUE,
      power = if (chosen$distance == "minkowski") chosen$power
    ),
    made("pcoa", "fit_pcoa", quote(distances)),
    test("permanova", "test_permanova", formula, by = "adjusted"),
    if (chosen$pairwise) {
      test("pairs", "test_permanova", formula, pairwise = chosen$group, by = "adjusted")
    },
    if (chosen$dispersion) test("dispersion", "test_dispersion", chosen$group)
  )
}

describe_permanova_page <- function(x, chosen, pcoa, permanova, pairs, dispersion) {
  scatter <- if (!is.null(dispersion)) dispersion$p_value
  ordination <- ordination_blocks(pcoa, union(chosen$group, asked_factors(x)))
  list(
    ordination[1],
    describe_shares(permanova),
    if (isTRUE(scatter < 0.05)) {
      caution_block(
        sprintf("The groups of %s differ in scatter (%s).", code(chosen$group), p_text(scatter)),
        "That alone can make PERMANOVA significant, so see in the plot whether they also lie apart."
      )
    },
    if (!is.null(pairs)) shown_table(pairs, "Each pair of groups."),
    if (!is.null(dispersion)) {
      list(
        shown_table(dispersion, "Whether the groups differ in scatter."),
        figure(
          "dispersion",
          "Each sample's distance from its group's centre.",
          "autoplot",
          dispersion
        )
      )
    },
    ordination[-1]
  )
}

asca_method <- function() {
  new_method(
    "ASCA",
    "Splits the variation between the terms of the design, and shows each term on its own.",
    "scaled",
    list(),
    function(chosen, plan) made("asca", "fit_asca", !!!chosen[c("permutations", "seed")]),
    function(asca) {
      list(
        shown_table(
          asca$summary,
          "`proportion` is the share of the variation that a term explains."
        ),
        figure("scores", "The samples, term by term.", "autoplot", asca, size = c(10, 5)),
        figure(
          "loadings",
          "The features of each term.",
          "autoplot",
          asca,
          "loadings",
          size = c(10, 6)
        )
      )
    },
    more = list(permutations = number_control("Permutations", 999, 1, 1e5), seed = seed_control())
  )
}
