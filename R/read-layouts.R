# The files of a written study, which the writer and the reader share.

qiime_reserved <- c(
  "id",
  "sampleid",
  "sample id",
  "sample-id",
  "featureid",
  "feature id",
  "feature-id",
  "sample_name"
)

# `keys` head the first column of the three `files`. No other column may have a `reserved` name.
study_layouts <- list(
  csv = list(
    files = c(table = "intensities.csv", metadata = "samples.csv", features = "features.csv"),
    keys = c("feature", "sample", "feature")
  ),
  w4m = list(
    files = c(
      table = "dataMatrix.tsv",
      metadata = "sampleMetadata.tsv",
      features = "variableMetadata.tsv"
    ),
    keys = c("dataMatrix", "sampleMetadata", "variableMetadata"),
    missing = c(table = "NA", metadata = "NA", features = "NA")
  ),
  secim = list(
    files = c(table = "wide.tsv", metadata = "design.tsv", features = "annotation.tsv"),
    keys = c("rowID", "sampleID", "rowID"),
    reserved = "sample_id"
  ),
  metaboanalyst = list(
    files = c(table = "data.csv", metadata = "metadata.csv", features = "features.csv"),
    keys = c("Sample", "Sample", "feature")
  ),
  qiime2 = list(
    files = c(
      table = "feature-table.tsv",
      metadata = "sample-metadata.tsv",
      features = "feature-metadata.tsv"
    ),
    keys = c("#OTU ID", "sample-id", "feature-id"),
    missing = c(table = "nan"),
    reserved = qiime_reserved
  )
)

shared_files <- c(
  network = "edges.csv",
  description = "peakstats.csv",
  detected = "detected.csv",
  provenance = "provenance.csv"
)
