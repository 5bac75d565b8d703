from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

SCORES = ["averagePrecision", "rocAuc", "gmean", "f1", "logLoss", "predictedOverTrue", "rows"]


class Result(Mapping[str, Any]):
    """A job's summary, with the fields that `--json` prints. It prints as the command does.

    Examples
    --------
    >>> from evenkeel import resample_file
    >>> result = resample_file("payments.csv", "balanced.csv")
    >>> result["rows"], result.table[1]["after"]
    (3000, 2904)
    """

    def __init__(self, reply: dict[str, Any]) -> None:
        self._summary: dict[str, Any] = reply["summary"]
        self._text: str = reply["text"]
        self._remarks: list[str] = reply["remarks"]
        self._by_later_class: list[dict[str, Any]] | None = reply.get("byLaterClass")
        self.report: str | None = None
        """The report's HTML, where one was written on this machine."""

    def __getitem__(self, field: str) -> Any:
        return self._summary[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self._summary)

    def __len__(self) -> int:
        return len(self._summary)

    def __repr__(self) -> str:
        return self._text

    @property
    def table(self) -> list[dict[str, Any]]:
        """The counts of each class, or a comparison's scores. A data frame takes it as it is."""
        if "classifiers" not in self:
            return list(self["classes"])
        return [
            {"classifier": own["classifier"], **{name: row[name] for name in ("method", *SCORES)}}
            for own in self["classifiers"]
            for row in own["results"]
        ]

    def _name_later_class(self, position: int) -> None:
        """Shows the advice on offsets for this class, which a learner sorts last."""
        if self._by_later_class:
            shown = self._by_later_class[position]
            self._text, self._remarks = shown["text"], shown["remarks"]

    def _repr_html_(self) -> str:
        rows = [
            html_row("th", self.table[0]),
            *(html_row("td", row.values()) for row in self.table),
        ]
        words = "".join(f"<p>{escape(line)}</p>" for line in self._remarks)
        page = (
            f'<iframe sandbox width="100%" height="700" srcdoc="{escape(self.report)}"></iframe>'
            if self.report
            else ""
        )
        return f"<table>{''.join(rows)}</table>{words}{page}"


def html_row(tag: str, cells: Any) -> str:
    texts = (f"{cell:.4f}" if isinstance(cell, float) else escape(str(cell)) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"
