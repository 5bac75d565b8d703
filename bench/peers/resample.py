"""File to file with Polars and imbalanced-learn: resample.py METHOD INPUT OUTPUT."""

import sys

import polars as pl
from imblearn import over_sampling, under_sampling
from sklearn.neighbors import NearestNeighbors

method, source, target = sys.argv[1:]


def on_all_cores(count):
    return NearestNeighbors(n_neighbors=count, n_jobs=-1)


sampler = {
    "smote": lambda: over_sampling.SMOTE(k_neighbors=on_all_cores(6), random_state=0),
    "borderline-smote": lambda: over_sampling.BorderlineSMOTE(
        k_neighbors=on_all_cores(6), m_neighbors=on_all_cores(11), random_state=0
    ),
    "adasyn": lambda: over_sampling.ADASYN(n_neighbors=on_all_cores(6), random_state=0),
    "tomek": lambda: under_sampling.TomekLinks(n_jobs=-1),
    "enn": lambda: under_sampling.EditedNearestNeighbours(n_jobs=-1),
    "repeated-enn": lambda: under_sampling.RepeatedEditedNearestNeighbours(n_jobs=-1),
    "all-knn": lambda: under_sampling.AllKNN(n_jobs=-1),
    "ncr": lambda: under_sampling.NeighbourhoodCleaningRule(n_jobs=-1),
    "cnn": lambda: under_sampling.CondensedNearestNeighbour(random_state=0),
    "oss": lambda: under_sampling.OneSidedSelection(random_state=0, n_jobs=-1),
    "hardness": lambda: under_sampling.InstanceHardnessThreshold(random_state=0, n_jobs=-1),
    "centroids": lambda: under_sampling.ClusterCentroids(random_state=0),
    "kmeans-smote:cluster-share=0.01": lambda: over_sampling.KMeansSMOTE(
        cluster_balance_threshold=0.01, random_state=0
    ),
    "svm-smote": lambda: over_sampling.SVMSMOTE(
        k_neighbors=on_all_cores(6), m_neighbors=on_all_cores(11), random_state=0
    ),
    **{
        f"nearmiss:version={v}": lambda v=v: under_sampling.NearMiss(version=v, n_jobs=-1)
        for v in (1, 2, 3)
    },
}[method]()

parquet = source.endswith(".parquet")
frame = pl.read_parquet(source) if parquet else pl.read_csv(source)
columns = frame.drop("label")
features, labels = sampler.fit_resample(columns.to_numpy(order="c"), frame["label"].to_numpy())
result = pl.from_numpy(features, columns.columns).with_columns(label=labels)
if parquet:
    result.write_parquet(target, compression="snappy")
else:
    # The inputs' own precision, and less to write than the default.
    result.write_csv(target, float_precision=6)
