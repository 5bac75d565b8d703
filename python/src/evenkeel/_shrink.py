"""The two ways to get a Sample: from a table, or from a sample that was stored."""

from inspect import getdoc
from typing import Any, Unpack

import pyarrow.parquet as pq

from . import _engine
from ._files import with_report
from ._frames import ROW_NUMBER, numbered
from ._hand_over import sample_of
from ._inputs import is_copied, is_frame, location_of
from ._options import LOAD_OPTIONS_HELP, SHRINK_OPTIONS_HELP, LoadOptions, ShrinkOptions
from ._origins import read_origins
from ._progress import in_notebook
from ._result import Result
from ._sample import Sample
from ._scratch import scratch_folder


def shrink(data: Any, **options: Unpack[ShrinkOptions]) -> Sample:
    """Keeps every rare row, and as few of the common ones as boosted trees need.

    Examples
    --------
    >>> from lightgbm import LGBMClassifier
    >>> from evenkeel import shrink
    >>> small = shrink("payments.csv", label="class", ignore=["payment_id"])
    >>> small.X.shape
    (1056, 5)
    >>> model = small.fit(LGBMClassifier(verbose=-1))

    Parameters
    ----------
    data : path, s3:// URL, data frame, Polars LazyFrame, pyarrow Dataset, DuckDB relation or PyIceberg table
        A lazy table is streamed into the temporary folder, and never held in memory.
    """
    return run("shrink-for-training", data, dict(options), shows_report=in_notebook())


def load(path: Any, **options: Unpack[LoadOptions]) -> Sample:
    """Reads what `shrink` or `guided` wrote.

    Parquet and Arrow say how they were sampled, and need no options.

    Examples
    --------
    >>> from evenkeel import load, resample_file
    >>> _ = resample_file("payments.csv", "small.parquet", method="guided", ignore=["payment_id"])
    >>> load("small.parquet").X.shape
    (480, 5)

    Parameters
    ----------
    path : path or s3:// URL, of a file or a folder
    """
    return run("load", path, dict(options), shows_report=False)


def run(command: str, data: Any, options: dict[str, Any], shows_report: bool) -> Sample:
    if is_frame(data) and (options.get("where") or options.get("columns")):
        data, options["ignore"] = numbered(data), [*(options.get("ignore") or []), ROW_NUMBER]
    with scratch_folder() as folder:
        location = location_of(data, folder)
        if shows_report:
            options.setdefault("report", folder / "report.html")
        output = folder / "small.parquet"
        caller = _engine.Caller(copied=is_copied(data), inArrays=True)
        reply = _engine.run(command, options, caller, input=location, output=output, folder=folder)
        summary = with_report(Result(reply), options.get("report"))
        kept, origins = pq.read_table(output), read_origins(reply)
    return sample_of(data, kept, origins, reply, summary)


shrink.__doc__ = f"{getdoc(shrink)}\n{SHRINK_OPTIONS_HELP}"
load.__doc__ = f"{getdoc(load)}\n{LOAD_OPTIONS_HELP}"
