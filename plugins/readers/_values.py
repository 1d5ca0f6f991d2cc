"""Turn a column's numbers into a channel: missing codes out, and units converted."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from windbench import Array, Channel, InputError, ReadingSettings

from . import _cells as cells
from ._cells import NO_DIRECTION
from ._meaning import Meaning
from ._units import is_fahrenheit
from ._words import plain

_HIGH_CODES = (999, 999.9, 999.99, 9998, 9999, 9999.9, 9999.99, 6999, 7999, 32767, 99999, 999999)
_LOW_CODES = (-9, -9.9, -9.99, -99, -99.9, -99.99, -888, -8888, -1000, -32768)
_CODES_IF_APART = (99, 99.9, 99.99)
_FILL_VALUE = 1e19
_VARIABLE_CODES = {"deg": (990,), "tens": (88, 99), "rad": ()}
_ZERO_IS_CALM = re.compile(r"\b0 ?[=:] ?(calm|windstil)")
_IMPLAUSIBLE_MEDIAN = 28.0
_PASCALS = {
    "hPa": 100.0,
    "Pa": 1.0,
    "kPa": 1000.0,
    "atm": 101_325.0,
    "inHg": 3386.389,
    "daPa": 10.0,
}
_MILLIMETRE_OF_MERCURY = 133.322


class Compass:
    """Reads directions that may be compass points.

    "O" is east in German and Dutch, and west in French, Spanish and Portuguese. Points with that
    letter are held as negative codes until the whole column has shown which other letters it uses.
    """

    _FIRST_CODE = -1e6

    def __init__(self) -> None:
        self._letters: set[str] = set()
        self._held: list[str] = []

    def __call__(self, cell: str) -> float:
        """Return a cell's number or bearing."""
        if cells.means_no_direction(cell):
            return NO_DIRECTION
        point = cells.compass_point(cell)
        if point is None:
            return cells.number(cell)
        self._letters |= set(point)
        if "o" not in point:
            return cells.bearing(point)
        if point not in self._held:
            self._held.append(point)
        return self._FIRST_CODE - self._held.index(point)

    def settle(self, values: Array, name: str) -> None:
        """Replace the held codes by bearings, in place."""
        sides = {"e", "w"} - self._letters
        if self._held and len(sides) != 1:
            raise InputError(
                f"The compass points in {name!r} are ambiguous: O may be east (Ost) or west "
                "(Oeste). Write them in degrees, or choose another column with --direction."
            )
        for at, point in enumerate(self._held):
            values[values == self._FIRST_CODE - at] = cells.bearing(point.replace("o", min(sides)))


def channel_of(
    name: str,
    values: Array,
    meaning: Meaning,
    settings: ReadingSettings,
    notes: list[str],
    *,
    text: str = "",
    missing: Sequence[float] = (),
    **details: Any,
) -> Channel:
    """Return the channel of a column whose values may be changed in place.

    `text` is all that the file says of the column, and `details` go to the channel as they are.
    """
    assert meaning.quantity is not None
    if codes := [*missing, *settings.missing]:
        values[np.isin(values, codes)] = np.nan
    _blank_usual_codes(values, meaning)
    if meaning.quantity == "direction":
        _to_degrees(name, values, meaning, settings, plain(text), notes)
    elif meaning.quantity == "temperature":
        _to_kelvin(values, meaning, text, named=bool(settings.temperature))
    elif meaning.quantity == "pressure":
        _to_pascals(values, text)
    else:
        _to_metres_per_second(name, values, meaning, settings)
    return Channel(
        name,
        meaning.quantity,
        values,
        meaning.height,
        meaning.statistic,
        averaging_seconds=meaning.averaging_time,
        **details,
    )


def assumed_unit_note(names: Sequence[str]) -> str:
    """Return the sentence for speeds that were read in m/s for want of a unit."""
    shown = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"The file gives no unit for {shown}: m/s was assumed. --units sets another."


