"""Keep users' text as text, in terminals and in spreadsheets."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Return the text without characters that would drive a terminal."""
    return _CONTROLS.sub("\ufffd", text)


def _inert(value: Any) -> Any:
    starts_formula = isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{value}" if starts_formula else value


def to_csv(frame: pd.DataFrame) -> str:
    """Return CSV in which no text can start a spreadsheet formula."""
    texts = [name for name, dtype in frame.dtypes.items() if dtype.kind in "OT"]
    safe = frame.assign(**{name: frame[name].map(_inert) for name in texts})
    return safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n")
