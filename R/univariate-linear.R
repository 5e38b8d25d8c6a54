#' Compare the groups of a linear model
#'
#' For each factor of the model, compares all pairs of its levels by a t-test on the model's
#' residual variance. The means are marginal ones, as in emmeans: averaged equally over the levels
#' of the other factors, at the covariates' means. A difference that the design cannot estimate is
#' `NA`.
#'
#' `model_residuals()` gives what the model leaves unexplained. Its plot should show normal
#' residuals whose spread does not grow with the fitted value; if not, take logarithms.
#'
#' @section SECIMTools:
#' `anova_fixed`.
#'
#' @inheritParams test_anova
#' @param group A one-sided formula of metadata columns, or the name of one; by default the
#'   design's.
#' @returns `test_contrasts()`: a data frame as described in [per-feature-tests], with `term`, the
#'   two means, `estimate` with its `std_error` and 95% limits, `statistic` (t) and `df`. `p_value`
#'   is not adjusted for the number of pairs.
#'
#'   `model_residuals()`: a data frame of `sample`, `feature`, `fitted`, `residual` and `scaled`,
#'   the residual over the feature's residual standard deviation.
#' @examples
#' study <- transform_intensities(collapse_samples(example_study("clean"), "ATTRIBUTE_Extract"))
#' test_anova(study, ~ ATTRIBUTE_Area + ATTRIBUTE_Month, moderate = TRUE)
#' test_contrasts(study, ~ ATTRIBUTE_Area + ATTRIBUTE_Month, moderate = TRUE)
#' plot(model_residuals(study, ~ ATTRIBUTE_Area + ATTRIBUTE_Month))
#' @export
test_contrasts <- function(x, group = NULL, adjust = "BH", moderate = FALSE, replicates = NULL) {
  model <- fit_linear(x, group, replicates, moderate = check_flag(moderate), contrasts = TRUE)
  linear_result(model, model$pairs, model$keys, adjust, "contrasts", "Contrasts")
}

#' @rdname test_contrasts
#' @export
model_residuals <- function(x, group = NULL, replicates = NULL) {
  model <- fit_linear(x, group, replicates)
  table <- tidy(model$x)[1:2]
  table$fitted <- as.vector(model$x$intensities - model$residuals)
  table$residual <- as.vector(model$residuals)
  table$scaled <- table$residual / rep(model$deviations, each = nrow(model$x))
  new_table(table, model$x, "peakstats_residuals", group = model$title)
}

# The `frame` of a model for the units that have all its columns, and those units as `x`.
linear_frame <- function(x, formula, replicates) {
  frame <- model_frame(x, formula, "group")
  if (
    attr(attr(frame, "terms"), "intercept") == 0 || !is.null(attr(attr(frame, "terms"), "offset"))
  ) {
    fail("argument", "The formula must keep its intercept, and can have no offset.")
  }
  used <- stats::complete.cases(frame)
  tell_left_out(x$samples$sample[!used], names(frame))
  x <- keep_samples(x, which(used))
  frame <- frame[used, , drop = FALSE]
  if (!is.null(replicates)) {
    x <- as_units(x, replicates, formula_columns(formula))
    frame <- quietly(model_frame(x, formula, "group"))
  }
  frame[] <- Map(model_variable, frame, names(frame))
  warn_dependent(x, formula_columns(formula))
  list(x = x, frame = frame, left_out = sum(!used))
}

