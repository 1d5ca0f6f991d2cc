"""The rows of a site in each period: parts of the calendar, day and night, and classes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from windbench._base.errors import InputError
from windbench._base.notes import Note
from windbench._base.settings import Settings
from windbench._base.settings.slicing import WAYS
from windbench._base.types import Indices
from windbench._data.sampling.daylight import sun_is_up
from windbench._data.sampling.periods import Calendar, Period, periods_of
from windbench._data.site import Site
from windbench._data.time_axis import TimeAxis

_DAY = 86_400
_MOST_CLASSES = 60
_BY_THE_CLOCK = (Period("day", hours=(6, 18)), Period("night", hours=(18, 6)))
_DAYLIGHT_STEP = 1800


@dataclass(frozen=True, eq=False)
class Subset:
    """A period with its rows."""

    period: Period
    rows: Indices | None
    """None for all of them."""
    seconds: float | None
    """How long it lasts within the record. None for a class, whose missing rows are unknown."""
    objection: str | None = None


def subsets_of(site: Site, settings: Settings) -> list[Subset]:
    """Return the whole record, and then each subset that the settings ask for."""
    axis = TimeAxis.of(np.zeros(0, "datetime64[s]") if site.time is None else site.time)
    named = settings.seasons, settings.hours, settings.periods
    found = axis.once(
        ("periods", settings.by, repr(named) if any(named) else ""),
        lambda: [_on_calendar(period, axis) for period in periods_of(axis.calendar, settings)],
    )
    if "day_night" in settings.by:
        found = [*found, *_day_and_night(site, axis, settings)]
    for column in settings.class_columns:
        found = [*found, *_classes(site, column)]
    names = [subset.period.name for subset in found]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two periods are named {twice!r}. Rename your own one.")
    return found


def subset_notes(site: Site, settings: Settings) -> Iterator[Note]:
    """Yield what the user should know of day and night, and of rows that have no class."""
    if "day_night" in settings.by and site.time is not None:
        place = _place(site, settings)
        if lacking := [name for name, value in place.items() if value is None]:
            yield Note(
                "Day is taken as 06:00 to 18:00 on the file's clock. For sunrise and sunset, set "
                f"{' and '.join(lacking)}.",
                "day by the clock",
            )
    for column in settings.class_columns:
        if column in site.labels and (blank := np.count_nonzero(site.labels[column] == "")):
            text = f"{blank:,} rows have no value of {column}, and are in none of its slices."
            yield Note(text, "rows without a class", "low")


def _on_calendar(period: Period, axis: TimeAxis) -> Subset:
    seconds = _seconds_in(period, axis.times, axis.step) if axis.step else math.nan
    if period.name == "all":
        return Subset(period, None, seconds)
    objection = None
    if not len(axis.times):
        objection = "the data has no times; name their column with --time"
    elif period.hours and axis.step and axis.step >= _DAY:
        objection = "the record is too coarse to be cut by the hour"
    return Subset(period, np.flatnonzero(period.holds(axis.calendar)), seconds, objection)


def _seconds_in(period: Period, times: np.ndarray, step: float) -> float:
    first, last = times[[0, -1]]
    if period.days is None:
        return float((last - first) / np.timedelta64(1, "s") + step) * period.share_of_day
    margin = np.timedelta64(366 if period.dated else 0, "D")
    end = (last + np.timedelta64(int(step) - 1, "s")).astype("datetime64[D]")
    days = np.arange(first.astype("datetime64[D]") - margin, end + margin + np.timedelta64(1, "D"))
    return float(_DAY * period.days(Calendar(days.astype("datetime64[s]"))).sum())


def _place(site: Site, settings: Settings) -> dict[str, float | None]:
    """Return what sunrise depends on, by the name of its setting. The offset is in seconds."""
    offset = site.utc_offset if settings.utc_offset is None else settings.utc_offset * 3600
    return {"latitude": site.latitude, "longitude": site.longitude, "utc_offset": offset}


def _day_and_night(site: Site, axis: TimeAxis, settings: Settings) -> list[Subset]:
    day, night = (_on_calendar(period, axis) for period in _BY_THE_CLOCK)
    latitude, longitude, offset = _place(site, settings).values()
    if latitude is None or longitude is None or offset is None or day.objection or not axis.step:
        return [day, night]
    utc = axis.ticks - round(offset)
    up = sun_is_up(utc, latitude, longitude)
    span = utc[-1] - utc[0] + axis.step
    clock = np.arange(utc[0], utc[0] + span, max(axis.step, _DAYLIGHT_STEP))
    daylight = float(sun_is_up(clock.astype(np.int64), latitude, longitude).mean())
    return [
        replace(day, rows=np.flatnonzero(up), seconds=span * daylight),
        replace(night, rows=np.flatnonzero(~up), seconds=span * (1 - daylight)),
    ]


def _classes(site: Site, column: str) -> list[Subset]:
    if column not in site.labels:
        raise InputError(
            f"by cannot be {column!r}: {site.name} has no such column. Give a column's name, or "
            f"one of {', '.join(WAYS)}."
        )
    labels = site.labels[column]
    names = set(labels.tolist()) - {""}
    if not names:
        raise InputError(f"by cannot be {column!r}: that column of {site.name} is empty.")
    if len(names) > _MOST_CLASSES:
        raise InputError(
            f"by cannot be {column!r}: that column of {site.name} has {len(names):,} different "
            f"values, and the limit is {_MOST_CLASSES}. Group them into classes first."
        )
    return [
        Subset(Period(f"{column}={name}"), np.flatnonzero(labels == name), None)
        for name in sorted(names, key=_numbers_first)
    ]


def _numbers_first(name: str) -> tuple[float, str]:
    return float(name) if re.fullmatch(r"[+-]?\d+(\.\d+)?", name) else math.inf, name
