from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from . import errors
from ._design import Design, Examples, new_ids
from ._offsets import Numbers
from ._replacing import aligned_features, aligned_labels
from ._result import Result
from ._splitting import latest_rows, random_rows
from ._tables import Rows, is_from, row_count, take

Estimator = TypeVar("Estimator")


@dataclass(frozen=True, repr=False, eq=False)
class Sample:
    """The rows that `shrink` kept, which train and judge a model as the whole table would.

    It prints as the command does, and a notebook shows the sizes that were tried.

    Examples
    --------
    >>> from lightgbm import LGBMClassifier
    >>> from evenkeel import shrink
    >>> small = shrink("payments.csv", label="class", ignore=["payment_id"])
    >>> train, valid = small.split(test_size=0.25)
    >>> model = train.fit(LGBMClassifier(verbose=-1), valid=valid)
    >>> valid.score(model, "roc_auc") > 0.9
    True
    """

    X: Any
    """The features as a pandas frame, with text as categories, or as Arrow without pandas.
    Dates, durations, bytes, lists and the columns of `ignore`, `weight_column`, `scores` and `only` are no features.
    Rows that have no label, or that `only` passes through, are left out."""
    y: Any
    weight: Numbers
    """How many of the table's rows each stands for. Never train with both these and the offsets."""
    offset: Numbers | None
    """For training by hand. For two classes, log-odds of the later in sorted order; for more, a column for each.
    None with `group`, for a table that has weights alone, and where `replace` has made them wrong."""
    base_logit: Numbers | float | None
    """By hand, train from `offset + base_logit`, and add `base_logit` to a new row's raw score."""
    rows: Any
    """With every column of the table as it was, and the rows that `X` leaves out."""
    summary: Result
    _design: Design | None = field(default=None, kw_only=True)

    def fit(self, estimator: Estimator, valid: Self | None = None) -> Estimator:
        """Returns a fitted copy of the estimator, which predicts the whole table's probabilities.

        Parameters
        ----------
        estimator : classifier, pipeline or search
            LightGBM, XGBoost and CatBoost correct best. Any other classifier must take a `sample_weight`.
        valid : Sample, optional
            Other rows, on which a booster stops early.
        """
        # These modules need scikit-learn, whose import costs a second that `shrink` has no use for.
        from ._fitting import fit_sample

        if valid is not None and not isinstance(valid, Sample):
            raise errors.InvalidOptionError(
                f"valid must be a Sample, such as one from split, and is a {type(valid).__name__}."
            )
        held_out = valid._examples() if valid else None
        fitted: Estimator = fit_sample(estimator, self._examples(), held_out)
        return fitted

    def replace(self, X: Any = None, y: Any = None) -> Self:
        """The same rows with other features, or with other labels. `fit` corrects for the change.

        A pandas object that has the sample's index may be in any order. Anything else must be in the rows' order.
        """
        old = self._examples()
        X = old.X if X is None else aligned_features(X, old)
        y = old.y if y is None else aligned_labels(y, old)
        chances = old.design.chances
        if chances and chances.follow_from(X) and np.array_equal(y, old.y):
            return replace(self, X=X, y=y)
        return replace(self, X=X, y=y, offset=None, base_logit=None)

    def split(self, test_size: float, time: str | None = None) -> tuple[Self, Self]:
        """Returns rows to train on, and rows that stand for the share `test_size` of the table.

        Parameters
        ----------
        test_size : float
        time : str, optional
            A column of dates, times or numbers, whose latest rows are held out. Without it the rows are drawn
            at random from each class, always alike, and groups stay whole.
        """
        if not 0 < test_size < 1:
            raise errors.InvalidOptionError(
                f"test_size must be a share between 0 and 1, and is {test_size!r}."
            )
        examples = self._examples()
        is_held = (
            random_rows(examples, test_size)
            if time is None
            else latest_rows(examples, self.rows, time, test_size)
        )
        return self._part(np.flatnonzero(~is_held)), self._part(np.flatnonzero(is_held))

    def score(self, model: Any, scoring: Any) -> float:
        """A scikit-learn score of the model, such as "average_precision", as on the whole table.

        Of two classes, the positive one is 1 or True, or else the rarer.
        """
        from ._scoring import weighted_score

        return float(weighted_score(model, self._examples(), scoring))

    def threshold(self, model: Any, *, rate: float) -> float:
        """The probability above which the share `rate` of the whole table's rows lies.

        It is that of the positive class, as in `score`. With more than two, it is that of any but the commonest.
        """
        from ._scoring import weighted_threshold

        return weighted_threshold(model, self._examples(), rate)

    def _examples(self) -> Examples:
        count = len(self.weight)
        both_indexed = is_from(self.X, "pandas", "DataFrame") and is_from(
            self.y, "pandas", "Series"
        )
        if {row_count(self.X), len(self.y)} != {count} or (
            both_indexed and not self.X.index.equals(self.y.index)
        ):
            raise errors.InvalidOptionError(
                "X or y has lost rows or changed their order, so they no longer match their weights."
            )
        # A sample that an earlier release pickled has only its weights.
        design = self._design or Design(new_ids(count), np.arange(count), None, None)
        return Examples(self.X, self.y, self.weight, design)

    def _part(self, rows: Rows) -> Self:
        part = self._examples().take(rows)
        return replace(
            self,
            X=part.X,
            y=part.y,
            weight=part.weight,
            offset=None if self.offset is None else self.offset[rows],
            rows=take(self.rows, part.design.positions),
            _design=replace(part.design, positions=np.arange(len(rows))),
        )

    def __repr__(self) -> str:
        return f"{self._part_line()}\n\n{self.summary!r}".lstrip()

    def _repr_html_(self) -> str:
        return f"<p>{self._part_line()}</p>{self.summary._repr_html_()}"

    def _part_line(self) -> str:
        whole = sum(own.get("after", own.get("count")) for own in self.summary["classes"])
        return f"{len(self.weight):,} rows of this sample:" if len(self.weight) < whole else ""
