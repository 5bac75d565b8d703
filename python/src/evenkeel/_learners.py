"""How each boosting library takes a starting score for its rows, keeps one in its model, and stops early."""

import sys
import warnings
from inspect import signature
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from . import errors
from ._design import Examples
from ._tables import is_from, row_count

Scores = NDArray[np.float64]
Base = Scores | float
PATIENCE = 30
# The regression of a row's chance on the model's features.
REGRESSION_ROUNDS, REGRESSION_RATE = 100, 0.15


def repeated(base_logit: Base, X: Any) -> Scores:
    """The start of rows that were not sampled, which have no offset."""
    return np.full(
        (row_count(X if hasattr(X, "shape") else np.asarray(X)), *np.shape(base_logit)), base_logit
    )


def pairs_in(eval_set: Any) -> list[Any]:
    return eval_set if isinstance(eval_set, list) else [eval_set]


def categories_in(X: Any) -> list[int]:
    is_pandas = is_from(X, "pandas", "DataFrame")
    return [at for at, own in enumerate(X.dtypes) if own.name == "category"] if is_pandas else []


class Booster:
    start_argument: ClassVar[str]
    loss_names: ClassVar[tuple[str, ...]]
    logistic_losses: ClassVar[tuple[str, ...]]

    def __init__(self, learner: Any) -> None:
        self.learner = learner
        self.settings = {
            name: value for name, value in learner.get_params().items() if value is not None
        }

    def why_not_log_odds(self) -> str | None:
        """The setting under which raw scores are not log-odds, if there is one."""
        for name in self.loss_names:
            if (loss := self.settings.get(name)) is not None and loss not in self.logistic_losses:
                return f"the loss {loss!r}"
        return None

    def holds_base(self, classes: int) -> bool:
        """Whether its saved model can have a starting score."""
        return True

    def inputs(self, X: Any) -> Any:
        return X

    def fit(
        self, train: Examples, valid: Examples | None, start: Scores | None, base: Base
    ) -> None:
        """With a `start`, it trains from there and leaves `base` in the model. Validation rows start from `base`."""
        raise NotImplementedError

    def poisson_regression(self, X: Any, target: Scores, weight: Scores, new: Any) -> Any:
        """The mean of the target at the `new` rows. It takes whatever the learner takes for X."""
        raise NotImplementedError

    def validation_starts(self, params: dict[str, Any], base_logit: Base) -> dict[str, Any]:
        """Without them, early stopping would watch a model that lacks its intercept."""
        raise NotImplementedError

    def raw_scores(self, X: Any, base_logit: Base) -> Any:
        raise NotImplementedError


class LightGBM(Booster):
    start_argument = "init_score"
    loss_names = ("objective", "objective_type", "app", "application", "loss")
    logistic_losses = ("binary", "multiclass", "softmax")
    patience_names = (
        "early_stopping_round",
        "early_stopping_rounds",
        "early_stopping",
        "n_iter_no_change",
    )

    def why_not_log_odds(self) -> str | None:
        if (sigmoid := self.settings.get("sigmoid", 1)) != 1:
            return f"sigmoid={sigmoid!r}"
        return super().why_not_log_odds()

    def holds_base(self, classes: int) -> bool:
        """A forest averages its trees, and a linear tree does not use its leaves' values."""
        kinds = {self.settings.get(name) for name in ("boosting_type", "boosting", "boost")}
        is_linear = self.settings.get("linear_tree") or self.settings.get("linear_trees")
        return not (is_linear or kinds & {"rf", "random_forest"})

    def fit(
        self, train: Examples, valid: Examples | None, start: Scores | None, base: Base
    ) -> None:
        params: dict[str, Any] = {}
        if valid:
            params = {"eval_set": [(valid.X, valid.y)], "eval_sample_weight": [valid.weight]}
            if start is not None:
                params |= self.validation_starts(params, base)
            if not self.settings.keys() & self.patience_names:
                stopping = sys.modules["lightgbm"].early_stopping(PATIENCE, verbose=False)
                params["callbacks"] = [stopping]
        with warnings.catch_warnings():
            # LightGBM 4.7 asks for eval_y instead, but does not turn its labels into class numbers.
            warnings.filterwarnings("ignore", ".*'eval_set' is deprecated")
            self.learner.fit(train.X, train.y, train.weight, init_score=start, **params)
        if start is None:
            return
        # Every row reaches one leaf of each class's first tree.
        model = self.learner.booster_
        trees = model.dump_model(num_iteration=1)["tree_info"]
        for at, (tree, own) in enumerate(zip(trees, np.atleast_1d(base), strict=True)):
            for leaf in range(tree["num_leaves"]):
                model.set_leaf_output(at, leaf, model.get_leaf_output(at, leaf) + own)

    def poisson_regression(self, X: Any, target: Scores, weight: Scores, new: Any) -> Any:
        model = sys.modules["lightgbm"].LGBMRegressor(
            objective="poisson",
            n_estimators=REGRESSION_ROUNDS,
            learning_rate=REGRESSION_RATE,
            n_jobs=self.settings.get("n_jobs"),
            verbose=-1,
        )
        return model.fit(X, target, sample_weight=weight).predict(new)

    def validation_starts(self, params: dict[str, Any], base_logit: Base) -> dict[str, Any]:
        if (tables := params.get("eval_X")) is not None:
            tables = tables if isinstance(tables, tuple) else [tables]
        elif params.get("eval_set"):
            tables = [X for X, _ in pairs_in(params["eval_set"])]
        else:
            return {}
        return {"eval_init_score": [repeated(base_logit, X) for X in tables]}

    def raw_scores(self, X: Any, base_logit: Base) -> Any:
        return self.learner.predict(X, raw_score=True) + base_logit


