"""Reads what the engine says of each row of a result."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ._offsets import Numbers, Offsets
from ._tables import Rows


@dataclass
class Origins:
    """The arrays are in the result's order."""

    sources: Rows
    """Each row's position in the input, or its parent's."""
    weights: Numbers
    classes: Rows | None
    """Each row's position among the summary's classes, or -1 if it is not for training."""
    offsets: Offsets | None
    order: Rows | None
    """If the rows are shuffled, the position that each had before."""


def read_streams(paths: list[str]) -> pa.Table:
    # Windows cannot remove a file that is mapped.
    opener = pa.OSFile if os.name == "nt" else pa.memory_map
    return pa.concat_tables(pa.ipc.open_stream(opener(path)).read_all() for path in paths)


def read_origins(reply: dict[str, Any]) -> Origins:
    table = read_streams(reply["origins"])
    arrays = {name: np.array(pc.list_flatten(table[name])) for name in table.column_names}
    if "classes" in reply:
        arrays["class"] = np.fromfile(reply["classes"], np.int32)
    order = np.argsort(arrays.pop("place")) if "place" in arrays else None
    if order is not None:
        arrays = {name: values[order] for name, values in arrays.items()}
    offsets = None
    if "offsets" in reply:
        count = len(reply["summary"]["classes"])
        offsets = Offsets(np.zeros((len(arrays["source"]), count)), np.zeros(count))
        for at, column in enumerate(reply["offsets"]):
            offsets.by_row[:, column["label"]] = arrays[f"offset{at}"]
            offsets.base[column["label"]] = column["baseLogit"]
    sources = arrays["source"].astype(np.int64)
    return Origins(sources, arrays["weight"], arrays.get("class"), offsets, order)
