"""What the boosted trees are trained with, wherever they are the judge or the peer."""

LIGHTGBM = {
    "objective": "binary",
    "num_leaves": 31,
    "learning_rate": 0.1,
    "lambda_l2": 1,
    "verbose": -1,
}
TREES = 200
# The judge is LightGBM as people train it: it stops once the log loss of other rows no longer falls.
JUDGE = {**LIGHTGBM, "lambda_l2": 10, "min_data_in_leaf": 50}
MOST_TREES, PATIENCE = 600, 30
# Of a text column, only so many of the commonest values become categories.
MAX_CATEGORIES = 255
