from collections.abc import Sequence
from inspect import getdoc
from pathlib import Path
from typing import Any, Unpack

from . import _engine
from ._inputs import is_copied, location_of, path_of
from ._options import (
    EVALUATE_OPTIONS_HELP,
    RESAMPLE_OPTIONS_HELP,
    SHRINK_FILE_OPTIONS_HELP,
    EvaluateOptions,
    Location,
    ResampleOptions,
    ShrinkFileOptions,
)
from ._progress import in_notebook
from ._result import Result
from ._scratch import scratch_folder

CLOUD_HELP = """
Parameters
----------
input : str | PathLike, or a sequence of them
    a file, a folder of parts, a glob or an s3:// URL. A PyIceberg table serves too
cloud : bool | str, default False
    run on the stack named Evenkeel, or on the stack of this name
"""


def resample_file(
    input: Location | Sequence[Location],
    output: Location,
    *,
    cloud: bool | str = False,
    **options: Unpack[ResampleOptions],
) -> Result:
    """Rebalances one table into another, of any size, and returns what was done.

    Examples
    --------
    >>> from evenkeel import resample_file
    >>> summary = resample_file("payments.csv", "small.parquet", label="class", method="guided")
    >>> [(row["name"], row["after"]) for row in summary["classes"]]
    [('genuine', 384), ('fraud', 96)]
    """
    return write("resample", input, output, {**options, "cloud": cloud})


def shrink_file(
    input: Location | Sequence[Location],
    output: Location,
    *,
    cloud: bool | str = False,
    **options: Unpack[ShrinkFileOptions],
) -> Result:
    """Shrinks one table into another, or keeps a folder up to date, and returns what was done. `load` opens the output.

    Examples
    --------
    >>> from evenkeel import load, shrink_file
    >>> _ = shrink_file("payments.csv", "shrunk.parquet", label="class", ignore=["payment_id"])
    >>> load("shrunk.parquet").X.shape
    (1056, 5)
    """
    return write("shrink", input, output, {**options, "cloud": cloud})


def write(command: str, input: Any, output: Location, options: dict[str, Any]) -> Result:
    reply = _engine.run(command, options, {}, input=path_of(input), output=output)
    return with_report(Result(reply), options.get("report"))


def evaluate(
    input: Any,
    *,
    cloud: bool | str = False,
    **options: Unpack[EvaluateOptions],
) -> Result:
    """Compares methods by the classifier that is trained after each. In a notebook, the result shows the report.

    Beside files, it takes the tables that `shrink` does.

    Examples
    --------
    >>> from evenkeel import evaluate
    >>> scores = evaluate("payments.csv", methods=["rus", "smote"], classifier="tree", curve=False)
    >>> [row["method"] for row in scores.table]
    ['none', 'none (tuned threshold)', 'rus', 'smote']
    """
    with scratch_folder() as folder:
        location = location_of(input, folder)
        report = options.get("report", folder / "report.html" if in_notebook() else None)
        reply = _engine.run(
            "evaluate",
            {**options, "report": report, "cloud": cloud},
            {"copied": is_copied(input)},
            input=location,
            folder=folder,
        )
        return with_report(Result(reply), report)


def with_report(result: Result, report: Location | None) -> Result:
    if report and not str(report).startswith("s3://"):
        result.report = Path(report).expanduser().read_text(encoding="utf-8")
    return result


resample_file.__doc__ = f"{getdoc(resample_file)}\n{CLOUD_HELP}{RESAMPLE_OPTIONS_HELP}"
shrink_file.__doc__ = f"{getdoc(shrink_file)}\n{CLOUD_HELP}{SHRINK_FILE_OPTIONS_HELP}"
evaluate.__doc__ = f"{getdoc(evaluate)}\n{CLOUD_HELP}{EVALUATE_OPTIONS_HELP}"
