"""Turn the cells of a column into numbers."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from windbench import Array

from ._words import plain

UNREADABLE = math.inf
NO_DIRECTION = -math.inf

MISSING = frozenset({"", "NA", "N/A", "#N/A", "NaN", "NAN", "nan", "NULL", "null", "M", "MM", "-"})
"""The commonest words for a missing value, which the fast parser is told of."""
_MISSING = re.compile(
    r"[-–—/*?._#x ]*|n[./]?[adv]\.?|nan|nat|null?|none|nil|m{1,2}|miss\w*|no ?data|s/?d|mq|k\.?a\.?"
    r"|[-+]?inf\w*|#[\w/]+[!?]?|<na>|-?1\.#\w+|-nan|\\n"
)
_CALM = re.compile(r"calm[aeo]?|clm|c|(?:wind)?still?e?|kalm")
_VARIABLE = re.compile(r"vrb|var|v|variab\w+|variavel|veranderlijk|umlaufend")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:([., '])\d{3})+(?!\1)[.,]\d+")
_WITH_UNIT = re.compile(r"(.*\d)\s*(?:°[cf]?|deg|m/s|km/h|kph|mph|kts?|kn|knots|hpa|mb|in|s|\*)")

_POINTS = [
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
]
_POINT_WORDS = {
    "n": "north|norte|noord|nord",
    "s": "south|sued|sud|sur|sul|zuid|z",
    "w": "ouest|oeste|west",
    "e": "east|leste|este|est|oost|ost|l",
}


def number(cell: str) -> float:
    """Return a cell's number: NaN if it is marked as missing, and infinite if it is other text."""
    text = plain(cell).strip().strip("\"'=").strip()
    if with_unit := _WITH_UNIT.fullmatch(text):
        text = with_unit[1]
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return math.nan if _MISSING.fullmatch(text) else UNREADABLE


def speed(cell: str) -> float:
    """Return a cell's number, which is 0 for a word that means calm."""
    value = number(cell)
    return 0.0 if value == UNREADABLE and _CALM.fullmatch(plain(cell).strip()) else value


def compass_point(cell: str) -> str | None:
    """Return a compass point in English letters, but for "o", which languages use differently."""
    text = re.sub(r"[\s_-]", "", plain(cell))
    if len(text) > 20 or not text.isalpha():
        return None
    for letter, words in _POINT_WORDS.items():
        text = re.sub(words, letter, text)
    return text if {text.replace("o", "e"), text.replace("o", "w")} & {*_POINTS} else None


def bearing(point: str) -> float:
    """Return an English compass point in degrees."""
    return _POINTS.index(point) * 22.5 if point in _POINTS else UNREADABLE


def means_no_direction(cell: str) -> bool:
    """Return whether a cell says that the wind is calm or variable."""
    text = plain(cell).strip()
    return bool(_CALM.fullmatch(text) or _VARIABLE.fullmatch(text))


@lru_cache(maxsize=4096)
def is_wind_word(cell: str) -> bool:
    """Return whether a cell is a compass point, or a word for calm or variable."""
    return bool(means_no_direction(cell) or compass_point(cell))


def converted(cells: Any, convert: Callable[[str], float] = number) -> Array:
    """Return a pandas column as floats. Text is converted once for each distinct cell."""
    if cells.dtype.kind in "fiu":
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values
    codes, distinct = cells.factorize()
    return np.array([*(convert(str(cell)) for cell in distinct.tolist()), np.nan])[codes]