class XGBoost(Booster):
    start_argument = "base_margin"
    loss_names = ("objective",)
    logistic_losses = ("binary:logistic", "multi:softprob", "multi:softmax")

    def holds_base(self, classes: int) -> bool:
        version = tuple(map(int, sys.modules["xgboost"].__version__.split(".")[:2]))
        return self.settings.get("booster") != "gblinear" and (classes == 2 or version >= (3, 2))

    def fit(
        self, train: Examples, valid: Examples | None, start: Scores | None, base: Base
    ) -> None:
        classes, codes = train.encoded()
        params: dict[str, Any] = {}
        if categories_in(train.X):
            self.learner.set_params(enable_categorical=True)
        if start is not None:
            # Of two classes it takes a probability, and of more their raw scores.
            score = float(expit(base)) if len(classes) == 2 else np.asarray(base).tolist()
            self.learner.set_params(base_score=score)
        own = {name: self.settings.get(name) for name in ("callbacks", "early_stopping_rounds")}
        if valid:
            params = {
                "eval_set": [(valid.X, np.searchsorted(classes, np.asarray(valid.y)))],
                "sample_weight_eval_set": [valid.weight],
                "verbose": False,
            }
            # Unlike early_stopping_rounds, this drops the later trees, which a bare Booster would use.
            stopping = sys.modules["xgboost"].callback.EarlyStopping(
                rounds=own["early_stopping_rounds"] or PATIENCE,
                save_best=self.settings.get("booster") != "gblinear",
            )
            callbacks = own["callbacks"] or []
            if not any(isinstance(each, type(stopping)) for each in callbacks):
                self.learner.callbacks = [*callbacks, stopping]
                self.learner.early_stopping_rounds = None
        self.learner.fit(train.X, codes, sample_weight=train.weight, base_margin=start, **params)
        vars(self.learner).update(own)

    def poisson_regression(self, X: Any, target: Scores, weight: Scores, new: Any) -> Any:
        model = sys.modules["xgboost"].XGBRegressor(
            objective="count:poisson",
            n_estimators=REGRESSION_ROUNDS,
            learning_rate=REGRESSION_RATE,
            base_score=np.average(target, weights=weight),
            enable_categorical=True,
            n_jobs=self.settings.get("n_jobs"),
        )
        return model.fit(X, target, sample_weight=weight).predict(new)

    def validation_starts(self, params: dict[str, Any], base_logit: Base) -> dict[str, Any]:
        starts = [repeated(base_logit, X) for X, _ in params.get("eval_set") or []]
        return {"base_margin_eval_set": starts} if starts else {}

    def raw_scores(self, X: Any, base_logit: Base) -> Any:
        # Given no margin, it would start from a base_score of its own.
        start = repeated(base_logit, X)
        if self.settings.get("booster") != "dart":
            return self.learner.predict(X, output_margin=True, base_margin=start)
        # In place, dart adds the margin once for each tree.
        matrix = sys.modules["xgboost"].DMatrix(
            X, base_margin=start, missing=self.learner.missing, enable_categorical=True
        )
        rounds = getattr(self.learner, "best_iteration", -1) + 1
        return self.learner.get_booster().predict(
            matrix, output_margin=True, iteration_range=(0, rounds)
        )


