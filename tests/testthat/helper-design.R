# The example with its roles stated.
designed_example <- function(formula = ~ATTRIBUTE_Area, ...) {
  peakstats::set_design(
    peakstats::example_study(),
    formula,
    type = "ATTRIBUTE_Sample_Type",
    blanks = "Blank",
    qc = "QC",
    replicates = "ATTRIBUTE_Extract",
    batch = "ATTRIBUTE_Batch",
    order = "ATTRIBUTE_Injection_Order",
    ...
  )
}

# A study of seeded noise with this metadata.
noise_study <- function(metadata, features = 40) {
  values <- withr::with_seed(1, exp(stats::rnorm(nrow(metadata) * features, 10)))
  do.call(toy_study, c(list(matrix(values, nrow(metadata))), metadata))
}
