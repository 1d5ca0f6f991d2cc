"""Find the step on which a record was rounded."""

import math
from dataclasses import dataclass

import numpy as np

from windbench._base.types import Array

_SPEED_UNITS = np.array([1.0, 1852 / 3600, 0.44704, 1 / 3.6])
_DECIMALS = np.array([1.0, 0.1, 0.01, 0.001, 0.0001])
_SPEED_PRECISIONS = np.outer(_SPEED_UNITS, _DECIMALS).ravel()
_SPEED_STEPS = np.outer(_SPEED_UNITS, [5, 2, 1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02]).ravel()
# Every usual step of speed is a whole multiple of one of these.
_FINEST_STEPS = np.outer(_SPEED_UNITS, _DECIMALS[-2:]).ravel()
_DIRECTION_PRECISIONS = np.outer([math.radians(1), 1.0], _DECIMALS).ravel()
_DIRECTION_STEPS = np.radians([90, 45, 30, 22.5, 20, 15, 11.25, 10, 7.5, 6, 5, 4, 3, 2.5, 2, 0.5])

_TEN_DEGREES = math.radians(10)

_SHARE_ON_GRID = 0.99
_FLOAT32_ERROR = 2.5e-7
_CHANCE = 1e-3
_MANY_SPEEDS = 500
_PROBE_LEVELS = (np.arange(48) + 0.5) / 48
# Seven of the probes may be off the grid, and each spoils two of the 47 gaps.
_LEAST_WHOLE_GAPS = 33


@dataclass(frozen=True)
class Grid:
    """The values offset + k·step. A step of 0 means that the data is not rounded."""

    step: float = 0.0
    offset: float = 0.0

    def nearest(self, values: Array) -> Array:
        """Return the grid point nearest to each value."""
        return self.offset + np.floor((values - self.offset) / self.step + 0.5) * self.step

    def distance(self, values: Array) -> Array:
        """Return how far each value lies from the nearest grid point."""
        return _distance(values, self.step, self.offset)


def detect_speed_step(values: Array, counts: Array | None = None) -> Grid:
    """Return the coarsest grid that holds 99% of the speeds within their printed precision.

    Give `counts` if `values` are already sorted and distinct. Zeros and NaN do not count.
    """
    values, counts = _distinct(values, counts)
    if _plainly_unrounded(values, counts):
        return Grid()
    moving = slice(int(values.searchsorted(0.0, "right")), None)
    values, counts = values[moving], counts[moving]
    steps = np.concatenate([_SPEED_STEPS, _apparent_step(values, counts)])
    return _coarsest(values, counts, _SPEED_PRECISIONS, steps)


def _plainly_unrounded(speeds: Array, counts: Array) -> bool:
    """Return whether the speeds hardly repeat and lie on no grid, which is quick to tell."""
    if len(speeds) < _MANY_SPEEDS or len(speeds) <= _SHARE_ON_GRID * np.add.reduce(counts):
        return False
    return not len(_with_whole_gaps(_probe(speeds, counts), speeds[-1], _FINEST_STEPS, Grid()))


def detect_direction_step(values: Array, counts: Array | None = None) -> Grid:
    """Return the same for directions in radians. The grid need not pass through north."""
    values, counts = _distinct(values, counts)
    grid = _coarsest(values, counts, _DIRECTION_PRECISIONS, _DIRECTION_STEPS)
    if math.isclose(grid.step, _TEN_DEGREES) and not grid.offset:
        return _compass_in_tens(values, counts) or grid
    return grid


def _compass_in_tens(values: Array, counts: Array) -> Grid | None:
    """Return the grid of compass points, if they are written in tens of degrees: 20, 50, 70."""
    for points in (8, 16):
        step = math.tau / points
        held = _distance(values, step, 0.0) <= 0.51 * _TEN_DEGREES
        distinct = len(np.unique(np.rint(values[held] / step)))
        by_chance = ((points + 4) / 36) ** np.minimum(counts[held], 2).sum()
        fits = counts @ held >= _SHARE_ON_GRID * counts.sum() and 2 * distinct > points
        if fits and by_chance < _CHANCE:
            return Grid(step)
    return None


