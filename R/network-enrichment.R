#' Which molecular families or classes differ between groups?
#'
#' Asks of each set of features whether its members, taken together, differ between the groups of a
#' test. Several members that each differ a little can add up to a clear finding.
#'
#' The `statistic` is the share of a member's variation that lies between the groups, averaged over
#' the set. Its p-value comes from shuffling the samples' labels. Members of a family rise and fall
#' together, so methods that count significant members, as if each were new evidence, find far too
#' much. The question is whether a set differs at all, not whether it differs more than others: if
#' most features differ then so do most sets, and `statistic` ranks them.
#'
#' With a result of [test_differences()], each set gets a row for each `contrast`. The mean of its
#' members' standardised logarithms is then tested just as a feature was, with that result's model,
#' permutations and seed. This asks whether the set rises or falls as a whole, so it misses one
#' whose members go both ways.
#'
#' All features of `x` take part, whatever their own p-values. Nothing is looked up online.
#'
#' @inheritParams test_anova
#' @inheritParams impute_missing
#' @inheritParams feature_annotations
#' @param x The study that was tested.
#' @param result That of [test_differences()], a test of one metadata column, or a classifier.
#'   It gives the groups, any pairing or
#'   replicates, and whether to use values (after a t-test or ANOVA) or ranks (after all others).
#' @param sets `"component"` for the network's families; `"canopus"` or `"npclassifier"` for their
#'   classes; any other column of [feature_info()]; a named list of feature ids; or a data frame of
#'   `set` and `feature`. Sets may overlap.
#' @param compare Two groups, to test only those.
#' @param permutations The number of shuffles.
#' @param replicates A metadata column that names what was injected more than once. The injections
#'   of each such unit are averaged, so whole units are shuffled. By default it is that of `result`.
#' @param strata A metadata column, such as the batch, within whose levels to compare and shuffle.
#'   If each level has only one group, the p-values are `NA`.
#' @param min_size Smaller sets are not tested.
#' @param adjust How to adjust p-values across sets; see [adjust_p()].
#' @returns A data frame with a row for each set, the clearest first: `set`, `size`, `statistic`,
#'   `p_value`, `p_adjusted`, and
#' * `direction` and `group`: the set is `"up"` or `"down"` in that group, which is the later of two
#'   or else the one that stands out most. It is `"mixed"` if `agreement` is below 0.75.
#' * `agreement`: the share of the statistic from members that go that way.
#' * `leading`: the members that make up half of the statistic, at most ten, joined by `;`.
#' * `name`: that of the annotated member that differs most.
#'
#' Its attribute `"members"` has each `set`'s `feature`s and their share, `explained`.
#' @references
#' Goeman JJ, van de Geer SA, de Kort F, van Houwelingen HC (2004). A global test for groups of
#' genes: testing association with a clinical outcome. *Bioinformatics* 20, 93-99.
#' @seealso [plot_network()]
#' @examples
#' study <- example_study("clean")
#' kruskal <- test_kruskal(collapse_samples(study, "ATTRIBUTE_Extract"), "ATTRIBUTE_Area")
#' families <- test_enrichment(study, kruskal, replicates = "ATTRIBUTE_Extract")
#' families
#' plot(families)
#' @export
test_enrichment <- function(
  x,
  result,
  sets = "component",
  compare = NULL,
  permutations = 9999,
  replicates = NULL,
  strata = NULL,
  min_size = 2,
  adjust = "BH",
  seed = 1,
  min_probability = 0.7
) {
  x <- check_study(x)
  check_choice(adjust, adjust_methods)
  check_given(result, "result")
  check_number(min_probability, 0, 1)
  if (inherits(result, "peakstats_differences")) {
    if (!is.null(c(strata, replicates))) {
      fail(
        "argument",
        "The result of `test_differences()` brings its own `strata` and `replicates`."
      )
    }
    return(enriched_contrasts(
      x,
      result,
      sets,
      compare,
      check_count(min_size),
      adjust,
      min_probability
    ))
  }
  design <- tested_design(result, compare)
  x <- without_controls(x, design$group)
  # The result knows what it counted as one sample, also where it ignored the study's design.
  replicates <- stated_or(
    replicates,
    "replicates",
    design$replicates %||% collapsed_by(x, design$samples)
  )
  strata <- strata %||% design$pair
  members <- feature_sets(x, sets, min_probability)
  x <- tested_samples(x, design, replicates, strata)
  check_cleaning(x, design$group)
  groups <- as_groups(x$samples[[design$group]])
  blocks <- if (is.null(strata)) factor(rep(1, nrow(x))) else as_groups(x$samples[[strata]])
  members <- sizeable_sets(x, members, check_count(min_size))
  ids <- unique(members$feature)
  places <- split(match(members$feature, ids), factor(members$set, unique(members$set)))

  found <- core_parts(
    rs_enrichment,
    x$intensities[, ids, drop = FALSE],
    unname(places),
    as.integer(groups),
    as.integer(blocks),
    ranks = design$ranks,
    check_count(permutations),
    seed = check_seed(seed),
    permutations = permutations,
    progress = "Shuffling the samples"
  )
  p <- permutation_p(found$reached, permutations)
  if (all(groups == groups[match(blocks, blocks)])) {
    warn_constant_in_strata(strata, code(design$group))
    p[] <- NA
  } else {
    warn_few_arrangements(groups, blocks)
  }
  names <- x$features$name[match(ids, colnames(x))]
  described <- lapply(unname(places), describe_set, found, levels(groups), ids, names)
  table <- data.frame(
    set = names(places),
    size = unname(lengths(places)),
    statistic = found$statistic,
    p_value = p,
    p_adjusted = adjust_p(p, adjust),
    do.call(Map, c(list(c), described))
  )
  members$explained <- found$explained[match(members$feature, ids)]
  structure(
    new_table(
      take_rows(table, order(p, -table$statistic)),
      x,
      "peakstats_enrichment",
      role = "sets",
      group = design$group,
      levels = levels(groups),
      kind = if (rlang::is_string(sets)) sets else "given",
      ranks = design$ranks,
      permutations = permutations,
      adjust = adjust,
      seed = seed
    ),
    members = members
  )
}

