import sys
from dataclasses import dataclass
from importlib.util import find_spec
from inspect import getdoc
from typing import Any, Unpack

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from . import _engine
from ._files import with_report
from ._inputs import is_frame, location_of
from ._offsets import Numbers
from ._options import SHRINK_OPTIONS_HELP, ShrinkOptions
from ._origins import read_origins
from ._progress import in_notebook
from ._result import Result
from ._scratch import scratch_folder
from ._tables import is_from, take
from ._training import sorted_classes, spelled_alike, split, warn_of_identifiers


@dataclass(frozen=True, repr=False, eq=False)
class Sample:
    """The rows that `shrink` kept. It prints as the command does, and a notebook shows its ladder."""

    X: Any
    """The features as a pandas frame, with text as categories, or as Arrow without pandas.
    Dates, durations, bytes, lists and the columns of `ignore`, `weight_column`, `scores` and `only` are no features.
    Rows that have no label, or that `only` passes through, are left out."""
    y: Any
    weight: Numbers
    """How many of the table's rows each stands for. Never train with both these and the offsets."""
    offset: Numbers | None
    """For two classes, log-odds of the later in sorted order; for more, a column for each.
    None with `group`, and for a table that already has weights alone: train with `weight` then."""
    base_logit: Numbers | float | None
    """Train from `offset + base_logit`, and add `base_logit` to a new row's raw score."""
    rows: Any
    """With every column of the table as it was, and the rows that `X` leaves out."""
    summary: Result

    def __repr__(self) -> str:
        return repr(self.summary)

    def _repr_html_(self) -> str:
        return self.summary._repr_html_()


def shrink(data: Any, **options: Unpack[ShrinkOptions]) -> Sample:
    """Keeps every rare row, and as few of the common ones as boosted trees need.

    Examples
    --------
    >>> from lightgbm import LGBMClassifier
    >>> from evenkeel import shrink
    >>> small = shrink("payments.csv", label="class", ignore=["payment_id"])
    >>> small.X.shape
    (1056, 5)
    >>> start = small.offset + small.base_logit
    >>> model = LGBMClassifier(verbose=-1).fit(small.X, small.y, init_score=start)

    Parameters
    ----------
    data : path, s3:// URL, data frame, Polars LazyFrame, pyarrow Dataset or DuckDB relation
        A lazy table is streamed into the temporary folder, and never held in memory.
    """
    with scratch_folder() as folder:
        location = location_of(data, folder)
        report = options.get("report", folder / "report.html" if in_notebook() else None)
        output = folder / "small.parquet"
        flags = {**options, "report": report}
        caller = _engine.Caller(copied=location is not data, inArrays=True)
        reply = _engine.run(
            "shrink-for-training", flags, caller, input=location, output=output, folder=folder
        )
        summary, kept = with_report(Result(reply), report), pq.read_table(output)
        origins = read_origins(reply)

    names = [column["name"] for column in summary["columns"]]
    table, features = kept.select(names), reply["features"]
    warn_of_identifiers(
        table, [at for at in features if summary["columns"][at]["type"] == "identifier"]
    )
    rows = take(data, origins.sources) if is_frame(data) else frame_like(data, table)
    is_pandas = is_from(rows, "pandas", "DataFrame")
    classes = np.asarray(origins.classes)
    trained = np.flatnonzero(classes >= 0)
    X, y = split(
        take(rows, trained) if is_pandas else pandas_or_arrow(take(table, trained)),
        features,
        names.index(summary["label"]),
    )
    y, weight = spelled_alike(y, classes[trained]), origins.weights[trained]
    if not origins.offsets:
        return Sample(X, y, weight, None, None, rows, summary)
    order = sorted_classes(y, classes[trained])
    offset, base_logit = origins.offsets.for_learner(order)
    summary._name_later_class(order[-1])
    return Sample(X, y, weight, offset[trained], base_logit, rows, summary)


def frame_like(data: Any, table: pa.Table) -> Any:
    if is_from(data, "polars", "LazyFrame"):
        return sys.modules["polars"].from_arrow(table)
    return pandas_or_arrow(table)


def pandas_or_arrow(table: pa.Table) -> Any:
    return table.to_pandas(ignore_metadata=True) if find_spec("pandas") else table


shrink.__doc__ = f"{getdoc(shrink)}\n{SHRINK_OPTIONS_HELP}"
