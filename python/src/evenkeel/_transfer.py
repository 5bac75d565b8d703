"""Carries a table to the engine through a temporary folder, and its rows back."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from . import _engine
from ._labels import Labels
from ._libsvm import through_libsvm
from ._origins import read_origins, read_streams
from ._resampling import Resampling
from ._result import Result
from ._scratch import scratch_folder
from ._tables import Rows, names_of, renumbered, table_of, take

# The engine keeps a wider table sparse, if it comes as LIBSVM.
MAX_DENSE_COLUMNS = 1000
BLOCK_BYTES = 4 * 2**20
EXCERPT_CELLS = 2**15
MIN_EXCERPT_ROWS = 64


def resample(
    X: Any, labels: Labels, options: dict[str, Any], caller: _engine.Caller, *, unrounded: bool
) -> Resampling:
    options = {**options, "weights": True}
    needs = _engine.ask("needs", options, caller, names=names_of(X))
    with scratch_folder() as folder:
        if is_wide_and_sparse(X) and (needs["columns"] or not needs["copies"]):
            return through_libsvm(folder, X, labels, options, caller)
        return through_arrow(folder, X, labels, options, caller, needs, unrounded=unrounded)


def is_wide_and_sparse(X: Any) -> bool:
    return bool(sparse.issparse(X) and X.shape[1] > MAX_DENSE_COLUMNS)


def write_blocks(table: pa.Table, path: Path) -> list[int]:
    """Writes whole Arrow streams one after another, which the engine reads in place. Returns where each ends."""
    rows = max(1, math.ceil(table.num_rows / max(1, round(table.nbytes / BLOCK_BYTES))))
    ends = []
    with pa.OSFile(str(path), "wb") as file:
        for start in range(0, table.num_rows, rows):
            with pa.ipc.new_stream(file, table.schema) as writer:
                writer.write_table(table.slice(start, rows).combine_chunks())
            ends.append(file.tell())
    return ends


def labelled(table: pa.Table, label: str, classes: pa.Array) -> pa.Table:
    """As the engine gets it: with durations as numbers, and the label last."""
    columns = [
        own.cast(pa.int64()) if pa.types.is_duration(own.type) else own for own in table.columns
    ]
    return pa.table([*columns, classes], [*table.column_names, label])


def write_excerpt(X: Any, label: str, classes: pa.Array, path: Path) -> Path:
    """Some evenly spaced rows, from which the summary describes the columns that are not sent."""
    count = min(len(classes), max(MIN_EXCERPT_ROWS, EXCERPT_CELLS // len(names_of(X))))
    rows = np.linspace(0, len(classes) - 1, count).astype(np.int64)
    excerpt = labelled(table_of(take(X, rows)).arrow, label, classes.take(rows))
    with pa.OSFile(str(path), "wb") as file, pa.ipc.new_stream(file, excerpt.schema) as writer:
        writer.write_table(excerpt)
    return path


def through_arrow(
    folder: Path,
    X: Any,
    labels: Labels,
    options: dict[str, Any],
    caller: _engine.Caller,
    needs: dict[str, Any],
    *,
    unrounded: bool,
) -> Resampling:
    names, columns = names_of(X), needs["columns"]
    label = "y" + "_" * max(map(len, names)) if "y" in names else "y"
    classes = pa.DictionaryArray.from_arrays(labels.codes, labels.names)
    table = table_of(X) if columns or not needs["copies"] else None
    sent = labelled(table.arrow.select(columns) if table else pa.table({}), label, classes)
    ends = write_blocks(sent, folder / "X")
    file: dict[str, Any] = {"path": folder / "X", "ends": ends, "unrounded": unrounded}
    if len(columns) < len(names):
        file["whole"] = {"names": [*names, label]}
        if len(classes) > 0 and not is_wide_and_sparse(X):
            file["whole"]["excerpt"] = write_excerpt(X, label, classes, folder / "excerpt")
    reply = _engine.run("table", {**options, "label": label}, caller, file=file, folder=folder)

    origins = read_origins(reply)
    sources, order = origins.sources, origins.order
    new_table = None
    if reply["newRows"] and table and not needs["copies"]:
        unshuffled = sources if order is None else sources[np.argsort(order)]
        rows = with_new_rows(table.arrow, read_streams(reply["newRows"]), columns, unshuffled)
        new_table = table.restore(rows if order is None else take(rows, order))
    elif reply["newRows"]:
        new_table = renumbered(take(X, sources))
    return Resampling(Result(reply), origins, new_table)


def with_new_rows(table: pa.Table, new: pa.Table, sent: list[int], sources: Rows) -> pa.Table:
    """The real rows that stay, and then the new ones. Cells that were not sent are their parents'."""
    kept, parents = np.split(sources, [-new.num_rows])
    made = dict(zip(sent, new.columns, strict=False))
    columns = [
        made[at].cast(own.type) if at in made else take(own, parents)
        for at, own in enumerate(table.columns)
    ]
    real = table if len(kept) == table.num_rows else take(table, kept)
    return pa.concat_tables([real, pa.Table.from_arrays(columns, schema=table.schema)])