class CatBoost(Booster):
    start_argument = "baseline"
    loss_names = ("objective", "loss_function")
    logistic_losses = ("Logloss", "CrossEntropy", "MultiClass")
    patience_names = ("early_stopping_rounds", "od_wait", "od_pval", "od_type")

    def inputs(self, X: Any) -> Any:
        """It takes no missing category."""
        gaps = [at for at in categories_in(X) if X.iloc[:, at].hasnans]
        X = X.copy(deep=False) if gaps else X
        for at in gaps:
            X.isetitem(at, X.iloc[:, at].astype(object).fillna("").astype("category"))
        return X

    def pool(self, X: Any, y: Any = None, **more: Any) -> Any:
        kinds = {
            f"{kind}_features": list(self.settings.get(f"{kind}_features", []))
            for kind in ("cat", "text", "embedding")
        }
        named = {own for columns in kinds.values() for own in columns}
        unnamed = [at for at in categories_in(X) if not named & {at, X.columns[at]}]
        if "cat_features" not in self.settings:
            kinds["cat_features"] = unnamed
        kinds_given = {name: columns or None for name, columns in kinds.items()}
        return sys.modules["catboost"].Pool(self.inputs(X), y, **kinds_given, **more)

    def fit(
        self, train: Examples, valid: Examples | None, start: Scores | None, base: Base
    ) -> None:
        params: dict[str, Any] = {}
        if valid:
            baseline = None if start is None else repeated(base, valid.X)
            params["eval_set"] = self.pool(
                valid.X, np.asarray(valid.y), weight=valid.weight, baseline=baseline
            )
            if not self.settings.keys() & self.patience_names:
                params["early_stopping_rounds"] = PATIENCE
        pool = self.pool(train.X, np.asarray(train.y), weight=train.weight, baseline=start)
        self.learner.fit(pool, **params)
        if start is not None:
            scale, bias = self.learner.get_scale_and_bias()
            self.learner.set_scale_and_bias(scale, (np.atleast_1d(base) + bias).tolist())

    def holds_base(self, classes: int) -> bool:
        """Named classes may be in any order."""
        return "class_names" not in self.settings

    def poisson_regression(self, X: Any, target: Scores, weight: Scores, new: Any) -> Any:
        mean = np.average(target, weights=weight)
        model = sys.modules["catboost"].CatBoostRegressor(
            loss_function="Poisson",
            iterations=REGRESSION_ROUNDS,
            learning_rate=REGRESSION_RATE,
            ignored_features=self.settings.get("ignored_features"),
            thread_count=self.settings.get("thread_count"),
            allow_writing_files=False,
            verbose=False,
        )
        model.fit(self.pool(X, target / mean, weight=weight))
        return mean * model.predict(self.pool(new), prediction_type="Exponent")

    def validation_starts(self, params: dict[str, Any], base_logit: Base) -> dict[str, Any]:
        if params.get("eval_set") is None:
            return {}
        pairs = pairs_in(params["eval_set"])
        if not all(isinstance(pair, tuple) for pair in pairs):
            raise errors.InvalidOptionError('With correction="offset", give eval_set as (X, y).')
        settings = {**self.settings, **params}
        kinds = {
            f"{kind}_features": settings.get(f"{kind}_features")
            for kind in ("cat", "text", "embedding")
        }
        pool = sys.modules["catboost"].Pool
        return {
            "eval_set": [pool(X, y, baseline=repeated(base_logit, X), **kinds) for X, y in pairs]
        }

    def raw_scores(self, X: Any, base_logit: Base) -> Any:
        return self.learner.predict(X, prediction_type="RawFormulaVal") + base_logit


def booster_of(learner: Any) -> Booster | None:
    arguments = signature(learner.fit).parameters
    kinds = (LightGBM, XGBoost, CatBoost)
    return next((kind(learner) for kind in kinds if kind.start_argument in arguments), None)
