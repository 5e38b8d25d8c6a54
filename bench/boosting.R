# Boosting beside both of XGBoost's methods, on the protocol's simulated table and the same folds.

source("bench/measure.R")
source("tests/testthat/helper-xgboost.R")

study <- protocol_table()
area <- factor(sample_info(study)$ATTRIBUTE_Area)
folds <- as.integer(factor(sample_info(study)$ATTRIBUTE_Extract)) %% 5 + 1
ours <- measure(function() fit_boosting(study, "ATTRIBUTE_Area", folds = folds))
peer <- function(method) {
  job <- list(rounds = 100, folds = folds, settings = list(tree_method = method, nthread = 2))
  run_xgboost(intensities(study), area, job, "tests/testthat/xgboost_peer.py")
}
found <- rbind(
  c(ours$seconds, mean(ours$value$samples$predicted == area)),
  peer("exact"),
  peer("hist")
)
table <- data.frame(
  program = c("`fit_boosting()`", "XGBoost 3.2, `exact`", "XGBoost 3.2, `hist`"),
  time = time_text(found[, 1]),
  ratio = sprintf("%.1f", found[, 1] / found[1, 1]),
  accuracy = sprintf("%.1f%%", 100 * found[, 2])
)
write_section("docs/performance.md", "boosting", table)
faster <- found[1 + which.min(found[-1, 1]), ]
if (faster[1] < 3 * found[1, 1] || faster[2] > found[1, 2]) {
  stop("The target is 3 times XGBoost's speed, at no worse accuracy.", call. = FALSE)
}
