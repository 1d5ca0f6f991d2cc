"""Checks that find a faulty sensor. Each returns the rows at fault, and changes nothing."""

import math
from collections.abc import Sequence

import numpy as np

from windbench._base.settings.reading import ReadingSettings
from windbench._base.types import Array, Indices, Mask, Times
from windbench._data.cleaning.runs import has_run, runs_of

_FEWEST_STUCK_ROWS = 6
_FEWEST_CONSTANT_ROWS = 24
_FRESH_BREEZE = 5.0
_USUAL_CHANGES = 12
_LONGEST_SPIKE_STEP = 3 * 3600


def stuck_speeds(
    speed: Array, others: Sequence[Array], step: float, settings: ReadingSettings
) -> Indices:
    """Return the rows where an anemometer holds one value for too long.

    A steady low reading is a calm spell, unless it outlasts any weather or the `others`
    anemometers show a fresh breeze all the while.
    """
    if _never_moves(speed) and np.nanmax(speed) > 0:
        return np.flatnonzero(~np.isnan(speed))
    stuck = [
        rows
        for rows in _long_runs(speed, step, settings)
        if speed[rows[0]] > settings.stuck_calm_speed
        or len(rows) * step > settings.stuck_calm_hours * 3600
        or any(np.mean(other[rows] > _FRESH_BREEZE) > 0.5 for other in others)
    ]
    return _joined(stuck)


def stuck_directions(
    direction: Array, speed: Array | None, step: float, settings: ReadingSettings
) -> Indices:
    """Return the rows where a vane holds one value for too long, in wind that would turn it."""
    runs = _long_runs(direction, step, settings)
    if _never_moves(direction):
        runs = [np.flatnonzero(~np.isnan(direction))]
        if speed is None or (speed > 0).any():
            return runs[0]
    if speed is None:
        return _joined(runs)
    least = settings.stuck_hours * 3600 / step
    return _joined(
        [rows for rows in runs if np.sum(~(speed[rows] <= settings.stuck_calm_speed)) >= least]
    )


def spikes(speed: Array, time: Times, step: float, jump: float) -> Indices:
    """Return the rows that lie more than `jump` m/s above, or below, both of their neighbours.

    The jump must also be far outside the record's own changes from row to row.
    """
    if step > _LONGEST_SPIKE_STEP:
        return _joined([])  # From one day to the next, any change is weather.
    change = speed[1:] - speed[:-1]
    if not np.count_nonzero(change > jump):
        return _joined([])
    rows = np.flatnonzero(np.abs(change[:-1]) > jump)
    jump = max(jump, _USUAL_CHANGES * float(np.nanmedian(np.abs(change))))
    rows = rows[np.abs(change[rows]) > jump]
    rows = rows[(np.abs(change[rows + 1]) > jump) & (change[rows] * change[rows + 1] < 0)] + 1
    rows = rows[(time[rows + 1] - time[rows - 1]) / np.timedelta64(1, "s") <= 4 * step]
    # A sound value between two spikes looks like a dip.
    peaks = rows[change[rows] < 0]
    return rows[~(np.isin(rows - 1, peaks) | np.isin(rows + 1, peaks))]


def _never_moves(values: Array) -> bool:
    if len(values) and abs(values[-1] - values[0]) > 0:
        return False
    valid = values[~np.isnan(values)]
    return len(valid) >= _FEWEST_CONSTANT_ROWS and bool(valid.min() == valid.max())


def _long_runs(values: Array, step: float, settings: ReadingSettings) -> list[Indices]:
    """Return the rows of each run of one value that is too long for the sensor's resolution."""
    missing: Mask = np.isnan(values)
    rows = np.flatnonzero(~missing) if np.count_nonzero(missing) else None
    present = values if rows is None else values[rows]
    shortest = max(settings.stuck_hours * 3600 / step, _FEWEST_STUCK_ROWS)
    if not has_run(present, math.ceil(shortest)):
        return []
    starts, lengths = runs_of(present)
    repeats = lengths - 1
    # Whole knots and compass points repeat by chance. Ask for three times the run that chance
    # would give once in a thousand records, as real wind lingers more than chance does.
    chance_repeats = np.minimum(repeats, 10).sum()
    chance = chance_repeats / (chance_repeats + len(present) - repeats.sum())
    by_chance = 3 * math.log(1e-3 / len(present)) / math.log(chance)
    long = lengths >= max(shortest, by_chance)
    runs = [np.arange(a, a + n) for a, n in zip(starts[long], lengths[long], strict=True)]
    return runs if rows is None else [rows[run] for run in runs]


def _joined(runs: Sequence[Indices]) -> Indices:
    return np.concatenate(runs) if runs else np.array([], dtype=np.intp)
