"""Any table as something that the engine can open."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from . import errors
from ._tables import is_from, table_of

# Small groups bound the writer's memory.
GROUP_ROWS = 2**16
SLICE_CELLS = 2**25
# The file is read once or twice and then removed, so speed counts for more than size.
COMPRESSION = "snappy"
INTERVAL = np.dtype([("months", "i4"), ("days", "i4"), ("nanoseconds", "i8")])


def is_frame(data: object) -> bool:
    return isinstance(data, pa.Table | pa.RecordBatch) or any(
        is_from(data, module, "DataFrame") for module in ("pandas", "polars")
    )


def is_lazy(data: object) -> bool:
    return (
        isinstance(data, pa.RecordBatchReader)
        or is_from(data, "polars", "LazyFrame")
        or is_from(data, "pyarrow.dataset", "Dataset", "Scanner")
        or is_from(data, "duckdb", "DuckDBPyRelation")
    )


def is_copied(data: object) -> bool:
    return is_frame(data) or is_lazy(data)


def path_of(data: Any) -> Any:
    """A PyIceberg table is read in place, from the metadata that its catalog names."""
    if not is_from(data, "pyiceberg.table", "Table"):
        return data
    return re.sub(r"^s3[an]:", "s3:", re.sub(r"^file:(//)?", "", data.metadata_location))


def location_of(data: Any, folder: Path) -> Any:
    """A path stays as it is. A table is written into the folder, and a lazy one batch by batch."""
    data = path_of(data)
    paths = data if isinstance(data, list | tuple) else [data]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return data
    if not is_copied(data):
        raise errors.InvalidOptionError(
            "The table must be a path, an s3:// URL, a data frame, a Polars LazyFrame, a pyarrow"
            f" Dataset, a DuckDB relation or a PyIceberg table, and is a {type(data).__name__}."
        )
    path = folder / "table.parquet"
    if is_frame(data):
        pq.write_table(table_of(data).arrow, path, GROUP_ROWS, compression=COMPRESSION)
    elif is_from(data, "polars", "LazyFrame"):
        return sink(data, path)
    else:
        write_batches(data, path)
    pa.default_memory_pool().release_unused()
    return path


def sink(frame: Any, path: Path) -> Path:
    """Polars decodes several whole row groups at once, unless it is asked for a slice at a time."""
    options = {"compression": COMPRESSION, "row_group_size": GROUP_ROWS}
    step = max(1, SLICE_CELLS // max(1, len(frame.collect_schema())))
    rows = frame.select(sys.modules["polars"].len()).collect().item() if seeks(frame) else 0
    if rows <= step:
        frame.sink_parquet(path, **options)
        return path
    parts = path.with_suffix("")
    parts.mkdir()
    for start in range(0, rows, step):
        frame.slice(start, step).sink_parquet(parts / f"{start:015}.parquet", **options)
    return parts


def seeks(frame: Any) -> bool:
    """Whether a slice costs only its own rows. Under a filter or a sort, each would repeat the query."""
    plan = frame.slice(7919, 13).explain()
    return "Parquet SCAN" in plan and "SLICE: Positive { offset: 7919, len: 13 }" in plan


def write_batches(data: Any, path: Path) -> None:
    if is_from(data, "pyarrow.dataset", "Dataset"):
        # By default it reads far ahead of a slow writer.
        data = data.scanner(batch_size=GROUP_ROWS, batch_readahead=1, fragment_readahead=1)
    elif is_from(data, "duckdb", "DuckDBPyRelation"):
        # Its own writer holds the whole result, to keep the rows in order.
        data = (getattr(data, "to_arrow_reader", None) or data.fetch_arrow_reader)(GROUP_ROWS)
    reader = data if isinstance(data, pa.RecordBatchReader) else data.to_reader()
    empty = pa.RecordBatch.from_pylist([], reader.schema)
    with pq.ParquetWriter(path, with_durations(empty).schema, compression=COMPRESSION) as writer:
        for batch in reader:
            writer.write_batch(with_durations(batch))


def with_durations(batch: pa.RecordBatch) -> pa.RecordBatch:
    """pyarrow writes no intervals to Parquet. A month counts as 30 days, as it does in DuckDB."""
    for at, column in enumerate(batch.columns):
        if pa.types.is_interval(column.type):
            parts = np.frombuffer(
                column.buffers()[1] or b"", INTERVAL, len(column), 16 * column.offset
            )
            days = 30 * parts["months"].astype(np.int64) + parts["days"]
            durations = pa.array(
                86_400 * 10**6 * days + parts["nanoseconds"] // 1000,
                pa.duration("us"),
                mask=np.asarray(column.is_null()),
            )
            batch = batch.set_column(at, batch.schema.names[at], durations)
    return batch