fit_linear <- function(x, group, replicates, by = "terms", moderate = FALSE, contrasts = FALSE) {
  x <- check_study(x)
  group <- design_model(x, group, "group")
  x <- without_controls(x, group)
  replicates <- design_replicates(x, replicates)
  units <- linear_frame(x, group, replicates)
  x <- units$x
  frame <- units$frame
  if (moderate && x$scale$kind != "log") {
    caution(
      "scale",
      "Moderation assumes that features have similar variances, as logarithms do.",
      "Use it after `transform_intensities()`, and without scaling."
    )
  }
  design <- model_design(frame)
  before <- adjusted_for(frame, by)
  if (by == "model") {
    before <- list(integer())
    design$terms[] <- 1
    design$labels <- paste(design$labels, collapse = " + ")
  }
  owners <- c(0, design$terms)
  means <- if (contrasts) {
    marginal_means(frame, x)
  } else {
    list(rows = matrix(0, length(owners), 0), pairs = integer())
  }
  fit <- core(
    rs_linear_model,
    x$intensities,
    cbind(1, design$columns),
    lapply(before, function(terms) which(owners %in% c(0, terms))),
    lapply(seq_along(design$labels), function(term) which(owners == term)),
    means$rows,
    means$pairs,
    moderated = moderate,
    progress = "Fitting the models"
  )
  warn_confounded(design$labels, fit$terms$df)
  title <- if (rlang::is_string(group)) group else paste(design$labels, collapse = " + ")
  c(
    fit,
    list(
      x = x,
      labels = design$labels,
      keys = means$keys,
      title = title,
      replicates = replicates,
      left_out = units$left_out,
      group = Find(
        function(name) is.factor(frame[[name]]),
        intersect(names(frame), names(x$samples))
      )
    )
  )
}

# For each term, the positions of those that it is adjusted for.
adjusted_for <- function(frame, by) {
  has <- attr(attr(frame, "terms"), "factors") > 0
  lapply(seq_len(ncol(has)), function(term) {
    if (by == "terms") {
      seq_len(term - 1)
    } else {
      which(colSums(has[has[, term], , drop = FALSE]) < sum(has[, term]))
    }
  })
}

warn_confounded <- function(labels, df) {
  df <- matrix(df, length(labels))
  lost <- labels[rowSums(df > 0, na.rm = TRUE) == 0 & any(!is.na(df))]
  if (length(lost) > 0) {
    caution(
      "confounded",
      sprintf("%s cannot be told from the other terms, and cannot be tested.", listed(code(lost)))
    )
  }
}

# `rows` of the model for each level of each factor, the `pairs` of them to compare, and their
# `keys`.
marginal_means <- function(frame, x) {
  factors <- Filter(is.factor, as.list(frame))
  if (length(factors) == 0) {
    fail(
      "argument",
      "The formula has no groups to compare.",
      "Wrap a column of numbers in `factor()`."
    )
  }
  sizes <- vapply(factors, nlevels, 0L)
  check_memory(
    16 * prod(sizes) * sum(sizes) + 400 * ncol(x) * sum(choose(sizes, 2)),
    "Comparing all pairs of levels"
  )
  cells <- expand.grid(lapply(factors, function(values) factor(levels(values), levels(values))))
  grid <- frame[rep(1, nrow(cells)), , drop = FALSE]
  # A covariate is transformed after its mean is taken, as in emmeans: log(mean(age)).
  typical <- lapply(x$samples, function(values) if (is.numeric(values)) mean(values) else values[1])
  calls <- as.list(attr(attr(frame, "terms"), "predvars"))[-1]
  grid[] <- Map(
    function(name, call) {
      cells[[name]] %||%
        (grid[[name]] *
          0 +
          rep(
            as.double(eval(call, typical, environment(attr(frame, "terms")))),
            each = nrow(cells)
          ))
    },
    names(frame),
    calls
  )
  columns <- cbind(1, model_design(grid)$columns)
  starts <- as.integer(cumsum(sizes) - sizes)
  list(
    rows = t(do.call(
      rbind,
      lapply(cells, function(levels) rowsum(columns, levels) / tabulate(levels))
    )),
    pairs = unlist(
      Map(function(size, start) utils::combn(size, 2) + start, sizes, starts),
      use.names = FALSE
    ),
    keys = do.call(
      rbind,
      unname(Map(
        function(name, values) cbind(term = name, level_pairs(values)),
        names(factors),
        factors
      ))
    )
  )
}

linear_result <- function(model, columns, keys, adjust, class, method) {
  tested <- c(
    model[c("x", "group", "replicates", "left_out")],
    adjust = check_choice(adjust, adjust_methods)
  )
  method <- paste0(method, if (length(model$prior) > 0) ", moderated,")
  result <- test_result(
    tested,
    columns,
    keys,
    test_kind(class, method, "means"),
    model = model$title
  )
  if (length(model$prior) > 0) {
    attr(result, "prior") <- rlang::set_names(model$prior, c("variance", "df"))
  }
  result
}
