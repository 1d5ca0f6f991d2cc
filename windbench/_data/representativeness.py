"""Warn where a record may not stand for the site's wind, though each of its values is possible."""

from collections.abc import Iterator

import numpy as np

from windbench._base.notes import Note
from windbench._base.types import Array, Indices
from windbench._data.site import Series, Site
from windbench._data.time_axis import TimeAxis

_HOUR, _DAY = 3600, 86_400
_FEWEST_DAYS = 10
_MOST_HOURS = 2_000_000
_LEAST_HOURLY_RATIO = 0.85
_GRAVE_BIAS = 0.02
_LONGEST_CALM = 48 * _HOUR
_FEWEST_MONTHS = 22
_SHORTEST_LEVEL = 6
_LEAST_SHIFT = 0.15
_LEAST_T = 6.0


def record_notes(site: Site) -> Iterator[Note]:
    """Yield warnings about the site's mean speeds: gaps by hour, steps, and very long calms."""
    axis = None if site.time is None else TimeAxis.of(site.time)
    if axis is None or axis.step is None:
        return
    for series in site.series:
        if series.kind == "mean" and series.speed is not None:
            for check in (_gaps_by_hour, _shift_in_mean, _long_calm):
                if note := check(series, axis, axis.step):
                    yield note


def _valid_rows(series: Series, step: float) -> tuple[Indices, Array]:
    """Return the rows that have a value, and the seconds that each stands for."""
    rows = np.flatnonzero(series.valid)
    return rows, np.full(len(rows), step) if series.duration is None else series.duration[rows]


def _gaps_by_hour(series: Series, axis: TimeAxis, step: float) -> Note | None:
    """Warn where some hours of the day are covered much less than others, beyond chance."""
    span = axis.span
    if step > 6 * _HOUR or not _FEWEST_DAYS * _DAY < span < _MOST_HOURS * _HOUR:
        return None
    if series.duration is None:
        valid_seconds = step * series.n_valid
        if span - valid_seconds < (1 - _LEAST_HOURLY_RATIO) * valid_seconds / 24:
            return None  # Too little is missing, even if it were all in one hour.
    rows, seconds = _valid_rows(series, step)
    if len(rows) < 2:
        return None
    ticks = axis.ticks[rows]
    seconds[:-1] = np.minimum(seconds[:-1], np.diff(ticks))
    covered = _by_day_and_hour(ticks, seconds, seconds / _HOUR)
    days, hours = np.count_nonzero(covered.any(axis=1)), covered.sum(axis=0)
    share = min(hours.mean() / days, 1.0)
    chance = 6 * np.sqrt(days * share * (1 - share)) + 2
    if hours.min() > _LEAST_HOURLY_RATIO * hours.max() or np.ptp(hours) < chance:
        return None
    found = (
        f"The gaps in {series.name} depend on the hour of day: {hours.argmin():02}h has "
        f"{hours.min() / hours.max():.0%} as much data as {hours.argmax():02}h."
    )
    if hours.min() < _FEWEST_DAYS:
        return Note(
            f"{found} The results hold for the observed hours only.", "gaps by hour", "high"
        )
    sums = _by_day_and_hour(ticks, seconds, series.values[rows] * seconds / _HOUR).sum(axis=0)
    mean, balanced = sums.sum() / hours.sum(), np.mean(sums / hours)
    return Note(
        f"{found} Its mean is {mean:.2f} m/s, and {balanced:.2f} as a mean of the hours' means.",
        "gaps by hour",
        "high" if abs(mean - balanced) > _GRAVE_BIAS * balanced else "medium",
    )