# What a result says of how it was made.
tested_design <- function(result, compare = NULL) {
  about <- if (inherits(result, "peakstats_test")) {
    need_details(result)
  } else if (inherits(result, "peakstats_fit")) {
    result
  }
  group <- about[["group"]]
  role <- result_role(result)
  if (
    !rlang::is_string(group) ||
      any(role %in% c("assumption", "effects")) ||
      (is.data.frame(result) && "group" %in% names(result))
  ) {
    refuse(result, "result", "a comparison of groups, such as that of `test_kruskal()`")
  }
  if (!(about[["model"]] %||% group) %in% group) {
    fail(
      "argument",
      "Shuffling labels cannot test one term of a larger model.",
      "Use `test_differences()`, or test that column alone and name the other one in `strata`."
    )
  }
  levels <- if (is.data.frame(result)) {
    unique(c(result[["group1"]], result[["group2"]]))
  } else {
    levels(result$samples$observed)
  }
  levels <- levels %||% levels(as_groups(about$context$samples[[group]]))
  list(
    group = group,
    samples = about$context$samples$sample,
    levels = if (is.null(compare)) levels else check_pair(compare, levels),
    pair = if (is.data.frame(result)) about[["pair"]],
    replicates = about[["replicates"]],
    ranks = !identical(role, "means")
  )
}

# If the `tested` samples are not those of `x`, the column by which they were averaged.
collapsed_by <- function(x, tested) {
  if (any(tested %in% rownames(x)) || nrow(x) <= length(tested)) {
    return(NULL)
  }
  Find(function(column) all(tested %in% as_key(x$samples[[column]])), names(x$samples)) %||%
    fail(
      "argument",
      "`result` is not of this study's samples.",
      "Give the study that was tested, or name the repeat injections in `replicates`."
    )
}

