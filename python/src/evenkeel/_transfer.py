"""Carries a table to the engine through a temporary folder, and its rows back."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from . import _engine
from ._labels import Labels
from ._result import Result
from ._scratch import scratch_folder
from ._spelling import spelled
from ._tables import Rows, names_of, renumbered, table_of, take

# The engine keeps a wider table sparse, if it comes as LIBSVM.
MAX_DENSE_COLUMNS = 1000
BLOCK_BYTES = 4 * 2**20
EXCERPT_CELLS = 2**15
MIN_EXCERPT_ROWS = 64
CLASS_GROUPS = ("all", "majority", "not-majority", "not-minority")


@dataclass
class Resampling:
    summary: Result
    sources: Rows
    weights: NDArray[np.float64]
    new_table: Any
    """None where every row is a real one, so that the caller's own can be taken."""
    offsets: NDArray[np.float64] | None
    """With more than two classes, a column for each, in the summary's order."""


def resample(X: Any, labels: Labels, options: dict[str, Any], *, unrounded: bool) -> Resampling:
    options = {**options, "weights": True}
    needs = _engine.ask("needs", options, names=names_of(X))
    with scratch_folder() as folder:
        if is_wide_and_sparse(X) and (needs["columns"] or not needs["copies"]):
            return through_libsvm(folder, X, labels, options)
        return through_arrow(folder, X, labels, options, needs, unrounded=unrounded)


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


def read_streams(paths: list[str]) -> pa.Table:
    # Windows cannot remove a file that is mapped.
    opener = pa.OSFile if os.name == "nt" else pa.memory_map
    return pa.concat_tables(pa.ipc.open_stream(opener(path)).read_all() for path in paths)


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
    reply = _engine.run("table", {**options, "label": label}, file=file, folder=folder)

    origins = read_streams(reply["origins"])
    lists = {name: np.array(pc.list_flatten(origins[name])) for name in origins.column_names}
    sources = lists["source"].astype(np.int64)
    order = np.argsort(lists["place"]) if "place" in lists else slice(None)
    new_table = None
    if reply["newRows"] and table and not needs["copies"]:
        rows = with_new_rows(table.arrow, read_streams(reply["newRows"]), columns, sources)
        new_table = table.restore(take(rows, order) if isinstance(order, np.ndarray) else rows)
    elif reply["newRows"]:
        new_table = renumbered(take(X, sources[order]))
    by_class = [values[order] for name, values in lists.items() if name.startswith("offset")]
    offsets = np.column_stack(by_class) if by_class else None
    return Resampling(Result(reply), sources[order], lists["weight"][order], new_table, offsets)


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


def through_libsvm(folder: Path, X: Any, labels: Labels, options: dict[str, Any]) -> Resampling:
    source, target = folder / "X", folder / "resampled.libsvm"
    matrix = sparse.csr_matrix(X).sorted_indices()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    dump_svmlight_file(matrix, labels.codes, str(source), zero_based=False)
    # The file's labels are codes.
    codes = {name: code for code, name in enumerate(labels.names)}
    given = spelled(options)
    if "target" in given:
        options["target"] = {
            codes.get(name, f"{name!r}"): count for name, count in given["target"].items()
        }
    if "classes" in given:
        known: dict[str, str | int] = {**{name: name for name in CLASS_GROUPS}, **codes}
        options["classes"] = [known.get(name, f"{name!r}") for name in given["classes"]]
    flags = {**options, "format": "libsvm", "provenance": True}
    reply = _engine.run("resample", flags, input=source, output=target, folder=folder)
    offsets = read_offsets(reply["summary"])
    name_classes(reply["summary"], labels.names)
    summary = Result(reply)

    origins = re.findall(rb"# _source_row=(\d+) _neighbor_row=(\d*)", target.read_bytes())
    sources = np.array([int(row) for row, _ in origins], np.int64)
    is_new = np.array([bool(neighbor) for _, neighbor in origins])
    new_table = None
    if is_new.any():
        read = load_svmlight_file(str(target), n_features=X.shape[1], zero_based=False)[0]
        # Going through text would lose the last digit of real rows' values.
        both = sparse.vstack([matrix, read.astype(X.dtype)], format="csr")
        new_table = type(X)(both[np.where(is_new, X.shape[0] + np.arange(len(sources)), sources)])
    weights = np.loadtxt(summary.get("rowWeightFile") or summary["weightFile"], ndmin=1)
    return Resampling(summary, sources, weights, new_table, offsets)


def read_offsets(summary: dict[str, Any]) -> NDArray[np.float64] | None:
    """From LIBSVM's starting scores, which include the base and follow the labels' codes."""
    if "initFile" not in summary:
        return None
    scores, base = np.loadtxt(summary["initFile"], ndmin=2), summary["baseLogit"]
    if not isinstance(base, dict):
        return scores - float(base)
    codes = [each["name"] for each in summary["classes"]]
    return np.column_stack([scores[:, int(code)] - base[code] for code in codes])


def name_classes(summary: dict[str, Any], names: Sequence[str]) -> None:
    """Puts each class's name in place of its code."""
    for each in summary["classes"]:
        each["name"] = names[int(each["name"])]
    if "offsetClass" in summary:
        summary["offsetClass"] = names[int(summary["offsetClass"])]
    elif "baseLogit" in summary:
        summary["baseLogit"] = {
            names[int(code)]: base for code, base in summary["baseLogit"].items()
        }
