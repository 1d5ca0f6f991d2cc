"""Turn a column's numbers into a channel: missing codes out, and units converted."""

from collections.abc import Mapping, Sequence

import numpy as np

from windbench import Array, Channel, Note, ReadingSettings

from .._language import cells
from .._language.cells import NO_DIRECTION, UNREADABLE
from .._language.compass import bearings_of
from .._language.meaning import SIGNED, SPEEDS, Meaning
from .air import to_kelvin, to_pascals
from .columns import Column
from .speed_units import UnitFinder

_HIGH_CODES = (999, 999.9, 999.99, 9998, 9999, 9999.9, 9999.99, 6999, 7999, 32767, 99999, 999999)
_LOW_CODES = (-9, -9.9, -9.99, -99, -99.9, -99.99, -888, -8888, -1000, -32768)
_CODES_IF_APART = (99, 99.9, 99.99)
_FILL_VALUE = 1e19
_ROWS_TO_JUDGE, _FEWEST_FALLS = 2000, 50
_VARIABLE_CODES = {"deg": (990,), "tens": (88, 99), "rad": ()}


class Compass:
    """Reads directions that may be compass points.

    The points are held as negative codes until the whole column has shown its language.
    """

    _FIRST_CODE = -1e7

    def __init__(self) -> None:
        self._held: dict[str, int] = {}

    def __call__(self, cell: str) -> float:
        """Return a cell's number, or the code of its compass point."""
        if point := cells.compass_point(cell):
            return self._FIRST_CODE - self._held.setdefault(point, len(self._held))
        return NO_DIRECTION if cells.means_no_direction(cell) else cells.number(cell)

    def settle(self, values: Array, name: str) -> None:
        """Replace the held codes by bearings, in place."""
        for (point, at), bearing in zip(
            self._held.items(), bearings_of([*self._held], repr(name)), strict=True
        ):
            # "V" is west in Swedish, and elsewhere variable.
            other = NO_DIRECTION if cells.means_no_direction(point) else UNREADABLE
            values[values == self._FIRST_CODE - at] = other if bearing is None else bearing


def channels_of(
    chosen: Mapping[Column, Meaning],
    values: Mapping[Column, Array],
    finder: UnitFinder,
    notes: list[str],
) -> tuple[dict[Column, Channel], dict[str, str]]:
    """Return a channel for each column, and what was decided of it. The values change in place."""
    settings = finder.settings
    codes = [*finder.preamble.missing_codes, *settings.missing]
    for column, meaning in chosen.items():
        _blank_codes(values[column], meaning, codes)
    speeds = {column: meaning for column, meaning in chosen.items() if meaning.quantity in SPEEDS}
    units = finder.units(speeds, values, notes)
    channels, decisions = {}, {}
    for column, meaning in chosen.items():
        assert meaning.quantity is not None
        own, in_unit = values[column], ""
        if meaning.quantity == "direction":
            in_unit = _to_degrees(column.name, own, meaning, settings, notes)
        elif meaning.quantity == "temperature":
            named, mph = bool(settings.temperature), any(u.is_by_us_custom for u in units.values())
            in_unit = (
                f"; {to_kelvin(column.name, own, meaning, notes, named=named, beside_mph=mph)}"
            )
        elif meaning.quantity == "pressure":
            in_unit = f"; {to_pascals(column.name, own, meaning, notes, finder.elevation)}"
        else:
            unit = units[column]
            notes += _doubts_of_sums(column.name, own) if meaning.quantity == "speed" else []
            in_unit = f"; in {unit}, {unit.basis}"
            if (factor := settings.speed_factor(unit.name, unit.scale)) != 1:
                own *= factor
        decisions[column.name] = f"{_what(meaning)}, by {meaning.basis}{in_unit}"
        channels[column] = Channel(
            column.name,
            meaning.quantity,
            own,
            meaning.height,
            meaning.statistic,
            position=column.index + 1,
            averaging_seconds=meaning.averaging_time,
            column=column.heading or None,
        )
    return channels, decisions


def _doubts_of_sums(name: str, speeds: Array) -> list[str]:
    """Return a warning if the values climb and start again, as running sums of speeds do."""
    some = speeds[:_ROWS_TO_JUDGE]
    if np.count_nonzero(some[1:] < some[:-1]) > len(some) // 3:
        return []  # Real wind falls about as often as it rises.
    some = some[np.isfinite(some)]
    rises, falls = np.count_nonzero(some[1:] > some[:-1]), np.count_nonzero(some[1:] < some[:-1])
    if falls < _FEWEST_FALLS or rises < 2.5 * falls:
        return []
    text = (
        f"{name} rises in {rises / (rises + falls):.0%} of its changes, as no wind does. If it is "
        "a running sum, the results mean nothing: give its differences instead."
    )
    return [Note(text, "no record", "high")]


