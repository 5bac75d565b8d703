import sys
from dataclasses import dataclass
from importlib.util import find_spec
from inspect import getdoc
from numbers import Number
from typing import Any, Unpack

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from . import _engine
from ._files import with_report
from ._inputs import is_frame, located
from ._offsets import Numbers, advise, in_sorted_order
from ._options import SHRINK_OPTIONS_HELP, ShrinkOptions
from ._positions import listed
from ._progress import in_notebook
from ._result import Result
from ._scratch import scratch_folder
from ._tables import is_from, take
from ._training import split, training_rows, warn_of_identifiers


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
    with scratch_folder() as folder, located(data, folder) as location:
        report = options.get("report", folder / "report.html" if in_notebook() else None)
        output = folder / "small.parquet"
        flags = {**options, "report": report, "provenance": is_frame(data) or None}
        reply = _engine.run("shrink", flags, input=location, output=output, folder=folder)
        # The output is gone when the caller reads this.
        reply["text"] = "\n".join(
            line for line in reply["text"].splitlines() if str(output) not in line
        ).rstrip()
        summary, kept = with_report(Result(reply), report), pq.read_table(output)

    names = [column["name"] for column in summary["columns"]]
    label = names.index(summary["label"])
    unused = {label, *no_features(names, options)}
    features = [at for at in range(len(names)) if at not in unused]
    trained = training_rows(kept, label, only_of(names, options))
    table = kept.select(names)
    warn_of_identifiers(
        table, [at for at in features if summary["columns"][at]["type"] == "identifier"]
    )
    rows = take(data, kept["_source_row"].to_numpy()) if is_frame(data) else frame_like(data, table)
    is_pandas = is_from(rows, "pandas", "DataFrame")
    X, y = split(
        take(rows, trained) if is_pandas else pandas_or_arrow(take(table, trained)), features, label
    )
    kept = take(kept.select([name for name in kept.column_names if name.startswith("_")]), trained)
    weight = numbers_in(kept, "_weight")
    return Sample(X, y, weight, *offsets_in(kept, summary, y), rows, summary)


def numbers_in(table: pa.Table, column: str) -> Numbers:
    return np.array(table[column], np.float64)


def frame_like(data: Any, table: pa.Table) -> Any:
    if is_from(data, "polars", "LazyFrame"):
        return sys.modules["polars"].from_arrow(table)
    return pandas_or_arrow(table)


def pandas_or_arrow(table: pa.Table) -> Any:
    return table.to_pandas(ignore_metadata=True) if find_spec("pandas") else table


def position_of(column: str, names: list[str]) -> int:
    """The engine has checked it already."""
    return names.index(column) if column in names else int(column) - 1


def only_of(names: list[str], options: ShrinkOptions) -> tuple[int, str] | None:
    column, _, value = (options.get("only") or "").partition("=")
    return (position_of(column, names), value.strip()) if column else None


def no_features(names: list[str], options: ShrinkOptions) -> set[int]:
    given = [*listed(options.get("ignore")), options.get("weight_column"), options.get("scores")]
    if only := options.get("only"):
        given.append(only.partition("=")[0])
    wanted = [str(column) for column in given if column is not None]
    earlier = {
        at
        for at, name in enumerate(names)
        if name in ("_weight", "_offset") or name.startswith("_offset_")
    }
    return earlier | {position_of(name, names) for name in wanted}


def offsets_in(
    kept: pa.Table, summary: Result, y: Any
) -> tuple[Numbers | None, Numbers | float | None]:
    if "baseLogit" not in summary:
        return None, None
    present = pa.array(np.asarray(y), from_pandas=True).drop_null()[0].as_py()
    is_number = isinstance(present, Number) and not isinstance(present, bool)
    names = [each["name"] for each in summary["classes"]]
    columns = ["_offset"] if len(names) == 2 else [f"_offset_{name}" for name in names]
    offsets = np.column_stack([numbers_in(kept, column) for column in columns])
    wanted = sorted(names, key=float if is_number else str)
    advise(summary, wanted, "offset", "base_logit", "weight")
    return in_sorted_order(offsets, summary, wanted)


shrink.__doc__ = f"{getdoc(shrink)}\n{SHRINK_OPTIONS_HELP}"