def _by_day_and_hour(ticks: Indices, seconds: Array, amounts: Array) -> Array:
    """Spread each row's amount over its seconds, and return the totals along (day, hour)."""
    totals = np.cumsum(amounts)
    knots = np.column_stack([ticks, ticks + seconds]).ravel()
    levels = np.column_stack([totals - amounts, totals]).ravel()
    hours = np.arange(ticks[0] // _DAY * 24, (ticks[-1] // _DAY + 1) * 24 + 1) * _HOUR
    return np.diff(np.interp(hours, knots, levels)).round(6).reshape(-1, 24)


def _shift_in_mean(series: Series, axis: TimeAxis, step: float) -> Note | None:
    """Warn of a run of months whose level differs from the others' more than weather explains."""
    if axis.span < _FEWEST_MONTHS * 30 * _DAY or step > 32 * _DAY:
        return None
    months, means = _monthly_means(series, axis, step)
    if len(months) < _FEWEST_MONTHS:
        return None
    logs, of_year = np.log(means), months % 12
    first, end = _most_different_run(_less_monthly_mean(logs, of_year))
    # The shift is fitted together with the seasonal cycle, so that neither takes from the other.
    inside = (np.arange(len(logs)) >= first) & (np.arange(len(logs)) < end)
    x, y = _less_monthly_mean(inside, of_year), _less_monthly_mean(logs, of_year)
    spare = len(logs) - len(np.unique(of_year)) - 1
    if x @ x < 1 or spare < _SHORTEST_LEVEL:
        return None
    shift = x @ y / (x @ x)
    variance = np.sum((y - shift * x) ** 2) / spare / (x @ x)
    if abs(shift) < np.log1p(_LEAST_SHIFT) or shift**2 < _LEAST_T**2 * variance:
        return None
    start, last = (np.datetime64(int(months[at]), "M") for at in (first, end - 1))
    when = f"from {start} on than before"
    if end < len(months):
        when = f"from {start} to {last} than in the same months of other years"
    return Note(
        f"The mean of {series.name} takes a step: it is {abs(np.expm1(shift)):.0%} "
        f"{'higher' if shift > 0 else 'lower'} {when}. If the sensor or its surroundings changed, "
        "choose one part with start, end or exclude_periods.",
        "step in the mean",
        "high",
    )


def _monthly_means(series: Series, axis: TimeAxis, step: float) -> tuple[Indices, Array]:
    """Return the months that are half covered, counted from 1970, and their mean speeds."""
    first, last = axis.times[[0, -1]].astype("datetime64[M]")
    months = np.arange(first, last + np.timedelta64(1, "M"))
    starts = np.searchsorted(axis.times, months.astype(axis.times.dtype))
    filled = np.diff(starts, append=len(axis.times)) > 0
    months, starts = months[filled].astype(np.intp), starts[filled]
    sums = np.add.reduceat(series.values, starts)
    covered = step * np.diff(starts, append=len(axis.times))
    if series.duration is not None or np.isnan(sums).any():
        seconds = step * series.valid if series.duration is None else series.duration
        covered = np.add.reduceat(seconds, starts)
        sums = np.add.reduceat(seconds * np.fmax(series.values, 0.0), starts) / step
    kept = (covered >= 14 * _DAY) & (sums > 0)
    return months[kept], step * sums[kept] / covered[kept]


def _less_monthly_mean(values: Array, of_year: Indices) -> Array:
    return values - np.bincount(of_year, values)[of_year] / np.bincount(of_year)[of_year]


def _most_different_run(anomalies: Array) -> tuple[int, int]:
    """Return the start and the end of the run whose mean differs most surely from the rest's."""
    count, sums = len(anomalies), np.append(0.0, np.cumsum(anomalies))
    cuts = np.arange(_SHORTEST_LEVEL, count - _SHORTEST_LEVEL + 1, 1 + count // 400)
    starts, ends = cuts[:, None], np.append(cuts, count)
    length = np.maximum(ends - starts, 1)
    score = (sums[ends] - sums[starts]) ** 2 / (length * (count - length))
    score[length < _SHORTEST_LEVEL] = -1.0
    # A second change must earn its place.
    score[:, :-1] *= 0.8
    first, end = np.unravel_index(score.argmax(), score.shape)
    return int(cuts[first]), int(ends[end])


def _long_calm(series: Series, axis: TimeAxis, step: float) -> Note | None:
    calm = series.values == 0
    if step > 6 * _HOUR or int(np.count_nonzero(calm)) * step < _LONGEST_CALM:
        return None
    rows, seconds = _valid_rows(series, step)
    edges = np.flatnonzero(np.diff(calm[rows], prepend=False, append=False)).reshape(-1, 2)
    lengths = np.diff(np.append(0.0, np.cumsum(seconds))[edges]).ravel()
    if lengths.max() < _LONGEST_CALM:
        return None
    start = axis.times[rows[edges[lengths.argmax(), 0]]].astype("datetime64[D]")
    return Note(
        f"{series.name} reads 0 for {lengths.max() / _HOUR:.0f} hours from {start}, as a frozen or "
        f"dead anemometer would. Set stuck_calm_hours={_LONGEST_CALM // _HOUR - 1} to drop such "
        "spells.",
        "long calm",
    )
