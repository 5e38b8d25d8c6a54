# Saves a simulated study and one result of each kind, for the test that stored objects still open.
# Run it once for each new format version. The files of earlier versions are never made again.

library(peakstats)
area <- "ATTRIBUTE_Area"
type <- "ATTRIBUTE_Sample_Type"
raw <- simulate_study(c(6, 6), 40, injections = 1, blanks = 2, qcs = 10, batches = 2)
corrected <- correct_batch(remove_blanks(raw, type, "Blank"), "ATTRIBUTE_Batch", "qc", type, "QC")
study <- set_design(transform_intensities(impute_missing(corrected[1:12, ])), area)
kruskal <- test_kruskal(study, area)
models <- list(
  forest = fit_forest(study, area, 20, 5),
  plsda = fit_plsda(study, area, 2, permutations = 5),
  lda = fit_lda(study, area, shrinkage = 0.5),
  svm = fit_svm(study, area),
  elastic_net = fit_elastic_net(study[, 1:5], area)
)
results <- list(
  correction = judge_correction(corrected),
  pca = fit_pca(study),
  pcoa = fit_pcoa(study),
  tree = cluster_hierarchical(study, k = 2),
  kmeans = cluster_kmeans(study, 2),
  cluster_choice = choose_clusters(study, 4),
  modules = cluster_modules(study),
  permanova = test_permanova(study, area),
  dispersion = test_dispersion(study, area),
  kruskal = kruskal,
  tukey = test_tukey(study, area),
  enrichment = test_enrichment(study, kruskal),
  robustness = test_robustness(raw[1:12, ], area),
  flags = flag_qc(corrected, type, "QC"),
  matches = match_features(study, study),
  repeats = find_repeats(study),
  stages = test_stages(list(clean = study))
)
path <- sprintf("tests/testthat/fixtures/format-%d.rds", study$format_version)
if (file.exists(path)) {
  stop(path, " exists, and must stay as it is.", call. = FALSE)
}
stored <- list(
  study = study,
  analysis = run_protocol(
    set_design(raw, area, blanks = "Blank", qc = "QC"),
    permutations = 5,
    trees = 20
  ),
  results = c(models, results),
  predictions = lapply(models, predict, study),
  tables = lapply(c(models, results), tidy)
)
saveRDS(stored, path, compress = "xz")