# The units of `x` that are in the design's groups.
tested_samples <- function(x, design, replicates, strata) {
  used <- as_groups(metadata_column(x$samples, design$group, "group")) %in% design$levels
  if (!is.null(strata)) {
    lacking <- used & is.na(as_groups(metadata_column(x$samples, strata)))
    tell_left_out(rownames(x)[lacking], strata)
    used <- used & !lacking
  }
  x <- keep_samples(x, which(used))
  x <- as_units(x, replicates, c(design$group, strata), design$group)
  sample_groups(x, design$group)
  x
}

# Features that do not vary, or were never detected, are no members.
sizeable_sets <- function(x, members, fewest) {
  usable <- describe_features(x$intensities)$sd > 0 & feature_detections(x) > 0
  members <- members[members$feature %in% colnames(x)[which(usable)], ]
  sizes <- table(members$set)
  if (!any(sizes >= fewest)) {
    fail("data", sprintf("No set has %s in this study.", count_of(fewest, "member")))
  }
  if (any(sizes < fewest)) {
    tell(sprintf(
      "Left out %s of fewer than %d members.",
      count_of(sum(sizes < fewest), "set"),
      fewest
    ))
  }
  take_rows(members, members$set %in% names(sizes)[sizes >= fewest])
}

describe_set <- function(places, found, levels, ids, names) {
  places <- places[order(-found$explained[places])]
  shares <- found$explained[places] / max(sum(found$explained[places]), .Machine$double.xmin)
  means <- found$means[, places, drop = FALSE]
  group <- if (length(levels) == 2) 2 else which.max(rowSums(means^2))
  up <- sum(shares[means[group, ] > 0])
  agreement <- max(up, sum(shares) - up)
  list(
    direction = if (agreement < 0.75) {
      "mixed"
    } else if (up > 0.5) {
      "up"
    } else {
      "down"
    },
    group = levels[group],
    agreement = agreement,
    leading = leading_members(ids[places], shares),
    name = c(stats::na.omit(names[places]), NA_character_)[[1]]
  )
}

# The members that make up half of their set, and at most ten. `shares` are largest first, and
# `sets` sort the members, each set in one run.
leading_members <- function(ids, shares, sets = gl(1, length(ids))) {
  before <- unlist(lapply(split(shares, sets), cumsum), use.names = FALSE) - shares
  places <- sequence(tabulate(sets))
  texts <- character(nlevels(sets))
  for (place in 1:10) {
    next_ones <- which(places == place & before < 0.5)
    own <- as.integer(sets[next_ones])
    texts[own] <- paste0(texts[own], if (place > 1) ";", ids[next_ones])
  }
  texts
}

direction_text <- function(sets) {
  words <- c(up = "higher in", down = "lower in", mixed = "partly higher, partly lower in")
  if (is.null(sets[["contrast"]])) {
    return(paste(words[sets$direction], sets$group))
  }
  trends <- c(up = "rising with", down = "falling with", mixed = "going both ways with")
  texts <- paste(words[sets$direction], quoted(sets$contrast))
  # A slope has no group, so its contrast stands in that column too.
  slopes <- which(sets[["group"]] == sets$contrast)
  numbers <- sub(": slope", "", sets$contrast[slopes], fixed = TRUE)
  replace(texts, slopes, paste(trends[sets$direction[slopes]], quoted(numbers)))
}

#' @export
print.peakstats_enrichment <- function(x, ...) {
  if (!is_whole(x)) {
    print(plain_table(x), ...)
    return(invisible(x))
  }
  about <- details(x)
  writeLines(sprintf(
    "%s of %s differ by %s (p_adjusted < 0.05, %s).",
    big(length(unique(x$set[which(x$p_adjusted < 0.05)]))),
    set_noun(length(unique(x$set)), about$kind),
    about[["model"]] %||% about$group,
    count_of(about$permutations, "permutation")
  ))
  shown <- c("set", "size", "statistic", "p_value", "p_adjusted", "direction")
  print_rows(x[c(shown, intersect(c("contrast", "group"), names(x))[1])])
  invisible(x)
}
