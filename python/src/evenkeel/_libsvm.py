"""Carries a wide sparse matrix to the engine as LIBSVM, which keeps it sparse there."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from . import _engine
from ._labels import Labels
from ._offsets import Offsets
from ._origins import Origins
from ._resampling import Resampling
from ._result import Result
from ._spelling import spelled

CLASS_GROUPS = ("all", "majority", "not-majority", "not-minority")


def through_libsvm(
    folder: Path, X: Any, labels: Labels, options: dict[str, Any], caller: _engine.Caller
) -> Resampling:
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
    known_as = caller.get("classes", {})
    names = {
        str(code): known_as.get(name, json.dumps(name, ensure_ascii=False))
        for name, code in codes.items()
    }
    caller = {**caller, "classes": names}
    reply = _engine.run("resample", flags, caller, input=source, output=target, folder=folder)
    offsets = read_offsets(reply["summary"])
    # The offsets follow the labels' codes, so the advice must too.
    if "byLaterClass" in reply and reply["summary"]["classes"][0]["name"] != "0":
        reply["byLaterClass"].reverse()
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
    classes = labels.codes[sources].astype(np.int64) if offsets else None
    return Resampling(summary, Origins(sources, weights, classes, offsets, None), new_table)


def read_offsets(summary: dict[str, Any]) -> Offsets | None:
    """From LIBSVM's starting scores, which include the base and follow the labels' codes."""
    if "initFile" not in summary:
        return None
    scores, base = np.loadtxt(summary["initFile"], ndmin=2), summary["baseLogit"]
    if isinstance(base, dict):
        base = np.array([base[code] for code in sorted(base, key=int)])
    else:
        scores, base = np.column_stack([np.zeros(len(scores)), scores]), np.array([0, base])
    return Offsets(scores - base, base)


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
