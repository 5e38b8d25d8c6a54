# What was measured behind each row of `test_differences()`.

# The numbers of samples and of detections, and the `evidence`, in the order of the result's rows.
question_evidence <- function(logs, questions, columns) {
  # The samples that no question tells apart are counted together, once.
  groups <- lapply(questions, function(own) replace(integer(nrow(logs)), own$samples, own$groups))
  cells <- do.call(paste, unname(groups))
  seen <- t(rowsum(1L - is.na(logs), cells, reorder = FALSE))
  seen <- matrix_columns(seen, seq_len(ncol(seen)))
  groups <- lapply(groups, `[`, !duplicated(cells))
  estimates <- matrix(columns$estimate, length(questions))
  parts <- lapply(seq_along(questions), function(at) {
    question <- questions[[at]]
    counts <- lapply(seq_len(max(groups[[at]])), function(own) summed(seen[groups[[at]] == own]))
    sizes <- tabulate(question$groups)
    side <- function(chosen) {
      if (any(chosen)) {
        list(sum(sizes[chosen]), summed(counts[chosen]))
      } else {
        list(NA_integer_, rep(NA_integer_, ncol(logs)))
      }
    }
    sides <- if (is.null(question$signs)) {
      rlang::set_names(side(TRUE), c("n", "detected"))
    } else {
      both <- c(side(question$signs < 0), side(question$signs > 0))[c(1, 3, 2, 4)]
      rlang::set_names(both, c("n1", "n2", "detected1", "detected2"))
    }
    # Few features have a group without a detection, and only for those does the direction matter.
    bare <- which(do.call(pmin, counts) == 0)
    level <- evidence_level(summed(counts) < sum(sizes), FALSE, FALSE)
    if (length(bare) > 0) {
      absent <- do.call(rbind, lapply(counts, `[`, bare)) == 0
      none <- rests_on_gaps(logs[, bare, drop = FALSE], question, absent, estimates[at, bare])
      level[bare] <- evidence_level(TRUE, TRUE, none)
    }
    c(sides, list(evidence = level))
  })
  found <- lapply(do.call(Map, c(list(rbind), parts)), rep_len, length(estimates))
  found$evidence <- evidence_names[found$evidence]
  found$evidence[is.na(columns$p_value)] <- "none"
  found
}

summed <- function(vectors) Reduce(`+`, vectors)

# A group without a detection is known only to be low. That is evidence where the result wants it
# low, and none where it wants it high: there the filled values alone make the result. `absent` is
# a groups by features matrix.
rests_on_gaps <- function(logs, question, absent, estimate) {
  interaction <- length(question$variables) > 1
  if (interaction && !question$grouped) {
    return(colSums(absent) > 0)
  }
  wanted <- if (!is.null(question$signs)) {
    outer(question$signs, estimate)
  } else if (interaction) {
    rowsum(qr.resid(qr(question$without), core(rs_half_filled, logs)), question$groups)
  }
  if (is.null(wanted)) FALSE else colSums(absent & wanted > 0, na.rm = TRUE) > 0
}
