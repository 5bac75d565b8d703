"""scikit-learn's metrics for some true classes and predicted probabilities."""

import json
import sys

import numpy as np
from imblearn.metrics import geometric_mean_score
from sklearn import metrics


def score(labels, probabilities):
    labels, probabilities = np.array(labels), np.array(probabilities)
    guesses, classes = probabilities.argmax(axis=1), probabilities.shape[1]

    own = probabilities[np.arange(len(labels)), labels]

    def macro(metric):
        return np.mean(
            [
                metric(labels == c, probabilities[:, c])
                for c in ([1] if classes == 2 else range(classes))
            ]
        )

    return {
        "gmean": geometric_mean_score(labels, guesses),
        "auc": metrics.balanced_accuracy_score(labels, guesses),
        "f1": metrics.f1_score(labels, guesses, average="binary" if classes == 2 else "macro"),
        "recall": metrics.recall_score(labels, guesses, average=None).tolist(),
        "rocAuc": macro(metrics.roc_auc_score),
        "averagePrecision": macro(metrics.average_precision_score),
        "brier": macro(metrics.brier_score_loss),
        "logLoss": -np.log(own.clip(np.finfo(float).eps)).mean(),
        "predictedOverTrue": (1 - probabilities[:, 0]).mean() / (labels > 0).mean(),
    }


json.dump([score(*case) for case in json.load(sys.stdin)], sys.stdout)
