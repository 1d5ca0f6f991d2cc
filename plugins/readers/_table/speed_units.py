"""Decide the unit of each speed column: by the user, the header, the service or the values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from windbench import Array, InputError, Note, ReadingSettings

from .._language.meaning import Meaning
from .._language.units import has_temperature_unit, is_speed_unit, scale_of, units_of_speed
from .._text.preamble import Preamble
from .columns import Column, listed
from .services import Conventions, UnitSystem

# Whole units that were converted leave a step which tells the unit they are now in.
# Each entry: the step, the unit of the file, and what was measured.
_CONVERTED_STEPS = (
    (3.6, "km/h", "whole m/s"),
    (2.236936, "mph", "whole m/s"),
    (1.943844, "kn", "whole m/s"),
    (1.852, "km/h", "whole knots"),
    (1.609344, "km/h", "whole mph"),
    (1.150779, "mph", "whole knots"),
    (0.868976, "kn", "whole mph"),
    (0.621371, "mph", "whole km/h"),
    (0.539957, "kn", "whole km/h"),
    (0.514444, "m/s", "whole knots"),
    (0.44704, "m/s", "whole mph"),
    (0.36, "km/h", "tenths of m/s"),
    (0.277778, "m/s", "whole km/h"),
    (0.223694, "mph", "tenths of m/s"),
    (0.194384, "kn", "tenths of m/s"),
)
_MOST_CHANCE = 1e-6
_FEWEST_DISTINCT = 8
_SAMPLE_SIZE = 5000
_RARE_MEDIAN, _IMPLAUSIBLE_MEDIAN = 13.0, 28.0
_IMPLAUSIBLE_STATED_MEDIAN = 22.0
_FEWEST_TO_DOUBT = 200
_PER_HOUR = {"km": "km/h", "mi": "mph"}
_BY_COMPANY = "which is a guess"


@dataclass(frozen=True)
class Unit:
    """A unit of speed, what one count is in it, and how that is known."""

    name: str
    scale: float = 1.0
    basis: str = ""

    @property
    def is_by_us_custom(self) -> bool:
        """Whether it is mph for no reason but that the air is in °F or inHg."""
        return self.basis.startswith(_BY_COMPANY)

    def __str__(self) -> str:
        return self.name if self.scale == 1 else f"{self.scale:g} {self.name}"


_UNSET = ReadingSettings()
_ASSUMED = Unit("m/s", basis="assumed")
_FASTER_UNITS = (Unit("kn"), Unit("mph"), Unit("km/h"), Unit("m/s", 0.1), Unit("m/s", 0.01))


@dataclass(frozen=True)
class UnitFinder:
    """What a table says of its units outside the speed columns themselves."""

    settings: ReadingSettings
    preamble: Preamble
    known: Conventions
    meanings: Mapping[Column, Meaning]
    time: NDArray[np.datetime64] | None
    in_file: bool
    """Speeds in memory are m/s by the library's own rule, so that needs no warning."""

    @property
    def elevation(self) -> float | None:
        """The ground's, where the user, the format or the header gives it."""
        given = self.settings.elevation, self.known.place.elevation, self.preamble.place().elevation
        return next((metres for metres in given if metres is not None), None)

    def units(
        self, speeds: Mapping[Column, Meaning], values: Mapping[Column, Array], notes: list[str]
    ) -> dict[Column, Unit]:
        """Return the unit of each speed column, and add to the notes what was inferred."""
        if given := self.settings.units:
            scale = self._scale_under(given, {c: values[c] for c in speeds}, notes)
            return {c: Unit(given, min(scale, m.scale), "as you said") for c, m in speeds.items()}
        units = {c: _stated(c, m, values[c]) for c, m in speeds.items() if m.speed_units}
        for column, meaning in speeds.items():
            if meaning.run_unit is not None and column not in units:
                units[column] = self._of_run(column, meaning.run_unit, values[column])
        notes += _doubts_of_stated(
            {c: unit for c, unit in units.items() if speeds[c].statistic == "mean"}, values
        )
        bare = {column: values[column] for column in speeds if column not in units}
        if not bare:
            return units
        unit = self._inferred(bare, units.values())
        if unit is _ASSUMED:
            means = {c: v for c, v in bare.items() if speeds[c].statistic == "mean"}
            self._refuse_implausible(means)
            if self.in_file:
                notes.append(assumed_unit_note([column.name for column in bare]))
                notes += _doubts_of_assumed(means)
        elif (unit.name, unit.scale) != ("m/s", 1.0):
            notes.append(
                Note(
                    f"{listed([*bare], 4)}: read in {unit}, {unit.basis}. --units sets another.",
                    "unit inferred",
                    "high" if unit.is_by_us_custom else "low",
                )
            )
        return units | {c: replace(unit, scale=min(unit.scale, speeds[c].scale)) for c in bare}

    def _scale_under(self, given: str, speeds: Mapping[Column, Array], notes: list[str]) -> float:
        """Return the service's scale for the user's unit, and warn if the file shows another."""
        shown = None if self.settings.speed_scale else self._of_service(speeds)
        if shown is None or shown.name == given:
            return shown.scale if shown else 1.0
        text = f"The speeds were read in {given}, but seem to be in {shown}, {shown.basis}."
        notes.append(Note(text, "doubtful unit", "high"))
        return 1.0

    def _inferred(self, bare: Mapping[Column, Array], beside: Iterable[Unit]) -> Unit:
        if self.settings.speed_scale:
            return next(iter(beside), Unit("m/s", basis="scaled as you said"))
        if unit := self._of_service(bare):
            return unit
        if systems := [Unit(system.unit, system.scale) for system in self.known.systems]:
            raise _ambiguous(bare, f"{self.known.name} uses several, and names none", systems)
        options = {str(unit): replace(unit, basis="as the other speeds are") for unit in beside}
        for line in [] if options else self.preamble.speed_lines():
            for name in units_of_speed(line):
                unit = Unit(name, scale_of(line), f"as the line {line[:60]!r} suggests")
                options.setdefault(str(unit), unit)
        if len(options) == 1:
            return next(iter(options.values()))
        stepped = {unit.name: unit for unit in map(unit_by_step, bare.values()) if unit}
        if len(stepped) == 1 and (not options or stepped.keys() <= options.keys()):
            return next(iter(stepped.values()))
        if options:
            raise _ambiguous(bare, f"the file names {' and '.join(options)}", options.values())
        if self.in_file and (sign := next(_signs_of_us_units(self.meanings), None)):
            return Unit("mph", basis=f"{_BY_COMPANY}, as {sign}")
        return _ASSUMED

    def _of_run(self, column: Column, length: str, values: Array) -> Unit:
        """Return the unit of a wind run, which is a distance in each time step."""
        seconds = np.nan
        if self.time is not None:
            seconds = typical(np.diff(np.unique(self.time[:_SAMPLE_SIZE])) / np.timedelta64(1, "s"))
        changes = np.diff(values[:_SAMPLE_SIZE])
        if not seconds > 0 or (changes > 0).sum() > 4 * (changes < 0).sum():
            raise InputError(
                f"{column.name!r} is a wind run, but no distance in each of even time steps. "
                "Divide its rise from row to row by the time between them, and give those speeds."
            )
        basis = f"as it is a run in {length} over {seconds / 3600:.3g} h"
        units = {name: Unit(_PER_HOUR[name], 3600 / seconds, basis) for name in _PER_HOUR}
        if not length:
            raise _ambiguous({column: values}, "it is a wind run, in km or miles", units.values())
        return units[length]

    def _of_service(self, bare: Mapping[Column, Array]) -> Unit | None:
        """Return the service's system that fits the other columns, or else the values' step."""
        fitting = [system for system in self.known.systems if self._fits_clues(system)]
        if len(fitting) == 1:
            return Unit(fitting[0].unit, fitting[0].scale, "as the units of other columns show")
        for distinct in map(_distinct, bare.values()) if fitting else ():
            for system in fitting if len(distinct) >= _FEWEST_DISTINCT else ():
                if _steps_by(distinct, system.step):
                    basis = f"as the values step by {system.step:.3g}"
                    return Unit(system.unit, system.scale, basis)
        return None

    def _fits_clues(self, system: UnitSystem) -> bool:
        return all(
            low <= np.median(column.numbers) <= high
            for names, (low, high) in system.clues.items()
            for column in self.meanings
            if column.is_called(names) and column.numbers
        )

    def _refuse_implausible(self, means: Mapping[Column, Array]) -> None:
        for column, values in means.items():
            judged = len(values) > _FEWEST_TO_DOUBT and not self.settings.speed
            if judged and (median := typical(values)) > _IMPLAUSIBLE_MEDIAN:
                cause = f"the file gives none, and a median of {median:g} is too high for m/s"
                raise _ambiguous({column: values}, cause, _FASTER_UNITS)


