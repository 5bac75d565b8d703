"""One call of imbalanced-learn's ENN on a Parquet file. It prints a line before the call, and one after."""

import sys

import pandas as pd
from imblearn.under_sampling import EditedNearestNeighbours

X = pd.read_parquet(sys.argv[1])
y = X.pop("label")
print("ready", flush=True)
EditedNearestNeighbours(n_jobs=-1).fit_resample(X, y)
print("done", flush=True)
