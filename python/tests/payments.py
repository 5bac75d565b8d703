"""An invented payment log with a known chance of fraud, and the boosters at a size that suits it."""

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from lightgbm import LGBMClassifier
from scipy.special import expit
from xgboost import XGBClassifier

BOOSTERS = {
    "lightgbm": lambda **more: LGBMClassifier(
        **{"n_estimators": 80, "num_leaves": 6, "reg_lambda": 5, "n_jobs": 1, "verbose": -1, **more}
    ),
    "xgboost": lambda **more: XGBClassifier(
        **{"n_estimators": 80, "max_depth": 3, "learning_rate": 0.1, "n_jobs": 1, **more}
    ),
    "catboost": lambda **more: CatBoostClassifier(
        **{"iterations": 80, "depth": 3, "learning_rate": 0.2, "one_hot_max_size": 20, **more},
        verbose=False,
        allow_writing_files=False,
        thread_count=1,
    ),
}
FEATURES = ["amount", "speed", "noise", "country"]


def payments(rows, seed):
    """`review` leaks the label in part."""
    random = np.random.default_rng(seed)
    amount, speed, noise = random.normal(size=(3, rows))
    country = random.integers(6, size=rows)
    fraud = random.random(rows) < expit(-6.6 + 1.3 * amount + speed + 0.3 * country)
    return pd.DataFrame(
        {
            "amount": amount,
            "speed": speed,
            "noise": noise,
            "country": pd.Categorical.from_codes(country, list("abcdef")),
            "review": random.normal(size=rows) + 3 * fraud,
            "day": pd.Timestamp("2026-01-01") + pd.to_timedelta(np.arange(rows) * 50 // rows, "D"),
            "fraud": fraud,
        }
    )


def rate_of(model, table, column=1):
    """The mean predicted rate over the true one."""
    return model.predict_proba(table[FEATURES])[:, column].mean() / table["fraud"].mean()