def _signs_of_us_units(meanings: Mapping[Column, Meaning]) -> Iterator[str]:
    """Yield what shows that the air was measured in °F or inHg, which go with mph."""
    for column, meaning in meanings.items():
        values = [value for value in column.numbers if -99 < value < 990] or [np.nan]
        if meaning.quantity == "pressure" and 24 < min(values) <= max(values) < 32:
            yield f"{column.name!r} is in inHg"
        elif meaning.quantity == "temperature" or column.is_called("t_?(max|avg|mean)"):
            is_warm = min(values) > 0 and np.median(values) > 40 and 58 < max(values) < 125
            if meaning.air_unit == "F" or (is_warm and not has_temperature_unit(column.title)):
                yield f"{column.name!r} is in °F"


def unit_by_step(values: Array) -> Unit | None:
    """Return the unit that the step between values proves: 0.514 is whole knots written in m/s."""
    distinct = _distinct(values)
    if len(distinct) >= _FEWEST_DISTINCT:
        for step, unit, measured in _CONVERTED_STEPS:
            if _chance_of_step(distinct, step) < _MOST_CHANCE:
                return Unit(unit, basis=f"as the values step by {step:.3g} ({measured} in {unit})")
    return None


def assumed_unit_note(names: Sequence[str]) -> str:
    """Return the sentence for speeds that were read in m/s for want of a unit."""
    shown = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return Note(
        f"The file gives no unit for {shown}: m/s was assumed. --units sets another.",
        "unit assumed",
    )


