# Whether a test keeps its promise of 5% false discoveries in the very study that it is given.

level_titles <- c(
  anova = "ANOVA",
  moderated = "the moderated test",
  pooled = "Student's t-test",
  welch = "Welch's t-test",
  kruskal = "the Kruskal-Wallis test",
  wilcoxon = "Wilcoxon's test"
)

# `test` is one of the above, or "permutation". Those of two groups are tried on the most uneven
# pair.
check_level <- function(x, groups, test, adjust, sides = "two.sided") {
  sizes <- sort(table(groups))
  # Large groups of about one size hold the level, however skewed and sparse the values are.
  if (!checks_level(adjust) || (sizes[1] >= 10 && max(sizes) <= 1.25 * sizes[1])) {
    return(invisible())
  }
  if (test %in% c("anova", "moderated", "pooled", "permutation")) {
    warn_spread(x, groups)
  }
  if (!test %in% c("anova", "moderated", "kruskal")) {
    # One sample has no variance, so Welch's test is never made with it.
    sizes <- sizes[sizes > (test == "welch")]
    pair <- unique(names(sizes)[c(1, length(sizes))])
    groups <- factor(groups, if (sides == "two.sided") pair else intersect(levels(groups), pair))
  }
  if (test != "permutation") {
    check_alarms(x, groups, test, sides)
  }
}

check_alarms <- function(x, groups, test, sides) {
  if (can_shuffle(x, sum(!is.na(groups))) && nlevels(groups) > 1) {
    sizes <- big(sort(tabulate(groups)))
    sizes <- if (length(sizes) > 4) {
      paste(unique(sizes[c(1, length(sizes))]), collapse = " to ")
    } else {
      listed(sizes)
    }
    warn_liberal(
      false_alarms(x, groups, test, sides),
      sprintf("For these values in groups of %s, %s is too liberal:", sizes, level_titles[[test]]),
      "Use `test_differences()`, which allows for that.",
      sparse = mean(feature_detections(x)[match(some_features(x), colnames(x))]) / nrow(x) < 0.9
    )
  }
}

# `slopes` are named columns of numbers.
check_slopes <- function(x, slopes, adjust) {
  if (length(slopes) == 0 || !checks_level(adjust) || !can_shuffle(x, nrow(x))) {
    return(invisible())
  }
  values <- x$intensities[, feature_detections(x) > 0, drop = FALSE]
  for (name in names(slopes)) {
    along <- as.double(as.matrix(slopes[[name]])[, 1])
    warn_liberal(
      core(rs_slope_alarms, values, along, shuffles = 200, alpha = 0.05, progress = "Shuffling"),
      sprintf("For these values, the test of the slope of %s is too liberal:", code(name)),
      "Use `test_differences()`, which allows for that."
    )
  }
}

checks_level <- function(adjust) {
  wanted <- getOption("peakstats.check_level", TRUE)
  check_flag(wanted, arg = "options(peakstats.check_level)") && adjust != "none"
}

can_shuffle <- function(x, samples) {
  small <- !is.null(getOption("peakstats.check_level")) || samples * ncol(x) <= 1e6
  if (!small) {
    tell(
      "An uneven design can make this test find too much. So large a table is not checked.",
      "To check it, set `options(peakstats.check_level = TRUE)`."
    )
  }
  small
}

# Shuffling cannot show this fault, because it mixes the groups' spreads.
warn_spread <- function(x, groups) {
  sizes <- tabulate(groups, nlevels(groups))
  small <- which.min(replace(sizes, sizes < 2, NA))
  if (!isTRUE(max(sizes) >= 1.5 * sizes[small])) {
    return(invisible())
  }
  pair <- factor(as.integer(groups), c(small, which.max(sizes)))
  spreads <- describe_features(x$intensities[, some_features(x), drop = FALSE], pair)$sd
  ratios <- (spreads[, 1] / spreads[, 2])[which(spreads[, 2] > 0)]
  if (length(ratios) >= 20 && isTRUE(stats::median(ratios, na.rm = TRUE) > 1.3)) {
    caution(
      "spread",
      sprintf(
        "The small group %s typically varies %.1f times as much as the largest group.",
        quoted(levels(groups)[small]),
        stats::median(ratios, na.rm = TRUE)
      ),
      "This test assumes equal spreads, and takes that for a difference of means.",
      "Look for a faulty file with `flag_samples()`, or use Welch's `test_t()` on logarithms."
    )
  }
}

# Of the shuffles of the labels that were `tried`, how many `raised` a discovery at 5%.
false_alarms <- function(x, groups, test, sides) {
  seen <- rowSums(unit_detections(x, seq_len(nrow(x)), groups)) > 0
  core(
    rs_false_alarms,
    x$intensities[, seen, drop = FALSE],
    as.integer(groups),
    test = sub("pooled", "anova", test),
    sides = sides,
    shuffles = 200,
    alpha = 0.05,
    progress = "Checking the test on shuffled labels"
  )
}

# The rate must be clearly over 5%. Tiny groups allow too few shuffles to show that of any but a
# gross fault, so a `sparse` study, in which the fault is common, gets no benefit of the doubt.
warn_liberal <- function(alarms, fault, remedy, sparse = FALSE) {
  limits <- rs_binomial_limits(as.integer(alarms$raised), as.integer(alarms$tried))
  least <- if (sparse && alarms$tried < 50) alarms$raised / alarms$tried else limits$conf_low
  if (isTRUE(least > 0.05)) {
    caution(
      "liberal",
      fault,
      "it finds differences that are not there.",
      sprintf(
        "With the labels shuffled it still finds something in %s of %d tries, and should in 5%%.",
        percent(alarms$raised / alarms$tried, 0),
        alarms$tried
      ),
      remedy
    )
  }
}