def _blank_usual_codes(values: Array, meaning: Meaning) -> None:
    if not len(values):
        return
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    signed = meaning.quantity in ("eastward", "northward", "temperature", "direction")
    if low < 0:
        rows = np.flatnonzero(values < (-98 if signed else 0))
        codes = [*_LOW_CODES, *(-code for code in _HIGH_CODES)]
        if meaning.quantity == "direction" and len(np.unique(values[values < 0])) < 4:
            rows = np.flatnonzero(values < 0)
        huge = np.isfinite(values[rows]) & (values[rows] < -_FILL_VALUE)
        values[rows[np.isin(values[rows].round(2), codes) | huge]] = np.nan
    if high >= _HIGH_CODES[0] and meaning.quantity != "pressure":
        rows = np.flatnonzero(values >= _HIGH_CODES[0])
        huge = np.isfinite(values[rows]) & (values[rows] > _FILL_VALUE)
        values[rows[np.isin(values[rows].round(2), _HIGH_CODES) | huge]] = np.nan
    if high >= 99 and meaning.quantity not in ("direction", "pressure"):
        # 99 km/h is a real gust, unless nothing else comes near it.
        rows = np.flatnonzero((values > 70) & (values < 130))
        if np.isin(values[rows].round(2), _CODES_IF_APART).all():
            values[rows] = np.nan


def _typical(values: Array) -> float:
    some = values[:: max(1, len(values) // 5000)]
    some = some[np.isfinite(some)]
    some = some if len(some) else values[np.isfinite(values)]
    return float(np.median(some)) if len(some) else np.nan


def _to_metres_per_second(
    name: str, values: Array, meaning: Meaning, settings: ReadingSettings
) -> None:
    unit = next(iter(meaning.speed_units), "m/s")
    factor = settings.speed_factor(unit, meaning.scale)
    if factor != 1:
        values *= factor
    assumed = not (meaning.speed_units or settings.units or settings.speed_scale)
    judged = assumed and meaning.statistic == "mean" and not settings.speed and len(values) > 200
    if judged and (median := _typical(values)) > _IMPLAUSIBLE_MEDIAN:
        raise InputError(
            f"The unit of {name!r} is ambiguous: the file gives none, and a median of {median:g} "
            "is too high for m/s. Give it with --units, and tenths with --set speed_scale=0.1."
        )


def _to_degrees(
    name: str,
    values: Array,
    meaning: Meaning,
    settings: ReadingSettings,
    text: str,
    notes: list[str],
) -> None:
    unit = settings.direction_units or meaning.angle_unit or "deg"
    codes = [*_VARIABLE_CODES[unit], *([0] if _ZERO_IS_CALM.search(text) else [])]
    for code in codes:
        values[values == code] = NO_DIRECTION
    if (factor := settings.direction_factor(unit) * meaning.scale) != 1:
        values *= factor
    if unit == "rad":
        values[(values > 360) & (values < 360.3)] = 360  # 2π, rounded up
    if len(values) and np.fmin.reduce(values) < 0:
        negative = (values < 0) & (values >= -180.3)
        if len(np.unique(values[negative])) > 3 and not ((values > 180.3) & (values <= 360)).any():
            values[negative] += 360
            notes.append(f"{name} runs from -180° to 180°. 360° was added to the negative values.")
    if re.search(r"wind_to_direction|\btowards?\b|blowing to", text):
        sound = (values >= 0) & (values <= 360)
        values[sound] = (values[sound] + 180) % 360
        notes.append(f"{name} says where the wind goes, and was turned by 180°.")


def _to_kelvin(values: Array, meaning: Meaning, text: str, *, named: bool) -> None:
    values *= meaning.scale
    if is_fahrenheit(text):
        values[:] = (values - 32) / 1.8 + 273.15
    elif not _typical(values) > 150:
        values += 273.15
        too_warm = np.count_nonzero(values > 323.15) > 0.02 * np.count_nonzero(np.isfinite(values))
        if too_warm and not named:  # Fahrenheit or tenths, though the file does not say so
            values[:] = np.nan


def _to_pascals(values: Array, text: str) -> None:
    """Convert by size, as the usual units lie too far apart to be mistaken."""
    typical = _typical(values)
    factors = [_MILLIMETRE_OF_MERCURY] if "mmhg" in plain(text) else _PASCALS.values()
    values *= next((each for each in factors if 45_000 <= typical * each <= 110_000), np.nan)
