"""Five-fold scores of a depth-5 tree after no resampling, RUS and SMOTE: evaluate.py exact|histogram INPUT."""

import sys

import polars as pl
from imblearn.metrics import geometric_mean_score
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline
from imblearn.under_sampling import RandomUnderSampler
from lightgbm import LGBMClassifier
from sklearn.metrics import make_scorer
from sklearn.model_selection import StratifiedKFold, cross_validate
from sklearn.preprocessing import MinMaxScaler
from sklearn.tree import DecisionTreeClassifier

learner, source = sys.argv[1:]
frame = pl.read_csv(source)
features, labels = (
    frame.drop("label").cast(pl.Float32).to_numpy(order="c"),
    frame["label"].to_numpy(),
)
names = ["balanced_accuracy", "roc_auc", "average_precision", "f1", "neg_brier_score"]
scoring = {name: name for name in names} | {"gmean": make_scorer(geometric_mean_score)}
folds = StratifiedKFold(5, shuffle=True, random_state=0)
tree = (
    DecisionTreeClassifier(max_depth=5, min_samples_leaf=2)
    if learner == "exact"
    else LGBMClassifier(
        n_estimators=1,
        learning_rate=1,
        max_depth=5,
        num_leaves=32,
        min_child_samples=2,
        n_jobs=1,
        verbose=-1,
    )
)

for steps in ([], [RandomUnderSampler(random_state=0)], [MinMaxScaler(), SMOTE(random_state=0)]):
    pipeline = make_pipeline(*steps, tree)
    scores = cross_validate(pipeline, features, labels, cv=folds, scoring=scoring, n_jobs=-1)
    print(scores["test_gmean"].mean())