def _doubts_of_assumed(means: Mapping[Column, Array]) -> list[str]:
    """Return a warning if even the slowest of these would be a rare wind in m/s."""
    medians = [typical(values) for values in means.values() if len(values) > _FEWEST_TO_DOUBT]
    if not medians or not min(medians) > _RARE_MEDIAN:
        return []
    text = (
        f"A median speed of {min(medians):.3g} m/s is rare. If the file is in km/h, mph or knots, "
        "say so with --units."
    )
    return [Note(text, "doubtful unit", "high")]


def _doubts_of_stated(units: Mapping[Column, Unit], values: Mapping[Column, Array]) -> list[str]:
    """Return a warning if the units that the file states give no wind near the ground."""
    medians = [
        typical(values[column]) * _UNSET.speed_factor(unit.name, unit.scale)
        for column, unit in units.items()
        if len(values[column]) > _FEWEST_TO_DOUBT
    ]
    if not medians or not min(medians) > _IMPLAUSIBLE_STATED_MEDIAN:
        return []
    text = (
        f"In the unit that the file states, {listed([*units], 4)} has a median of "
        f"{min(medians):.3g} m/s, which no site has. If that label is wrong, use --units."
    )
    return [Note(text, "doubtful unit", "high")]


def typical(values: Array) -> float:
    """Return the median of a spread of the values, or NaN if there are none."""
    some = _some(values, 200)
    some.partition(middle := len(some) // 2)
    return float(some[middle]) if len(some) else np.nan


def _stated(column: Column, meaning: Meaning, values: Array) -> Unit:
    first, *others = meaning.speed_units
    if others:
        options = [Unit(name, meaning.scale) for name in meaning.speed_units]
        cause = f"the file names {' and '.join(meaning.speed_units)}"
        raise _ambiguous({column: values}, cause, options)
    if not is_speed_unit(first):
        raise InputError(
            f"{column.name!r} is in {first[:40]!r}, which windbench cannot turn into m/s. Convert "
            "the values first. Only if that label is wrong, give the true unit with --units."
        )
    return Unit(first, meaning.scale, "as stated")


def _ambiguous(speeds: Mapping[Column, Array], cause: str, options: Iterable[Unit]) -> InputError:
    """Return the refusal that lists each reading, with the mean speed that it would give."""
    column, values = max(speeds.items(), key=lambda pair: np.isfinite(pair[1]).sum())
    mean = values[np.isfinite(values)].mean() if np.isfinite(values).any() else 0.0
    readings = []
    for unit in options:
        size = _UNSET.speed_factor(unit.name, unit.scale)
        settable = unit.name in ("m/s", "kn", "mph", "km/h")
        name, scale = (unit.name, unit.scale) if settable else ("m/s", size)
        scaled = "" if scale == 1 else f" --set speed_scale={scale:g}"
        readings.append(f"{mean * size:.2f} m/s with --units {name}{scaled}")
    return InputError(
        f"The unit of {listed([*speeds], 4)} is ambiguous: {cause}. "
        f"The mean of {column.name!r} would be {'; '.join(readings)}. Choose one."
    )


def _some(values: Array, count: int) -> Array:
    some = values[:: max(1, len(values) // count)]
    some = some[np.isfinite(some)]
    return some if 4 * len(some) > count else values[np.isfinite(values)]


def _distinct(values: Array) -> Array:
    distinct = np.unique(_some(values, _SAMPLE_SIZE))
    return distinct[(distinct > 0) & (distinct < 1000)]


def _steps_by(distinct: Array, step: float) -> bool:
    return bool(np.isclose(_precision(distinct), step)) or _chance_of_step(distinct, step) < 1e-3


def _precision(distinct: Array) -> float:
    """Return the last decimal place that the values use: 0.1 for 5.3."""
    places = (n for n in range(4) if np.abs(distinct - distinct.round(n)).max() < 1e-5)
    return 10.0 ** -next(places, 4)


def _chance_of_step(distinct: Array, step: float) -> float:
    """Return how likely such a fit to multiples of a step is by chance: 1 if they do not fit."""
    # Half the last place, and a little for a factor that was rounded, as 1.15 for 1.1508.
    tolerance = _precision(distinct) / 2 + 1e-3 * distinct
    misses = np.abs(distinct - step * np.rint(distinct / step)) > tolerance
    if misses.mean() > 0.03:
        return 1.0
    return float(np.minimum(2 * tolerance[~misses] / step, 1).prod())
