"""Code a series by its distinct values, once, so that a slice costs only a count."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windbench._base.settings import Settings
from windbench._base.types import Array, Indices
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.distinct import MISSING, distinct_keys, factorize
from windbench._data.sampling.resolution import Grid, detect_direction_step, detect_speed_step

_COARSE_STEP = {"speed": 0.25, "direction": math.radians(5)}
# Stands for "exact" where an interval must have a width.
_HAIRLINE = 1e-4


@dataclass(frozen=True, eq=False)
class FactorizedSeries:
    """Distinct observations, and each row's place among them.

    A calm has the place after the last, and a missing row has `MISSING`.
    """

    axes: tuple[Axis, ...]
    codes: Indices
    calm_limit: float | None = None

    @property
    def size(self) -> int:
        """The number of distinct observations, which is also the code of a calm."""
        return len(self.axes[0].values)


def factorize_speeds(
    speeds: Array, settings: Settings, *, calms: bool = True, edges: Array | None = None
) -> FactorizedSeries:
    """Code speeds in m/s. Maxima have no `calms`; a frequency table brings its own `edges`."""
    values, codes, counts = factorize(speeds, of_speeds=True)
    first = int(np.searchsorted(values, settings.calm_threshold, "right")) if calms else 0
    has_calms = first > 0
    values, counts = values[first:], counts[first:]
    merged: Indices
    if edges is not None:
        axis, merged = _in_table_bins(values, edges), np.arange(len(values))
    else:
        grid = speed_grid(values, counts, settings)
        axis, merged = _on_grid("speed", values, counts, grid, settings)
    limit = settings.calm_threshold if calms else None
    if axis.rounded and len(values):
        if has_calms:
            limit = max(settings.calm_threshold, float(axis.low[0]))
        axis = replace(axis, low=np.maximum(axis.low, limit or 0.0))
    if has_calms or axis.rounded:
        codes = _recode(codes, np.concatenate([np.full(first, len(axis.values)), merged]))
    return FactorizedSeries((axis,), codes, limit)


def factorize_directions(
    directions: Array, settings: Settings, step: float | None = None
) -> FactorizedSeries:
    """Code directions in radians. `step`, in radians, is that of a table or of the user."""
    values, codes, counts = factorize(directions)
    grid = detect_direction_step(values, counts)
    if step is not None and not math.isclose(step, grid.step):
        grid = Grid(step)
    axis, merged = _on_grid("direction", values, counts, grid, settings)
    return FactorizedSeries((axis,), _recode(codes, merged) if axis.rounded else codes)


def factorize_pairs(speed: FactorizedSeries, direction: FactorizedSeries) -> FactorizedSeries:
    """Code pairs. A row that lacks either value is missing, unless it is a calm."""
    calm = speed.codes == speed.size
    paired = (speed.codes != MISSING) & ~calm & (direction.codes != MISSING)
    width = max(direction.size, 1)
    keys = speed.codes[paired].astype(np.int64) * width + direction.codes[paired]
    distinct, places = distinct_keys(keys)
    codes = np.where(calm, len(distinct), MISSING)
    codes[paired] = places
    axes = speed.axes[0].take(distinct // width), direction.axes[0].take(distinct % width)
    if any(axis.rounded for axis in axes):
        axes = _as_intervals(axes[0]), _as_intervals(axes[1])
    return FactorizedSeries(axes, codes, speed.calm_limit)


def speed_grid(values: Array, counts: Array, settings: Settings) -> Grid:
    """Return the grid that the settings give, or else the one that these distinct speeds lie on."""
    step = settings.resolution
    return detect_speed_step(values, counts) if step is None else Grid(step)


def taken_as_intervals(axis: str, grid: Grid, settings: Settings) -> bool:
    """Return whether the likelihood takes values on this grid as intervals."""
    coarse = grid.step >= _COARSE_STEP[axis] * (1 - 1e-9)
    return {"auto": coarse, "point": False, "interval": True}[settings.likelihood]


def _recode(codes: Indices, new_places: Indices) -> Indices:
    return np.append(new_places, MISSING).astype(codes.dtype)[codes]


def _on_grid(
    name: str, values: Array, counts: Array, grid: Grid, settings: Settings
) -> tuple[Axis, Indices]:
    """Return the axis, with values that share an interval merged, and each value's new place."""
    if not taken_as_intervals(name, grid, settings) or not len(values):
        return Axis.of_points(name, values, grid), np.arange(len(values))
    if not grid.step:
        return _as_intervals(Axis.of_points(name, values, grid)), np.arange(len(values))
    centres = grid.nearest(values)
    if name == "direction":
        centres = np.round(centres % math.tau, 12) % round(math.tau, 12)
        centres, merged = np.unique(centres, return_inverse=True)
        values = centres
    else:
        centres, merged = np.unique(centres, return_inverse=True)
        values = np.bincount(merged, counts * values) / np.bincount(merged, counts)
    half = grid.step / 2
    return Axis(name, values, centres - half, centres + half, grid, rounded=True), merged


def _in_table_bins(values: Array, edges: Array) -> Axis:
    upper = np.clip(np.searchsorted(edges, values), 1, len(edges) - 1)
    step = float(np.median(np.diff(edges)))
    grid = Grid(step, float(edges[1] + step / 2) % step)
    return Axis("speed", values, edges[upper - 1], edges[upper], grid, rounded=True)


def _as_intervals(axis: Axis) -> Axis:
    if axis.rounded:
        return axis
    half = _HAIRLINE / 2 if axis.name == "direction" else _HAIRLINE / 2 * np.minimum(axis.values, 1)
    return replace(axis, low=axis.values - half, high=axis.values + half, rounded=True)
