"""Decide which columns are of the wind and the air, and in which units."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from windbench import InputError, ReadingSettings

from ._cells import compass_point
from ._columns import Column, Conventions, listed, pointed_at, required
from ._meaning import Evidence, Meaning, Quantity, meaning_of
from ._preamble import Preamble
from ._units import scale_of, speed_units

Selection = dict[Column, Meaning]

SPEEDS = ("speed", "eastward", "northward")
WIND = (*SPEEDS, "direction")

_LOWEST_BARE_HEIGHT, _HIGHEST_BARE_HEIGHT = 10, 500
_VALUE = r"values?|valor|valeur|wert|waarde|obs\w*|data"


def select(
    columns: Sequence[Column],
    preamble: Preamble,
    legend: dict[str, str],
    settings: ReadingSettings,
    notes: list[str],
) -> Selection:
    """Return the columns to read with what each holds, and add to the notes what was assumed."""
    meanings = {c: meaning_of(c.heading, c.remarks, legend.get(c.name, "")) for c in columns}
    meanings = {column: _by_content(column, meaning) for column, meaning in meanings.items()}
    for before, column in itertools.pairwise(columns):
        if column.is_called("dd") and before.is_called("mm"):  # the day of a second clock
            meanings[column] = Meaning()
    meanings = _paired(_with_heights(meanings))
    named = _named(meanings, settings)
    found = {c: m for c, m in meanings.items() if c not in named and c.type in ("number", "blank")}
    chosen = _firmest(found, SPEEDS, named, notes) | _firmest(found, ("direction",), named, notes)
    if not any(meaning.quantity in WIND for meaning in (chosen | named).values()):
        chosen = _guessed(meanings, preamble, settings, notes)
    for air in ("temperature", "pressure"):
        fitting = [c for c, m in found.items() if m.quantity == air and c not in chosen]
        if fitting and not getattr(settings, air):
            best = max(fitting, key=lambda each: (bool(each.numbers), found[each].evidence))
            chosen[best] = found[best]
    chosen = dict(sorted((chosen | named).items(), key=lambda pair: pair[0].index))
    return _with_units(chosen, preamble, settings, notes)


def legend_of(columns: Sequence[Column], preamble: Preamble, known: Conventions) -> dict[str, str]:
    """Return the description of each column that the file or its format describes."""
    written = preamble.legend([column.heading for column in columns])
    return {
        c.name: known.describe(c.heading or c.name) or written.get(c.heading, "") for c in columns
    }


def _by_content(column: Column, meaning: Meaning) -> Meaning:
    """Correct a meaning by the cells: compass points are directions, and cells may carry units."""
    if meaning.quantity not in WIND:
        return meaning
    cells = [cell for cell in column.sample if cell][:12]
    if 2 * sum(compass_point(cell) is not None for cell in cells) > len(cells):
        return replace(meaning, quantity="direction")
    if not meaning.speed_units and any(cell[-1].isalpha() for cell in cells):
        return replace(meaning, speed_units=tuple(speed_units(" ".join(cells))))
    return meaning


def _with_heights(meanings: Selection) -> Selection:
    """Take a bare number for a height, unless it is small or one of a run such as 9, 10, 11."""
    numbers = {(meaning.quantity, meaning.number) for meaning in meanings.values()}

    def height(meaning: Meaning) -> float | None:
        number = meaning.number or 0
        counts = {(meaning.quantity, number - 1), (meaning.quantity, number + 1)} & numbers
        fits = _LOWEST_BARE_HEIGHT <= number <= _HIGHEST_BARE_HEIGHT
        return meaning.height or (float(number) if fits and not counts else None)

    return {
        column: replace(meaning, height=height(meaning)) for column, meaning in meanings.items()
    }


def _paired(meanings: Selection) -> Selection:
    """Keep components that have a partner. A lone u or v is a physicist's letter for a speed."""
    found = {(m.quantity, m.height) for m in meanings.values()}
    measured = {
        m.height
        for m in meanings.values()
        if m.quantity == "speed" and m.statistic == "mean" and m.evidence == Evidence.CLEAR
    }
    paired = dict(meanings)
    for column, meaning in meanings.items():
        if meaning.quantity in ("eastward", "northward"):
            other = "northward" if meaning.quantity == "eastward" else "eastward"
            if (other, meaning.height) not in found:
                name = re.sub(r"(?i)wind.?speed", "", column.heading)
                lone = not re.search("(?i)ward|zonal|merid|comp|wnd|grd|wind", name)
                lone &= min(column.numbers, default=0) >= 0 or min(column.numbers) <= -99
                firm = (meaning.height and meaning.speed_units) or name != column.heading
                evidence = Evidence.CLEAR if firm else Evidence.UNIT
                paired[column] = replace(
                    meaning, quantity="speed" if lone else None, evidence=evidence
                )
            elif meaning.height in measured or meaning.statistic != "mean":
                paired[column] = replace(meaning, evidence=Evidence.UNIT)
    return paired


