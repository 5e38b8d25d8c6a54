# Runs a check as two tests, in which case_study() gives first simulated studies and then real ones.
# Only the second is skipped where the real data is absent.
test_on_both <- function(description, code) {
  for (data in c("simulated", "real")) {
    title <- sprintf("%s (%s)", description, data)
    test <- as.call(list(quote(test_that), title, substitute(code)))
    withr::with_options(list(tests.simulated = data == "simulated"), eval(test, parent.frame()))
  }
}

# A real study, or its simulated stand-in. `thin` picks the features of a real study, to save time.
# A stand-in is small and always whole, and is given the `...`.
case_study <- function(name, thin = TRUE, ...) {
  if (getOption("tests.simulated", FALSE)) {
    return(withr::with_seed(1, stand_ins[[name]](...)))
  }
  study <- switch(
    name,
    wine = wine_study(),
    mtbls79 = mtbls79(),
    "one-batch" = ,
    "two-batches" = sacurine(name),
    real_study(name)
  )
  if (isTRUE(thin)) study else study[, thin]
}

yeast_cultures <- function(thin = TRUE) {
  study <- case_study("yeast", thin)
  study[peakstats::sample_info(study)$sample_type == "sample", ]
}

# Log-normal intensities that differ between `groups`, of which every third feature is rounded so
# that it has ties. The weakest `zeros` of every second feature are not detected.
drawn_values <- function(groups, features, zeros = 0, effect = 0.6) {
  groups <- factor(groups, unique(groups))
  draw <- function(rows, sd) matrix(stats::rnorm(rows * features, sd = sd), rows)
  levels <- rep(stats::runif(features, 9, 13), each = length(groups))
  values <- exp(levels + draw(nlevels(groups), effect)[groups, ] + draw(length(groups), 0.5))
  tied <- seq(3, features, 3)
  values[, tied] <- signif(values[, tied], 2)
  for (feature in seq(2, features, 2)) {
    values[values[, feature] < stats::quantile(values[, feature], zeros), feature] <- 0
  }
  values
}

with_gaps <- function(values, features, share) {
  hidden <- col(values) %in% features & stats::runif(length(values)) < share
  replace(values, hidden, NA)
}

drifting_study <- function(batch) {
  order <- seq_along(batch)
  type <- ifelse(order %% 3 == 1, "pool", "sample")
  values <- drawn_values(batch, 6) * exp(outer(sin(order / 15), stats::rnorm(6, sd = 0.5)))
  toy_study(values, injectionOrder = order, sampleType = type, batch = batch)
}

# Each has the metadata columns by which the checks address the real study of that name. They are
# drawn in plain R, so that they do not depend on simulate_study().
stand_ins <- list(
  mushroom = function(features = 24) {
    kinds <- rep(c("cap", "soil", "spent"), c(23, 8, 23))
    groups <- paste0(kinds, rep(c(1, 2, 1, 1, 2), c(10, 13, 8, 14, 9)))
    values <- drawn_values(groups, features, zeros = 0.3)
    # Far apart, for a tiny p-value; and absent from all groups but one.
    values[, 1] <- 1e5 * as.integer(factor(groups)) + stats::rnorm(54, sd = 1e4)
    values[groups != "cap2", 5] <- 0
    percent <- rep_len(c(0, 10, 25, 70), 54)
    values[, 6:12] <- values[, 6:12] * (1 + percent / 30)
    study <- toy_study(values, SampleType1 = kinds)
    peakstats::sample_info(study)[[taxon]] <- groups
    peakstats::sample_info(study)[[substrate]] <- percent
    study
  },
  yeast = function() {
    sizes <- c(WT = 4, aDelta = 4, bDelta = 3, sDelta = 4, qc = 4, blank = 1)
    groups <- rep(names(sizes), sizes)
    values <- drawn_values(groups, 40, zeros = 0.3)
    values[20, ] <- values[20, ] * stats::runif(40)^3
    values[, 7] <- 0
    values[-2, 8] <- 0
    study <- toy_study(
      values,
      sample_id = paste0(groups, "_", sequence(sizes)),
      sample_type = c(rep("sample", 15), groups[16:20])
    )
    peakstats::sample_info(study)[[strain]] <- groups
    peakstats::as_study(
      peakstats::intensities(study),
      peakstats::sample_info(study),
      data.frame(feature = colnames(study), component = rep(1:10, c(1, 2, 2, 3, 3, 4, 5, 6, 7, 7)))
    )
  },
  # With a group of one and a group of two. Below about ten residual degrees of freedom, ptukey() is
  # too rough to be an oracle.
  dom = function() {
    groups <- rep(c("blank", "M", "A5M", "early", "mid", "late"), c(1, 3, 3, 2, 6, 1))
    toy_study(drawn_values(groups, 12, zeros = 0.25, effect = 1), Sample = groups)
  },
  fungi = function() {
    type <- rep(c("BLANK", "QC", "Sample"), c(3, 4, 23))
    values <- drawn_values(type, 40, zeros = 0.7)
    values[1:3, ] <- values[1:3, ] * rep(stats::runif(40)^2, each = 3)
    toy_study(values, ATTRIBUTE_Type = type)
  },
  wine = function() {
    kinds <- rep(c("Chardonnay", "Pinot", "Riesling", "Sauvignon"), c(24, 11, 13, 22))
    groups <- paste(kinds, sample(c("Napa", "Lake"), 70, TRUE), sep = ", ")
    values <- drawn_values(kinds, 36, effect = 0.4)
    # Two markers, features that rise and fall together, and a sample with outliers.
    values[, 7:8] <- values[, 7:8] * ifelse(kinds == "Sauvignon", 30, 1)
    values[, 13:36] <- values[, 13:36] * exp(matrix(stats::rnorm(140), 70)[, rep(1:2, 12)])
    values[40, c(5, 20)] <- values[40, c(5, 20)] * c(200, 0.005)
    values <- with_gaps(values, c(2, 3, 10, 14, 21, 33), 0.12)
    colnames(values) <- 100 + 1:36
    toy_study(values, White_wine_type_and_source = groups, run_Order_fake_variable = sample(70))
  },
  "one-batch" = function() drifting_study(rep("ne1", 48)),
  "two-batches" = function() drifting_study(rep(c("ne1", "ne2"), c(20, 28))),
  mtbls79 = function() {
    batch <- rep(1:3, c(9, 12, 15))
    class <- rep_len(c("QC", "C", "S"), 36)
    values <- with_gaps(drawn_values(paste(batch, class), 30), 26:30, 0.1)
    toy_study(values, Batch = batch, Class = class, run_order = 1:36)
  }
)
