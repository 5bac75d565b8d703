"""Fits scikit-learn's depth-5 tree to binned rows under several seeds, which break its ties."""

import json
import sys

import numpy as np
from sklearn.tree import DecisionTreeClassifier


def probabilities(rows, labels):
    trees = (
        DecisionTreeClassifier(max_depth=5, min_samples_leaf=2, random_state=seed)
        for seed in range(30)
    )
    return [tree.fit(rows, labels).predict_proba(rows)[:, 1].tolist() for tree in trees]


json.dump([probabilities(*map(np.array, case)) for case in json.load(sys.stdin)], sys.stdout)