def _named(meanings: Selection, settings: ReadingSettings) -> Selection:
    """Return the columns that the user named. One that is not here may be in another file."""
    named: Selection = {}
    columns = list(meanings)
    wanted: dict[Quantity, Sequence[str]] = {
        "speed": settings.speed,
        "direction": settings.direction,
    }
    for quantity, names in wanted.items():
        for name in names:
            whole = pointed_at(columns, name)
            for column in whole or [
                c for part in name.split(",") for c in pointed_at(columns, part.strip())
            ]:
                meaning = replace(meanings[column], evidence=Evidence.CLEAR)
                if meaning.quantity in ("eastward", "northward"):
                    named |= {
                        other: each
                        for other, each in meanings.items()
                        if each.quantity in ("eastward", "northward")
                        and each.height == meaning.height
                    }
                elif whole:
                    statistic = meaning.statistic if meaning.quantity in WIND else "mean"
                    named[column] = replace(meaning, quantity=quantity, statistic=statistic)
    airs: tuple[Quantity, ...] = ("temperature", "pressure")
    for air in airs:
        if name := getattr(settings, air):
            column = required(columns, name, air)
            named[column] = replace(meanings[column], quantity=air)
    return named


def _firmest(
    found: Selection, quantities: Sequence[str], named: Selection, notes: list[str]
) -> Selection:
    """Return the columns of these quantities whose names are the clearest."""
    own = {column: meaning for column, meaning in found.items() if meaning.quantity in quantities}
    best = max((meaning.evidence for meaning in own.values()), default=Evidence.CLEAR)
    if any(meaning.quantity in quantities for meaning in named.values()):
        best = Evidence.CLEAR
    chosen = {column: meaning for column, meaning in own.items() if meaning.evidence == best}
    if best == Evidence.UNIT:
        what = quantities[0]
        means = [c for c, m in chosen.items() if m.statistic == "mean" and not m.height]
        if len(means) > 1:
            raise InputError(
                f"It is ambiguous which column is the wind {what}: {listed(means)}. "
                f"Name it with --{what}."
            )
        notes.append(f"{listed([*chosen])} was taken for the wind {what}; --{what} names another.")
    return chosen


def _guessed(
    meanings: Selection, preamble: Preamble, settings: ReadingSettings, notes: list[str]
) -> Selection:
    """Return the wind columns where the names do not tell, but the values leave no choice."""
    columns = list(meanings)
    for what in ("speed", "direction"):
        for name in getattr(settings, what):
            required(columns, name, what)
    numeric = [column for column in columns if column.type == "number"]
    unnamed = [
        c for c in numeric if not c.heading or (c.is_called(_VALUE) and preamble.speed_lines())
    ]
    if not unnamed or (any(column.heading for column in columns) and not unnamed[0].heading):
        raise InputError(
            f"No column is named like a wind speed or direction, among "
            f"{listed(columns) or 'none'}. Name one with --speed or --direction."
        )
    speeds = [column for column in unnamed if _highest(column) <= 60]
    vanes = [column for column in unnamed if 100 < _highest(column) <= 360]
    if (
        len(speeds) > 1
        or len(vanes) > 1
        or len(speeds) + len(vanes) < len(unnamed)
        or (not speeds and _highest(vanes[0]) < 200)
    ):
        raise InputError(
            "The table has no header, so it is ambiguous which columns are of the wind. Give their "
            f"positions, such as --speed {(speeds or unnamed)[0].index + 1} and --direction N."
        )
    chosen = {c: replace(meanings[c], quantity="speed") for c in speeds}
    chosen |= {c: replace(meanings[c], quantity="direction") for c in vanes}
    roles = " and ".join(f"{c.name} for the {m.quantity}" for c, m in chosen.items())
    notes.append(
        f"From their values, windbench took {roles}; --speed and --direction say otherwise."
    )
    return chosen


def _highest(column: Column) -> float:
    """Return the highest value, or infinity for a column with negative ones. Codes do not count."""
    values = [value for value in column.numbers if -99 < value < 990 and value not in (99, 99.9)]
    if any(compass_point(cell) for cell in column.sample):
        return 360
    return max(values) if values and min(values) >= 0 else float("inf")


def _with_units(
    chosen: Selection, preamble: Preamble, settings: ReadingSettings, notes: list[str]
) -> Selection:
    """Give each speed one unit, or none where the file names none."""
    speeds = {column: meaning for column, meaning in chosen.items() if meaning.quantity in SPEEDS}
    if settings.units:
        return chosen
    bare = [column for column, meaning in speeds.items() if not meaning.speed_units]
    for column, meaning in speeds.items():
        if len(meaning.speed_units) > 1:
            raise _ambiguous_unit([column], meaning.speed_units)
    if not bare:
        return chosen
    lines = preamble.speed_lines()
    stated = {(unit, scale_of(line)) for line in lines for unit in speed_units(line)}
    beside = {(m.speed_units[0], m.scale) for m in speeds.values() if m.speed_units}
    options = beside or stated
    if len(options) > 1:
        raise _ambiguous_unit(bare, sorted({unit for unit, _ in options}))
    for unit, scale in options:
        if (unit, scale) != ("m/s", 1.0):
            source = "the other speeds are" if beside else f"the line {lines[0][:60]!r} suggests"
            shown = f"{scale:g} {unit}".removeprefix("1 ")
            notes.append(f"{listed(bare, 4)}: read in {shown}, as {source}. --units sets another.")
        chosen |= {c: replace(chosen[c], speed_units=(unit,), scale=scale) for c in bare}
    return chosen


def _ambiguous_unit(columns: Sequence[Column], units: Sequence[str]) -> InputError:
    return InputError(
        f"The unit of {listed(columns, 4)} is ambiguous: the file names {' and '.join(units)}. "
        "Give it with --units."
    )
