"""Carries a table to the engine through a temporary folder, and its rows back."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from . import _engine
from ._labels import Labels
from ._result import Result
from ._tables import Rows, table_of

# The engine keeps a wider table sparse, if it comes as LIBSVM.
MOST_DENSE_COLUMNS = 1000
BATCH_BYTES = 4 * 2**20


@dataclass
class Resampling:
    summary: Result
    sources: Rows
    weights: NDArray[np.float64]
    new_table: Any
    """None where every row is a real one, so that the caller's own can be taken."""


def resample(X: Any, labels: Labels, options: dict[str, Any]) -> Resampling:
    through: Callable[..., Resampling] = (
        through_libsvm if sparse.issparse(X) and X.shape[1] > MOST_DENSE_COLUMNS else through_arrow
    )
    with TemporaryDirectory(prefix="evenkeel-") as folder:
        return through(Path(folder), X, labels, {**options, "provenance": True, "weights": True})


def through_arrow(folder: Path, X: Any, labels: Labels, options: dict[str, Any]) -> Resampling:
    table = table_of(X)
    width = table.arrow.num_columns
    label = (
        "y" + "_" * max(map(len, table.arrow.column_names))
        if "y" in table.arrow.column_names
        else "y"
    )
    sent = table.arrow.append_column(
        label, pa.DictionaryArray.from_arrays(labels.codes, labels.names)
    )
    source, target = folder / "X", folder / "resampled.arrows"
    with pa.OSFile(str(source), "wb") as file, pa.ipc.new_stream(file, sent.schema) as writer:
        writer.write_table(sent, max(1, sent.num_rows * BATCH_BYTES // max(1, sent.nbytes)))
    summary = _engine.run(
        "table", {**options, "label": label}, input=source, output=target, folder=folder
    )
    # Windows cannot remove a file that is mapped.
    with (pa.OSFile if os.name == "nt" else pa.memory_map)(str(target)) as file:
        rows = pa.ipc.open_stream(file).read_all()
    has_new = rows["_gap"].null_count < rows.num_rows
    return Resampling(
        summary,
        np.array(rows["_source_row"], np.int64),
        np.array(rows["_weight"]),
        table.restore(rows.select(range(width))) if has_new else None,
    )


def through_libsvm(folder: Path, X: Any, labels: Labels, options: dict[str, Any]) -> Resampling:
    source, target = folder / "X", folder / "resampled.libsvm"
    matrix = sparse.csr_matrix(X).sorted_indices()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    dump_svmlight_file(matrix, labels.codes, str(source), zero_based=False)
    # The file's labels are codes.
    codes = {name: code for code, name in enumerate(labels.names)}
    given = _engine.spelled(options)
    if "target" in given:
        options["target"] = {
            codes.get(name, f"{name!r}"): count for name, count in given["target"].items()
        }
    if "classes" in given:
        options["classes"] = [codes.get(name, f"{name!r}") for name in given["classes"]]
    summary = _engine.run(
        "resample", {**options, "format": "libsvm"}, input=source, output=target, folder=folder
    )
    for own in summary["classes"]:
        own["name"] = labels.names[int(own["name"])]

    origins = re.findall(rb"# _source_row=(\d+) _neighbor_row=(\d*)", target.read_bytes())
    sources = np.array([int(row) for row, _ in origins], np.int64)
    is_new = np.array([bool(neighbor) for _, neighbor in origins])
    new_table = None
    if is_new.any():
        read = load_svmlight_file(str(target), n_features=X.shape[1], zero_based=False)[0]
        # Text would cost real rows their last digit.
        both = sparse.vstack([matrix, read.astype(X.dtype)], format="csr")
        new_table = type(X)(both[np.where(is_new, X.shape[0] + np.arange(len(sources)), sources)])
    return Resampling(summary, sources, np.loadtxt(f"{target}.weight", ndmin=1), new_table)
