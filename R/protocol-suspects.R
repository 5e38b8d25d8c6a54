# The look at each file that every report takes.

suspects_section <- function() new_section(gives = "sample_flags", compute = compute_suspects)

# A section of its own, so that an analysis that was stored without the part gets no empty chapter.
suspects_chapter <- function() {
  new_section("Checks of each file", needs = "sample_flags", describe = describe_suspects)
}

compute_suspects <- function(settings, input, roles) {
  x <- keep_samples(without_design(input), which(roles != "other"))
  list(
    sample_flags = attempt(
      "The checks of each file",
      flag_samples(
        x,
        settings$group,
        settings$type,
        settings$blanks,
        settings$qc,
        settings$replicates
      )
    )
  )
}

describe_suspects <- function(sample_flags) {
  files <- sample_flags$samples
  flagged <- take_rows(files, which(files$flag))
  columns <- c(
    File = "sample",
    Flag = "reason",
    Role = "role",
    Group = "group",
    Features = "detected",
    "Total intensity" = "total",
    "Share of its own" = "own_share",
    "Distance from its group" = "distance"
  )
  list(
    paragraph(
      "Each file was checked for being nearly empty, for having many features to itself, for lying",
      "far from its group, and for looking like another group.",
      if (nrow(flagged) == 0) "None stands out." else "No file was removed for that."
    ),
    if (nrow(flagged) > 0) {
      caution_block(
        sprintf("%s a second look.", count_of(nrow(flagged), "file needs", "files need")),
        utils::head(sprintf("%s %s.", quoted(flagged$sample), flagged$reason), 8),
        if (nrow(flagged) > 8) "The others are in `tables/sample_flags.csv`.",
        "Check your records and the chromatograms. Correct a wrong label, or leave a failed file",
        "out with `exclude_samples()`, and run again."
      )
    },
    figure(
      "sample_flags",
      "The files, group by group. Own features are those that no other sample or blank has.",
      "autoplot",
      sample_flags,
      size = c(9, 7.5)
    ),
    files_table(
      rlang::set_names(take_rows(files, order(!files$flag))[columns], names(columns)),
      if (nrow(flagged) > 0) "Each file, the flagged ones first." else "Each file. None is flagged."
    ),
    exported("sample_flags", files)
  )
}
