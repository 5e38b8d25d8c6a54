"""Runs XGBoost for the tests and the benchmark.

Usage: xgboost_peer.py DIR. It reads DIR/job.json and the doubles in DIR/values.bin, column after
column. A job with `folds` is cross-validated and timed. Any other gives margins and SHAP values.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import xgboost

folder = Path(sys.argv[1])
job = json.loads((folder / "job.json").read_text())
labels = np.array(job["labels"])
values = np.fromfile(folder / "values.bin").reshape(-1, len(labels)).T
classes = int(labels.max()) + 1
settings = {"base_score": 0.5, "objective": "binary:logistic", **job["settings"]}
if classes > 2:
    settings.update(objective="multi:softprob", num_class=classes)


def train(rows):
    return xgboost.train(settings, xgboost.DMatrix(values[rows], labels[rows]), job["rounds"])


if "folds" in job:
    folds = np.array(job["folds"])
    start = time.perf_counter()
    predicted = np.zeros(len(labels))
    for fold in set(folds):
        shares = train(folds != fold).predict(xgboost.DMatrix(values[folds == fold]))
        predicted[folds == fold] = shares.argmax(1) if classes > 2 else shares > 0.5
    train(slice(None))
    result = np.array([time.perf_counter() - start, np.mean(predicted == labels)])
else:
    model, table = train(slice(None)), xgboost.DMatrix(values)
    margins = model.predict(table, output_margin=True)
    shap = model.predict(table, pred_contribs=True)[..., :-1]
    result = np.concatenate([margins.ravel(), shap.ravel()])
result.astype(float).tofile(folder / "result.bin")
