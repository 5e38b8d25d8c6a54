# Each routine beside its peer, on a simulated table of the protocol's size.
# Usage: Rscript bench/speed.R
#
# Writes the table into docs/performance.md. It stops if two answers disagree, and fails at the end
# if a target was missed. The peers' loops run on 1,000 features, and their 501 forests on fewer;
# those times are scaled up.

source("bench/measure.R")
for (peer in c("fastcluster", "genefilter", "lmerTest", "randomForest", "ranger", "vegan")) {
  loadNamespace(peer)
}
set.seed(1)
area <- "ATTRIBUTE_Area"
raw <- protocol_study()
scaled <- protocol_table(raw)
sparse <- raw[rownames(scaled), colnames(scaled)]
values <- intensities(scaled)
groups <- factor(sample_info(scaled)[[area]])
some <- round(seq(1, ncol(values), length.out = 1000))
features <- t(values)

close_to <- function(a, b, tolerance = 1e-8) all(abs(c(a) - c(b)) <= tolerance * abs(c(b)))
loop <- function(test) function() apply(values[, some], 2, test)
rows <- list()

# `times` scales the peer's time up to the whole job, which each function does `calls` times.
# `threads` are the peer's.
compare <- function(work, peer, target, ours, theirs, agree, times = 1, calls = 1, threads = 1) {
  ours <- measure(ours, once = 30)
  theirs <- if (is.function(theirs)) measure(theirs) else theirs
  if (!isTRUE(agree(ours$value, theirs$value))) {
    stop("The answers differ: ", work, call. = FALSE)
  }
  row <- data.frame(
    work,
    peer,
    target,
    threads,
    scaled = times > 1 || isTRUE(theirs$scaled),
    ours = ours$seconds / calls,
    theirs = times * theirs$seconds / calls,
    our_memory = ours$memory,
    their_memory = theirs$memory
  )
  message(sprintf("%s: %s against %s", work, time_text(row$ours), time_text(row$theirs)))
  rows[[paste(work, peer)]] <<- row
  invisible(row$theirs)
}

compare(
  "Forest, 501 fits of 500 trees",
  "ranger",
  80,
  function() fit_forest(scaled, area, permutations = 500),
  function() {
    lapply(0:19, function(run) ranger_forest(values, if (run > 0) sample(groups) else groups))[[1]]
  },
  function(ours, theirs) abs(ours$summary$accuracy[8] - (1 - theirs$prediction.error)) < 0.05,
  times = 501 / 20,
  threads = 2
)
for (distance in c("Euclidean", "Manhattan", "Bray-Curtis", "Canberra")) {
  method <- tolower(sub("-.*", "", distance))
  compare(
    paste(distance, "distances"),
    "`vegdist()`",
    30,
    function() sample_distances(sparse, method),
    function() vegan::vegdist(intensities(sparse), method),
    close_to
  )
}
# Canberra's is the slowest, and must hold its ratio in every run.
canberra <- replicate(15, system.time(sample_distances(sparse, "canberra"))[["elapsed"]])
rows$slowest <- rows[["Canberra distances `vegdist()`"]]
rows$slowest[c("work", "ours")] <- list("The slowest of 15 more runs", max(canberra))
compare(
  "PERMANOVA, 9,999 permutations",
  "`adonis2()`",
  50,
  function() test_permanova(scaled, area, permutations = 9999),
  function() vegan::adonis2(values ~ groups, method = "euclidean", permutations = 9999),
  function(ours, theirs) {
    close_to(ours[1, c("r2", "statistic", "p_value")] |> unlist(), unlist(theirs[1, 3:5]))
  }
)
same_p <- function(ours, theirs) close_to(ours$p_value[some], theirs)
anova <- compare(
  "ANOVA",
  "`aov()` loop",
  300,
  function() test_anova(scaled, area),
  loop(function(y) summary(aov(y ~ groups))[[1]][1, 5]),
  same_p,
  times = ncol(values) / 1000
)
compare(
  "ANOVA",
  "`rowFtests()`",
  1,
  function() test_anova(scaled, area),
  function() genefilter::rowFtests(features, groups)$p.value[some],
  same_p
)
kruskal <- compare(
  "Kruskal-Wallis",
  "`kruskal.test()` loop",
  200,
  function() test_kruskal(scaled, area),
  loop(function(y) kruskal.test(y, groups)$p.value),
  same_p,
  times = ncol(values) / 1000
)
tukey <- compare(
  "Tukey, 21 pairs",
  "`TukeyHSD()` loop",
  200,
  function() test_tukey(scaled, area),
  loop(function(y) TukeyHSD(aov(y ~ groups))$groups[, 4]),
  function(ours, theirs) max(abs(matrix(ours$p_value, 21)[, some] - theirs)) < 1e-6,
  times = ncol(values) / 1000
)
tree <- compare(
  "Tree of all features",
  "`dist()`, fastcluster",
  15,
  function() cluster_hierarchical(scaled, "features"),
  function() fastcluster::hclust(dist(features)),
  function(ours, theirs) {
    close_to(ours$height, theirs$height) && all(cutree(ours, 20) == cutree(theirs, 20))
  }
)
# Both depend on luck, so each runs with ten seeds.
means <- compare(
  "k-means of features, 10 starts",
  "`kmeans()`",
  10,
  function() {
    sapply(1:10, function(seed) {
      sum(cluster_kmeans(scaled, 5, "features", 10, seed)$summary$within_ss)
    })
  },
  function() replicate(10, kmeans(features, 5, nstart = 10)$tot.withinss),
  function(ours, theirs) {
    message(sprintf("Mean sums of squares: %.0f against %.0f", mean(ours), mean(theirs)))
    mean(ours) <= mean(theirs)
  },
  calls = 10
)

