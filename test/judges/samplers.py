"""What imbalanced-learn keeps of a CSV file, or for its oversamplers how it weighs each parent."""

import json
import sys
from unittest import mock

import numpy as np
import pandas as pd
from imblearn import over_sampling, under_sampling

frame = pd.read_csv(json.load(sys.stdin))
features, labels = (
    frame.drop(columns="class").to_numpy(),
    pd.factorize(frame["class"], sort=True)[0],
)


def kept(sampler):
    sampler.fit_resample(features, labels)
    return sorted(sampler.sample_indices_.tolist())


def borderline_parents():
    sampler = over_sampling.BorderlineSMOTE(random_state=0)
    sampler.fit_resample(features, labels)
    return sorted(int(row) for rows in sampler.in_danger_indices.values() for row in rows)


def adasyn_children():
    """Each row's number of new rows, which the sampler shows only in repeating its parents."""
    smaller = pd.Series(labels).value_counts().index[1:].sort_values()
    with mock.patch("numpy.repeat", wraps=np.repeat) as repeat:
        over_sampling.ADASYN(random_state=0).fit_resample(features, labels)
    children = np.zeros(len(labels), dtype=int)
    for label, call in zip(smaller, repeat.call_args_list, strict=True):
        children[labels == label] = call.args[1]
    return children.tolist()


answer = {f"nearmiss:version={v}": kept(under_sampling.NearMiss(version=v)) for v in (1, 2, 3)}
answer["tomek"] = kept(under_sampling.TomekLinks())
answer["enn"] = kept(under_sampling.EditedNearestNeighbours())
answer |= {
    "tomek:classes=all": kept(under_sampling.TomekLinks(sampling_strategy="all")),
    "tomek:classes=b": kept(under_sampling.TomekLinks(sampling_strategy=[1])),
    "enn:vote=mode:k=4": kept(
        under_sampling.EditedNearestNeighbours(kind_sel="mode", n_neighbors=4)
    ),
    "enn:classes=not-majority": kept(
        under_sampling.EditedNearestNeighbours(sampling_strategy="not majority")
    ),
    "repeated-enn": kept(under_sampling.RepeatedEditedNearestNeighbours()),
    "repeated-enn:vote=mode:rounds=2": kept(
        under_sampling.RepeatedEditedNearestNeighbours(kind_sel="mode", max_iter=2)
    ),
    "all-knn:k=5": kept(under_sampling.AllKNN(n_neighbors=5)),
    "all-knn:k=5:allow-minority": kept(under_sampling.AllKNN(n_neighbors=5, allow_minority=True)),
    "ncr": kept(under_sampling.NeighbourhoodCleaningRule()),
    "ncr:k=4:threshold=5": kept(
        under_sampling.NeighbourhoodCleaningRule(n_neighbors=4, threshold_cleaning=5)
    ),
}
json.dump(
    {"kept": answer, "borderline": borderline_parents(), "adasyn": adasyn_children()}, sys.stdout
)