def _distinct(values: Array, counts: Array | None) -> tuple[Array, Array]:
    if counts is not None:
        return values, counts
    distinct, repeats = np.unique(values[np.isfinite(values)], return_counts=True)
    return distinct, repeats.astype(float)


def _apparent_step(values: Array, counts: Array) -> list[float]:
    """Return the usual gap between common values, for a step in no usual unit."""
    if counts.max(initial=0) < 3:
        return []
    common = values[counts >= max(3, 0.005 * counts.sum())]
    if len(common) < 8:
        return []
    gaps = np.diff(common)
    multiples = np.concatenate([[0], np.cumsum(np.round(gaps / np.median(gaps)))])
    return [float(np.polyfit(multiples, common, 1)[0])]


def _coarsest(values: Array, counts: Array, precisions: Array, steps: Array) -> Grid:
    if len(values) < 2:
        return Grid()
    # A few typical values rule out nearly every candidate before the whole record is tried.
    probe = _probe(values, counts)
    if not len(_with_whole_gaps(probe, values[-1], np.concatenate([precisions, steps]), Grid())):
        return Grid()
    printed = _first_that_holds(values, counts, probe, precisions, Grid())
    coarser = steps[steps >= 1.5 * printed.step]
    found = _first_that_holds(values, counts, probe, coarser, printed)
    return found if found.step else printed


def _probe(values: Array, counts: Array) -> Array:
    """Return evenly spaced quantiles."""
    if len(values) > _SHARE_ON_GRID * counts.sum():
        return values[(_PROBE_LEVELS * len(values)).astype(np.intp)]
    cumulative = counts.cumsum()
    return values[cumulative.searchsorted(_PROBE_LEVELS * cumulative[-1])]


def _with_whole_gaps(probe: Array, highest: float, steps: Array, printed: Grid) -> Array:
    """Return the few steps at whole multiples of which most probes lie apart, at any offset."""
    slack = 1.1 * printed.step + np.minimum(2 * _FLOAT32_ERROR * highest, steps / 6)
    position = (probe[1:] - probe[:-1])[:, None] / steps
    whole = np.abs(position - np.rint(position)) <= slack / steps
    return steps[whole.sum(axis=0) >= _LEAST_WHOLE_GAPS]


def _first_that_holds(
    values: Array, counts: Array, probe: Array, steps: Array, printed: Grid
) -> Grid:
    """Return the coarsest of the steps on whose grid the values lie, more than by chance."""
    tolerance = 0.55 * printed.step + _FLOAT32_ERROR * values[-1]
    steps = _with_whole_gaps(probe, values[-1], steps, printed)
    if not len(steps):
        return Grid()
    steps = np.sort(steps)[::-1]
    phases = np.angle(np.exp(1j * math.tau * probe / steps[:, None]).sum(axis=1))
    offsets = np.stack([np.zeros_like(steps), phases / math.tau * steps], axis=1)
    near = _distance(probe, steps[:, None, None], offsets[:, :, None]) <= tolerance
    for index, shifted in np.argwhere(near.mean(axis=2) >= 0.85):
        step, offset = float(steps[index]), float(offsets[index, shifted])
        held = _distance(values, step, offset) <= tolerance
        chance = min(1.0, 2 * tolerance / step)
        if step < 10 * printed.step:
            # Every whole number lies within a half of 0.5, 2.5, 4.5 and so on.
            printable = printed.nearest(np.linspace(probe[0], probe[-1], 500))
            chance = max(chance, np.mean(_distance(printable, step, offset) <= tolerance))
        # A value that keeps coming back may be a stuck sensor, so it counts twice at most.
        by_chance = chance ** (np.minimum(counts[held], 2).sum() - 4 * shifted - 2)
        if counts @ held >= _SHARE_ON_GRID * counts.sum() and by_chance < _CHANCE:
            return Grid(step, offset)
    return Grid()


def _distance(values: Array, step: Array | float, offset: Array | float) -> Array:
    position = (values - offset) / step
    return np.abs(position - np.rint(position)) * step
