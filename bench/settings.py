"""What LightGBM is trained with, wherever it is the judge or the peer."""

LIGHTGBM = {
    "objective": "binary",
    "num_leaves": 31,
    "learning_rate": 0.1,
    "lambda_l2": 1,
    "verbose": -1,
}
TREES = 200
