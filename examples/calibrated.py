"""From a data frame to a LightGBM model with true probabilities, trained on a tenth of the rows."""

import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier
from sklearn.datasets import make_classification
from sklearn.metrics import average_precision_score
from sklearn.model_selection import train_test_split

from evenkeel import ResampledClassifier, Resampler

values, labels = make_classification(
    100_000, n_informative=8, weights=[0.98], flip_y=0.002, random_state=0
)
frame = pd.DataFrame(values).add_prefix("x")
X, X_test, y, y_test = train_test_split(frame, labels, stratify=labels, random_state=0)

trees = LGBMClassifier(n_estimators=200, reg_lambda=1, verbose=-1)
guided = ResampledClassifier(Resampler("guided", random_state=0), trees).fit(X, y)

print(f"True rate: {y_test.mean():.4f}")
for model, rows in ((trees.fit(X, y), len(X)), (guided, len(guided.resampler_.sample_indices_))):
    risk = np.asarray(model.predict_proba(X_test))[:, 1]
    precision = average_precision_score(y_test, risk)
    print(f"{rows} rows: average precision {precision:.3f}, predicted rate {risk.mean():.4f}")