# The notebook's computing, without its reading, drawing and Dunn's test.
forest <- measure(function() {
  randomForest::randomForest(
    values,
    sample(groups),
    ntree = 500,
    importance = TRUE,
    sampsize = rep(ceiling(min(table(groups)) / 2), nlevels(groups))
  )
})
ordination <- measure(function() {
  apart <- vegan::vegdist(values, "euclidean")
  list(
    cmdscale(apart, 10, add = TRUE),
    vegan::betadisper(apart, groups),
    vegan::adonis2(apart ~ groups)
  )
})
others <- measure(loop(function(y) {
  c(shapiro.test(y)$p.value, t.test(y ~ groups == groups[1])$p.value)
}))
found <- mean(test_anova(scaled, area)$p_adjusted < 0.05, na.rm = TRUE)
notebook <- 501 *
  forest$seconds +
  6 * ordination$seconds +
  others$seconds * ncol(values) / 1000 +
  anova +
  found * tukey +
  kruskal +
  tree +
  10 * means
logs <- suppressWarnings(transform_intensities(sparse[, colSums(detected(sparse)) > 150]))
mixed <- ~ ATTRIBUTE_Area * ATTRIBUTE_Month + (1 | ATTRIBUTE_Site / ATTRIBUTE_Extract)
few <- round(seq(1, ncol(logs), length.out = 100))
lmer_p <- function(y) {
  fit <- lmerTest::lmer(update(mixed, y ~ .), cbind(sample_info(logs), y = y))
  stats::anova(fit)[["Pr(>F)"]][3]
}
compare(
  sprintf("Mixed models of %s features with gaps", format(ncol(logs), big.mark = ",")),
  "`lmer()` loop",
  100,
  function() test_anova(logs, mixed),
  function() apply(intensities(logs)[, few], 2, lmer_p),
  # With its default settings `lmer()` stops short of the optimum now and then.
  function(ours, theirs) mean(abs(log(ours$p_value[3 * few] / theirs)) < 1e-3) > 0.9,
  times = ncol(logs) / 100
)
designed <- set_design(
  raw,
  area,
  type = "ATTRIBUTE_Sample_Type",
  blanks = "Blank",
  replicates = "ATTRIBUTE_Extract"
)
compare(
  "`analyse_study()`",
  "the notebook's calls",
  150,
  function() analyse_study(designed),
  list(
    value = suppressMessages(remove_blanks(designed)),
    seconds = notebook,
    memory = NA,
    scaled = TRUE
  ),
  function(ours, theirs) identical(colnames(ours$study), colnames(theirs))
)
compare(
  "`run_protocol()`",
  "the notebook's calls",
  150,
  function() run_protocol(raw, area, tempfile(), "ATTRIBUTE_Sample_Type", "Blank"),
  list(value = ordination$value[[3]]$R2[1], seconds = notebook, memory = NA, scaled = TRUE),
  # The run imputes from its own streams, which changes R2 a little.
  function(ours, theirs) close_to(ours$permanova$r2[1], theirs, 0.01)
)

table <- do.call(rbind, rows)
ratio <- table$theirs / table$ours
write_section(
  "docs/performance.md",
  "speed",
  data.frame(
    work = table$work,
    peakstats = time_text(table$ours),
    peer = table$peer,
    "its threads" = table$threads,
    "its time" = paste0(time_text(table$theirs), ifelse(table$scaled, ", scaled up", "")),
    ratio = ifelse(
      ratio < table$target,
      sprintf("**%s**", signif(ratio, ifelse(ratio < 100, 2, 3))),
      format(signif(ratio, 3), big.mark = ",", trim = TRUE, drop0trailing = TRUE, digits = 1)
    ),
    target = table$target,
    "memory, ours" = memory_text(table$our_memory),
    "its" = ifelse(is.na(table$their_memory), "", memory_text(table$their_memory)),
    check.names = FALSE
  )
)
if (any(ratio < table$target)) {
  stop("Below the target: ", toString(table$work[ratio < table$target]), call. = FALSE)
}
