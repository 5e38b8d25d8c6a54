# Runs the protocol on the simulated example.

library(peakstats)
study <- set_design(
  example_study(),
  ~ATTRIBUTE_Area,
  type = "ATTRIBUTE_Sample_Type",
  blanks = "Blank",
  qc = "QC",
  replicates = "ATTRIBUTE_Extract"
)
run_protocol(study, dir = "demo-results", overwrite = TRUE)
