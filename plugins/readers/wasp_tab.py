"""WAsP's observed wind climate."""

import re

import numpy as np

from windbench import DataFile, FrequencyTable, InputError, Reader, Record

from ._cells import number
from ._preamble import Place

_HEADER_LINES = 4
_MOST_SECTORS = 360


def _numbers(line: str) -> list[float]:
    # A comma is a decimal sign only where something else sets the cells apart.
    gap = r"[\s;]+" if re.search(r"\d[\s;]+[-\d]", line) else r"[\s;,]+"
    return [number(cell) for cell in re.split(gap, line.strip(" \t;,")) if cell]


class WaspTabReader(Reader):
    """WAsP .tab: sector frequencies, and speed frequencies by upper bin edge in each sector."""

    name = "wasp_tab"
    reference = "DTU Wind Energy, WAsP help: Observed wind climate file (*.tab)"

    def confidence(self, file: DataFile) -> float:
        if len(file.lines) <= _HEADER_LINES:
            return 0.0
        place, about, shares, first = map(_numbers, file.lines[1 : _HEADER_LINES + 1])
        shaped = len(place) >= 3 and 3 <= len(about) <= 4 and 1 <= about[0] <= _MOST_SECTORS
        fits = shaped and len(shares) == about[0] == len(first) - 1
        if fits or (shaped and file.name.lower().endswith(".tab") and len(first) > len(about)):
            return 0.9 if np.isfinite(about).all() else 0.0
        return 0.0

    def read(self, file: DataFile) -> list[Record]:
        lines = file.text().split("\n")
        place, (sectors, speed_factor, offset, *_) = _numbers(lines[1]), _numbers(lines[2])
        shares, *rows = (
            _row(line, at, int(sectors) + (at > _HEADER_LINES))
            for at, line in enumerate(lines, 1)
            if at >= _HEADER_LINES and line.strip(" \t;,")
        )
        table = np.array(rows)
        totals = table[:, 1:].sum(axis=0)
        _check_totals(totals, np.array(shares))
        known = Place.of(str(place[0]), str(place[1]), height=str(place[2]))
        frequencies = FrequencyTable(
            table[:, 1:] * shares / np.where(totals > 0, totals, 1),
            np.append(0, table[:, 0]) * speed_factor * file.settings.speed_factor(),
            offset + np.arange(sectors) * 360 / sectors if sectors > 1 else None,
            known.height,
        )
        return [Record(latitude=known.latitude, longitude=known.longitude, table=frequencies)]


def _row(line: str, at: int, width: int) -> list[float]:
    values = _numbers(line)
    if len(values) != width or not np.isfinite(values).all():
        raise InputError(
            f"Line {at} should hold {width} numbers, but is {line.strip()[:40]!r}. "
            "The .tab file is damaged or cut short."
        )
    return values


def _check_totals(totals: np.ndarray, shares: np.ndarray) -> None:
    """Refuse per-mille columns that lack their last rows, as scaling up would hide the loss."""
    used = totals[shares > 0]
    if len(used) > 1 and used.max() < 1010 and 0.5 * used.max() < used.min() < 0.97 * used.max():
        raise InputError(
            f"A sector's frequencies add up to {used.min():.0f}, not to 1000. "
            "The .tab file is damaged or cut short."
        )
