# The methods that predict groups.

validation_controls <- function() {
  list(
    replicates = column_control(
      "Never part samples that share",
      c("subjects", "replicates"),
      "(repeat injections only)"
    ),
    top = number_control("Features to show", 20, 1, 100)
  )
}

fold_controls <- function() {
  list(
    folds = number_control("Folds; 5 holds out a fifth in turn", 5, 2, 100),
    seed = seed_control()
  )
}

model_calls <- function(name, .function, chosen, ...) {
  list(
    made(name, .function, chosen$group, ..., !!!chosen[c("replicates", "folds", "seed")]),
    made("classes", "score_classes", .of = name)
  )
}

# `types` are the captions of the figures, named by the type of plot.
model_blocks <- function(x, fit, classes, chosen, types) {
  draw <- function(type, caption) {
    tall <- type %in% c("importance", "shap", "tuning")
    size <- if (tall) c(9, 1.5 + 0.25 * chosen$top) else c(6.5, 4.5)
    figure(type, caption, "autoplot", fit, type, top = chosen$top, size = size)
  }
  list(
    shown_table(classes, "How well each group is predicted, in samples that were held out."),
    Map(draw, names(types), types),
    importance_explorer(x, fit, chosen)
  )
}

model_captions <- c(
  scores = "The samples as fitted. Groups part here even by chance, so judge by the accuracy.",
  importance = "The most important features.",
  confusion = "What the samples that were held out are taken for.",
  roc = "Each group against the others.",
  error = "The error should level off. If it does not, use more trees.",
  shap = "What the most important features add to each sample's score.",
  tuning = "The settings that were tried."
)

forest_method <- function() {
  new_method(
    "Random forest",
    c(
      "Asks whether the groups can be predicted, and from which features. A forest fits the",
      "samples that it has seen almost perfectly, so it is judged only on others."
    ),
    "amounts",
    c(
      group_controls("Groups"),
      list(trees = number_control("Trees", 500, 1, 1e4)),
      validation_controls()
    ),
    function(chosen, plan) {
      model_calls("forest", "fit_forest", chosen, !!!chosen[c("trees", "permutations", "balanced")])
    },
    function(x, chosen, forest, classes) {
      columns <- intersect(c("feature", "importance", "gini", "q_value"), names(forest$features))
      best <- utils::head(order(-forest$features$importance), chosen$top)
      list(
        finding(accuracy_text(forest)),
        finding(held_out_text(forest$validation)),
        if (chosen$permutations > 0) finding(forest_findings(forest, 0.05)),
        model_blocks(x, forest, classes, chosen, model_captions[2:5]),
        shown_table(take_rows(forest$features[columns], best), "The most important features.")
      )
    },
    more = c(
      list(
        permutations = number_control("Permutations, for p-values", 0, 0, 1e4),
        balanced = switch_control("Give small groups the same weight", TRUE)
      ),
      fold_controls()
    )
  )
}

boosting_method <- function() {
  settings <- list(
    rounds = number_control("Rounds", 100, 1, 1e4),
    rate = number_control("Rate", 0.3, 0.001, 1),
    depth = number_control("Depth", 6, 1, 30),
    child_weight = number_control("Least weight of a leaf; lower it for small groups", 1),
    rows = number_control("Share of the samples for each tree", 1, 0.01, 1),
    columns = number_control("Share of the features for each tree", 1, 0.01, 1)
  )
  tune <- switch_control("Tune the settings, in place of those under More choices (slow)")
  new_method(
    "Gradient boosting",
    c(
      "Predicts the groups with trees that correct each other, as XGBoost does, and shows what",
      "each feature adds. With few samples, a random forest is mostly better."
    ),
    "amounts",
    c(group_controls("Groups"), list(tune = tune), validation_controls()),
    function(chosen, plan) {
      model_calls(
        "boosting",
        "fit_boosting",
        chosen,
        !!!chosen[if (chosen$tune) "tune" else names(settings)]
      )
    },
    function(x, chosen, boosting, classes) {
      types <- c(
        if (length(boosting$shap) > 0) "shap",
        "confusion",
        "roc",
        if (chosen$tune) "tuning"
      )
      list(
        finding(held_out_text(boosting)),
        paragraph(boosting$about),
        model_blocks(x, boosting, classes, chosen, model_captions[types])
      )
    },
    more = c(settings, fold_controls())
  )
}

classifier_method <- function() {
  model <- choice_control(
    "Model",
    "PLS-DA" = "plsda",
    "OPLS-DA, for two groups" = "oplsda",
    "Linear discriminants" = "lda",
    "Support vector machine" = "svm",
    "Elastic net" = "elastic_net"
  )
  new_method(
    "PLS-DA and other models",
    c(
      "Asks whether the groups can be predicted. Every model is judged on samples that it has not",
      "seen."
    ),
    "transformed",
    c(group_controls("Groups"), list(model = model), validation_controls()),
    function(chosen, plan) {
      switch(
        chosen$model,
        oplsda = model_calls("model", "fit_plsda", chosen, orthogonal = TRUE),
        svm = model_calls("model", "fit_svm", chosen, kernel = "linear"),
        model_calls("model", paste0("fit_", chosen$model), chosen)
      )
    },
    function(x, chosen, model, classes) {
      types <- c(
        "confusion",
        "roc",
        if (!is.null(model$samples[["axis_1"]])) "scores",
        if (!is.null(model$features[["importance"]])) "importance"
      )
      list(
        finding(held_out_text(model)),
        paragraph(model$about),
        model_blocks(x, model, classes, chosen, model_captions[types])
      )
    },
    more = fold_controls()
  )
}
