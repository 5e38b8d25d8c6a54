# What classifiers share: their classes, their accuracy, and the table to predict from.

# The groups, with NA for samples that have none or are in one of fewer than `fewest` units.
# `folds` is the column, if any, whose levels stay together in the validation.
classes_to_learn <- function(x, group, fewest = 2, replicates = NULL, folds = NULL) {
  groups <- sample_groups(x, group)
  used <- which(!is.na(groups))
  units <- replicate_units(x, replicates, rlang::set_names(list(groups), group))[used]
  counted <- unit_groups(groups[used], units)
  warn_dependent(x, folds, used[!duplicated(units)])
  check_cleaning(keep_samples(x, used[!duplicated(units)]), group)
  alone <- levels(groups)[tabulate(counted) < fewest]
  if (nlevels(groups) - length(alone) < 2) {
    fail(
      "data",
      sprintf(
        "This classifier needs two groups with at least %s samples each.",
        c("two", "three")[fewest - 1]
      ),
      sprintf(
        "%s has %s%s.",
        code(group),
        listed_counts(counted),
        if (is.null(replicates)) "" else ", counting replicates once"
      )
    )
  }
  if (length(alone) > 0) {
    caution(
      "small_groups",
      sprintf(
        "Left out %s of %s, which cannot be validated: %s.",
        count_of(length(alone), "group"),
        c("one sample", "one or two samples")[fewest - 1],
        listed(quoted(alone), 5)
      )
    )
  }
  factor(groups, setdiff(levels(groups), alone))
}

# Of the samples that have a prediction. Replicates add no certainty, so the limits count units.
accuracy_table <- function(observed, predicted, units) {
  counts <- function(chosen) c(tabulate(observed[chosen], nlevels(observed)), length(chosen))
  judged <- which(!is.na(predicted))
  n <- counts(judged)
  correct <- counts(which(observed == predicted))
  independent <- counts(judged[!duplicated(units[judged])])
  data.frame(
    class = distinct_names(c(levels(observed), "Overall")),
    n = n,
    correct = correct,
    accuracy = ifelse(n > 0, correct / n, NA_real_),
    rs_binomial_limits(as.integer(round(correct / pmax(n, 1) * independent)), independent)
  )
}

# The values of `features` in `newdata`, cleaned as the study of `fit` was. A fit of format 1 does
# not know that cleaning, and takes the values as they are.
values_to_predict <- function(fit, newdata, features, replay) {
  newdata <- check_study(newdata, "newdata")
  check_has_features(newdata, features, "newdata")
  if (check_flag(replay) && !is.null(fit[["cleaning"]])) {
    newdata <- replay_cleaning(newdata, fit$cleaning, features, "newdata")
  }
  if (!identical(newdata$scale, fit$scale)) {
    caution(
      "scale",
      "`newdata` is not on the scale of the training study. Transform and scale both alike."
    )
  }
  newdata$intensities <- newdata$intensities[, features, drop = FALSE]
  if (is_boosted(fit[["model"]])) newdata$intensities else complete_values(newdata)
}

#' Classify new samples
#'
#' @param object A fit of [fit_plsda()], [fit_lda()], [fit_svm()], [fit_elastic_net()] or
#'   [fit_boosting()].
#' @param newdata A study as it was read, which is then cleaned as the training study was; or
#'   samples that were cleaned together with the training samples. Samples that were cleaned
#'   separately are refused; see [apply_cleaning()]. Features are matched by id. Without `newdata`,
#'   you get the held-out predictions of the cross-validation. Predicting the training study itself
#'   says nothing about accuracy, because the model has seen it.
#' @param replay `FALSE` takes the values of `newdata` as they are, unchecked. Use it for samples
#'   that were cleaned together with the training samples by other software.
#' @param ... Not used.
#' @returns A data frame of `sample`, `predicted` and `score_<group>`.
#' @examples
#' study <- transform_intensities(collapse_samples(example_study("clean"), "ATTRIBUTE_Extract"))
#' fit <- fit_svm(filter_samples(study, ATTRIBUTE_Month != "Oct"), "ATTRIBUTE_Area")
#' head(predict(fit, filter_samples(study, ATTRIBUTE_Month == "Oct")))
#' @export
predict.peakstats_classifier <- function(object, newdata = NULL, ..., replay = TRUE) {
  check_version(object)
  check_no_dots(...)
  classes <- levels(object$samples$observed)
  if (is.null(newdata)) {
    return(object$samples[c("sample", "predicted", paste0("score_", classes))])
  }
  model <- object$model
  used <- TRUE
  if (is_boosted(model)) {
    small <- used_features(model)
    model <- small$model
    used <- if (length(small$used) > 0) small$used else TRUE
  } else if (is.null(model[["kernel"]])) {
    used <- replace(rowSums(model$coefficients != 0) > 0, all(model$coefficients == 0), TRUE)
    model$coefficients <- model$coefficients[used, , drop = FALSE]
  }
  scores <- model_scores(
    model,
    values_to_predict(object, newdata, object$features$feature[used], replay),
    classes
  )
  cbind(
    newdata$samples["sample"],
    predicted = predicted_classes(scores, classes),
    score_columns(scores, classes)
  )
}

held_out_text <- function(fit) {
  repeats <- nrow(fit$repeats)
  if (repeats == 0) {
    return("It was not validated.")
  }
  sprintf(
    "Held out (%s%s%s), the balanced accuracy is %s, where guessing gives %s; the AUC is %.2f.",
    count_of(fit$folds, "fold"),
    if (is.null(fit[["replicates"]])) "" else paste(" that keep each", fit$replicates, "together"),
    if (repeats > 1) sprintf(", mean of %d repeats", repeats) else "",
    percent(fit$balanced_accuracy),
    percent(1 / nrow(fit$confusion)),
    fit$auc
  )
}

#' @export
print.peakstats_classifier <- function(x, ...) {
  writeLines(c(
    sprintf(
      "%s of %s: %s, %s",
      x$method,
      x$group,
      count_of(nrow(x$samples), "sample"),
      count_of(nrow(x$features), "feature")
    ),
    x$about,
    held_out_text(x),
    if (nrow(x$confusion) > 2) {
      sprintf("By pairs of groups, the AUC is %.2f.", x[["multiclass_auc"]])
    },
    sprintf(
      "The training accuracy, %s, says nothing about new samples.",
      percent(x$training_accuracy)
    )
  ))
  if (nrow(x$repeats) > 0) {
    writeLines(if (nrow(x$repeats) > 1) "Held out, in the first repeat:" else "Held out:")
    print_rows(x$summary, 13)
  }
  invisible(x)
}

detected_counts <- function(x) list(detected = as.integer(feature_detections(x)))
