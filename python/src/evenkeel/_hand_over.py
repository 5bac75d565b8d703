"""Makes a Sample of the rows that the engine wrote, and of what it says of them."""

import sys
from importlib.util import find_spec
from typing import Any

import numpy as np
import pyarrow as pa

from ._design import Chances, Design, copy_of_columns, new_ids
from ._frames import own_rows, with_columns_of, without_numbers
from ._inputs import is_frame
from ._offsets import Numbers
from ._origins import Origins
from ._result import Result
from ._sample import Sample
from ._tables import Rows, is_from, names_of, take
from ._training import (
    features_of,
    ones_and_zeros,
    sorted_classes,
    spelled_alike,
    warn_of_dates,
    warn_of_identifiers,
)


def sample_of(
    data: Any, kept: pa.Table, origins: Origins, reply: dict[str, Any], summary: Result
) -> Sample:
    vectors = {own["column"]: own["size"] for own in reply["vectors"]}
    columns = summary["columns"][: len(summary["columns"]) - sum(vectors.values())]
    table, features = kept.select(range(len(columns))), reply["features"]
    warn_of_identifiers(table, [at for at in features if columns[at]["type"] == "identifier"])
    if is_frame(data):
        rows = with_columns_of(own_rows(data, table, origins.sources), table, reply["corrections"])
    else:
        rows = frame_like(data, table)

    trained = np.flatnonzero(np.asarray(origins.classes) >= 0)
    classes, table = np.asarray(origins.classes)[trained], take(table, trained)
    frame = take(rows, trained) if is_from(rows, "pandas", "DataFrame") else pandas_or_arrow(table)
    X, names = features_of(frame, table, features, vectors)
    warn_of_dates(X, [names[at][0] for at in features if columns[at]["type"] == "date"])
    label = [own["name"] for own in columns].index(summary["label"])
    y = frame.column(label) if isinstance(frame, pa.Table) else frame.iloc[:, label]
    y = (
        ones_and_zeros(y, classes == reply["positive"])
        if "positive" in reply
        else spelled_alike(y, classes)
    )

    offset, base_logit, chances = None, None, None
    if origins.offsets:
        order = sorted_classes(y, classes)
        offsets, base_logit = origins.offsets.for_learner(order)
        summary._name_later_class(order[-1])
        pilot_columns = columns_in(X, names, reply.get("pilotColumns"))
        offset = offsets[trained]
        chances = Chances(log_chances(origins.offsets.by_row[trained]), classes, pilot_columns)
    groups = codes_of(table.column(reply["group"])) if "group" in reply else None
    design = Design(new_ids(len(trained)), trained, groups, chances)
    rows = without_numbers(rows)
    return Sample(X, y, origins.weights[trained], offset, base_logit, rows, summary, _design=design)


def log_chances(offsets: Numbers) -> Numbers:
    """Of two classes only the difference is stored. The likelier to be kept is taken to be sure of it."""
    return offsets - offsets.max(axis=1, keepdims=True) if offsets.shape[1] == 2 else offsets


def columns_in(X: Any, names: dict[int, list[str]], columns: list[int] | None) -> Any:
    """A copy of these columns of the table, if X has them all."""
    if columns is None or not set(columns) <= names.keys():
        return None
    places = {name: at for at, name in enumerate(names_of(X))}
    wanted = [name for at in columns for name in names[at]]
    if len(places) < X.shape[1] or not set(wanted) <= places.keys():
        return None
    return copy_of_columns(X, [places[name] for name in wanted])


def codes_of(column: pa.ChunkedArray) -> Rows:
    """A row without a group is one of its own."""
    codes = column.combine_chunks().dictionary_encode().indices.cast(pa.int64()).fill_null(-1)
    return np.where(np.asarray(codes) < 0, len(codes) + np.arange(len(codes)), codes)


def frame_like(data: Any, table: pa.Table) -> Any:
    if is_from(data, "polars", "LazyFrame"):
        return sys.modules["polars"].from_arrow(table)
    return pandas_or_arrow(table)


def pandas_or_arrow(table: pa.Table) -> Any:
    return table.to_pandas(ignore_metadata=True) if find_spec("pandas") else table