def _what(meaning: Meaning) -> str:
    if meaning.quantity == "speed":
        return {"mean": "mean speed", "gust": "gust", "maximum": "highest mean"}[meaning.statistic]
    return f"{meaning.quantity} wind" if meaning.quantity in SPEEDS else str(meaning.quantity)


def _blank_codes(values: Array, meaning: Meaning, declared: Sequence[float]) -> None:
    """Blank the codes for a missing value: those that are declared, and the usual ones."""
    if declared:
        values[np.isin(values, declared)] = np.nan
    if not len(values):
        return
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    signed = meaning.quantity in SIGNED
    if low < 0:
        rows = np.flatnonzero(values < (-98 if signed else 0))
        codes = [*_LOW_CODES, *(-code for code in _HIGH_CODES)]
        if meaning.quantity == "direction":
            # Where directions run from -180°, -99 is one of them.
            wraps = len(np.unique(values[values < 0])) > 3
            rows = np.flatnonzero(values < (-180 if wraps else 0))
        huge = np.isfinite(values[rows]) & (values[rows] < -_FILL_VALUE)
        values[rows[np.isin(values[rows].round(2), codes) | huge]] = np.nan
    if high >= _HIGH_CODES[0] and meaning.quantity != "pressure":
        rows = np.flatnonzero(values >= _HIGH_CODES[0])
        huge = np.isfinite(values[rows]) & (values[rows] > _FILL_VALUE)
        values[rows[np.isin(values[rows].round(2), _HIGH_CODES) | huge]] = np.nan
    if high >= 99 and meaning.quantity in (*SPEEDS, "temperature"):
        # 99 km/h is a real gust, unless nothing else comes near it.
        rows = np.flatnonzero((values > 70) & (values < 130))
        if np.isin(values[rows].round(2), _CODES_IF_APART).all():
            values[rows] = np.nan


def _to_degrees(
    name: str, values: Array, meaning: Meaning, settings: ReadingSettings, notes: list[str]
) -> str:
    """Convert directions in place, and return their unit in words for the user."""
    unit = settings.direction_units or meaning.angle_unit
    if unit is None and _are_tens(values):
        unit = "tens"
        notes.append(
            Note(
                f"{name} holds whole numbers up to 36, and was read in tens of degrees. "
                "--direction-units sets another unit.",
                "direction unit",
            )
        )
    unit = unit or "deg"
    zero_is_calm = meaning.zero_is_calm or (unit == "tens" and (values == 36).any())
    for code in (*_VARIABLE_CODES[unit], *([0] if zero_is_calm else [])):
        values[values == code] = NO_DIRECTION
    if (factor := settings.direction_factor(unit) * meaning.scale) != 1:
        values *= factor
    if unit == "rad":
        values[(values > 360) & (values < 360.3)] = 360  # 2π, rounded up
    if len(values) and np.fmin.reduce(values) < 0:
        negative = (values < 0) & (values >= -180.3)
        if len(np.unique(values[negative])) > 3 and not ((values > 180.3) & (values <= 360)).any():
            values[negative] += 360
            notes.append(
                Note(
                    f"{name} runs from -180° to 180°. 360° was added to the negative values.",
                    "directions wrapped",
                    "low",
                )
            )
    if meaning.towards:
        sound = (values >= 0) & (values <= 360)
        values[sound] = (values[sound] + 180) % 360
        notes.append(
            Note(
                f"{name} says where the wind goes, and was turned by 180°.",
                "directions turned",
                "low",
            )
        )
    return {"deg": "", "rad": "; in radians", "tens": "; in tens of degrees"}[unit]


def _are_tens(values: Array) -> bool:
    """Return whether directions are WMO's code: 1 to 36, with 0 for calm and 99 for variable."""
    if not len(values) or np.fmax.reduce(values) > max(_VARIABLE_CODES["tens"]):
        return False
    distinct = np.unique(values[np.isfinite(values)])
    coded = np.isin(distinct, _VARIABLE_CODES["tens"])
    angles = distinct[~coded]
    if len(angles) < 5 or not np.isin(angles, np.arange(37)).all():
        return False
    # A code of 16 or 32 points never passes 32.
    return bool(angles.max() > 32 if len(angles) > 12 else coded.any())
