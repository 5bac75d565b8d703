from dataclasses import dataclass
from typing import Any

from ._origins import Origins
from ._result import Result


@dataclass
class Resampling:
    summary: Result
    origins: Origins
    new_table: Any
    """None where every row is a real one, so that the caller's own can be taken."""
