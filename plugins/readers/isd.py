"""NOAA's Integrated Surface Database, in its three forms."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from windbench import DataFile, Reader, ReadingSettings, Record

from ._columns import Conventions
from ._frames import read_frame
from ._layout import find_layout
from ._rows import Rows
from ._splitting import SPACES
from ._text import known_layout, read_text

_REFERENCE = "NOAA NCEI, Federal Climate Complex Data Documentation for Integrated Surface Data"
_SPEED, _DIRECTION = "mean wind speed (0.1 m/s)", "wind direction (deg) 0=calm"
_TEMPERATURE = "air temperature (0.1 degrees C)"
_LEGEND = {
    "WND": _SPEED,
    "WND direction": _DIRECTION,
    "OC1": "wind gust (0.1 m/s)",
    "TMP": _TEMPERATURE,
    "MA1": "station pressure",
}
# For each quantity: its column, and the pattern of its value and of that value's quality code.
_PACKED = {
    "WND": ("WND", r"^\d{3},?\w,?\w,?(\d{4}),?(\w)"),
    "WND direction": ("WND", r"^(\d{3}),?(\w)"),
    "OC1": ("OC1", r"^(\d{4}),?(\w)"),
    "TMP": ("TMP", r"^([-+]\d{4}),?(\w)"),
    "MA1": ("MA1", r"^\d{5},?\w,?(\d{5}),?(\w)"),
}
_ERRONEOUS = ("3", "7")
_PLACE = ("STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION")
_RAW_LINE = (
    r"^\d{4}(?P<STATION>\w{11})(?P<DATE>\d{12}).(?P<LATITUDE>[-+]\d{5})(?P<LONGITUDE>[-+]\d{6})"
    r".{5}(?P<ELEVATION>[-+]\d{4}).{9}(?P<WND>\d{3}\w\w\d{4}\w).{17}(?P<TMP>.{6})"
    r"(?:.*?OC1(?P<OC1>\d{4}\w))?"
)
_LITE_LINE = r"\d{4}( +\d\d){3}( +-?\d+){8} *"


class IsdReader(Reader):
    """NOAA ISD (Global Hourly), as CSV or in its fixed-width form."""

    name = "isd"
    reference = _REFERENCE

    def confidence(self, file: DataFile) -> float:
        first = "\n".join(file.lines[:20])
        is_csv = re.search(r"(?i)\bWND\b", first) and re.search(r"\d{3},\w,\w,\d{4},\w", first)
        return 0.9 if is_csv or re.match(_RAW_LINE, first) else 0.0

    def read(self, file: DataFile) -> list[Record]:
        import pandas as pd

        if re.match(_RAW_LINE, file.lines[0]):
            frame = pd.Series([*filter(str.strip, file.text().split("\n"))]).str.extract(_RAW_LINE)
            frame[["LATITUDE", "LONGITUDE"]] = frame[["LATITUDE", "LONGITUDE"]].astype(float) / 1000
            sound = frame["DATE"].notna()
            return _unpacked(frame[sound], {"malformed row": int((~sound).sum())}, file.settings)
        layout = find_layout(file.lines, file.settings.max_columns)
        names = [name.upper() for name in layout.names]
        wanted = {at: name for at, name in enumerate(names) if name in (*_PLACE, *_PACKED)}
        rows = Rows(file.blocks(), layout, dict.fromkeys(wanted, str))
        frame = pd.concat(rows, ignore_index=True).rename(columns=wanted)
        return _unpacked(frame, rows.dropped, file.settings)


def _unpacked(frame: Any, dropped: Mapping[str, int], settings: ReadingSettings) -> list[Record]:
    """Return the records of columns that pack values with their quality codes."""
    plain, notes = frame[[name for name in _PLACE if name in frame]].copy(), []
    for name, (column, pattern) in _PACKED.items():
        if column in frame:
            parts = frame[column].str.extract(pattern)
            erroneous = parts[1].isin(_ERRONEOUS)
            plain[name] = parts[0].astype(float).mask(erroneous)
            if erroneous.any() and column in ("WND", "OC1"):
                notes.append(
                    f"NOAA marks {erroneous.sum():,} values of {name} as erroneous. "
                    "They count as missing."
                )
    return read_frame(plain, settings, Conventions(_LEGEND, notes=notes), dropped=dropped)


class IsdLiteReader(Reader):
    """NOAA ISD-Lite: twelve columns without a header, in tenths."""

    name = "isd_lite"
    reference = "NOAA NCEI, Integrated Surface Data - Lite Format Documentation"

    def confidence(self, file: DataFile) -> float:
        lines = [line for line in file.lines[:5] if line.strip()]
        return 0.8 if lines and all(re.fullmatch(_LITE_LINE, line) for line in lines) else 0.0

    def read(self, file: DataFile) -> list[Record]:
        conventions = Conventions(
            {"field 5": _TEMPERATURE, "field 8": _DIRECTION, "field 9": _SPEED},
            time=[f"field {at + 1}" for at in range(4)],
        )
        layout = known_layout(file.lines, SPACES, 0)
        records = read_text(file.blocks(), layout, file.settings, conventions)
        # Only the file's name tells the station: 725300-94846-2018.
        station = re.match(r"\w{6}-\d{5}(?=-\d{4})", file.name)
        return [replace(record, site=station[0] if station else None) for record in records]
