"""Share rounded values among the bins and sectors that their intervals overlap."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windbench._base.settings import Settings
from windbench._base.types import Array, Indices
from windbench._data.sampling.resolution import Grid, detect_direction_step
from windbench._data.site import Series

_TOUCH = 1e-6
# Finer steps would move an edge by a quarter of a degree or less.
_FINEST_SHARED_STEP = math.radians(0.5)
_PROBE, _ENOUGH_FOR_A_GRID = 256, 10_000


@dataclass(frozen=True)
class Pieces:
    """Values cut at the edges of bins. The pieces are in the order of their values."""

    source: Indices | slice
    """The place of each piece's value."""
    bin: Indices
    share: Array | None = None
    """Of its value. None where no value was cut."""

    def weigh(self, weights: Array | None) -> Array | None:
        """Return the pieces' weights, given those of the values. None stands for ones."""
        if weights is None or self.share is None:
            return self.share if weights is None else weights
        return weights[self.source] * self.share


def cut_intervals(low: Array, high: Array, edges: Array) -> Pieces:
    """Cut intervals at rising edges. The first and the last bin take what lies beyond them."""
    inner = edges[1:-1]
    margin = _TOUCH * (high - low)
    first = np.searchsorted(inner, low + margin, "right")
    count = np.maximum(np.searchsorted(inner, high - margin) - first, 0) + 1
    if not len(count) or count.max() == 1:
        return Pieces(slice(None), first)
    source = np.repeat(np.arange(len(first)), count)
    bins = np.arange(len(source)) - (np.cumsum(count) - count - first)[source]
    bounds = np.concatenate([[-np.inf], inner, [np.inf]])
    inside = np.minimum(high[source], bounds[bins + 1]) - np.maximum(low[source], bounds[bins])
    inside[count[source] == 1] = 1.0
    return Pieces(source, bins, inside / np.bincount(source, inside)[source])


def cut_arcs(centres: Array, width: float, edges: Array) -> Pieces:
    """Cut arcs of one width at edges that make one turn. All are in radians."""
    low = (centres - width / 2 - edges[0]) % math.tau + edges[0]
    pieces = cut_intervals(low, low + width, np.append(edges[:-1], edges + math.tau))
    return Pieces(pieces.source, pieces.bin % (len(edges) - 1), pieces.share)


def sector_of(directions: Array, sectors: int) -> Indices:
    """Return each direction's sector, from 0 for the one centred on north.

    A direction on an edge belongs to the sector that follows it clockwise.
    """
    places = np.floor(directions * (sectors / math.tau) + (0.5 + 1e-9)).astype(np.int32)
    # numpy divides integers several times as fast as it takes their remainder.
    return (places - places // sectors * sectors).astype(np.intp)


@dataclass(frozen=True)
class Sectors:
    """Equal sectors, numbered clockwise from 0."""

    count: int
    offset: float = 0.0
    """The centre of the first, in radians."""

    @classmethod
    def starting_at(cls, count: int, start: float | None) -> Sectors:
        """Return sectors whose first edge is at `start` degrees. None centres one on north."""
        if start is None:
            return cls(count)
        return cls(count, math.radians(math.remainder(start + 180 / count, 360)))

    @classmethod
    def of(cls, settings: Settings, series: Series | None = None) -> Sectors:
        """Return the sectors of the settings. A table keeps its own, unless others are set."""
        chosen = settings.sector_start is not None or "sectors" in settings.model_fields_set
        if series and series.bins and (step := series.bins.direction_step) and not chosen:
            assert series.direction is not None
            offset = round(math.remainder(series.direction[0], step), 9) + 0.0
            return cls(round(math.tau / step), offset)
        return cls.starting_at(settings.sectors, settings.sector_start)

    @property
    def centres(self) -> Array:
        """In radians, rising."""
        return self.offset + np.arange(self.count) * (math.tau / self.count)

    @property
    def edges(self) -> Array:
        """In radians, rising through one turn."""
        return self.offset + (np.arange(self.count + 1) - 0.5) * (math.tau / self.count)

    def cut(self, directions: Array, grid: Grid) -> Pieces:
        """Share directions that were rounded to the grid among the sectors."""
        if not grid.step:
            return Pieces(
                slice(None),
                sector_of(directions - self.offset if self.offset else directions, self.count),
            )
        return cut_arcs(grid.nearest(directions), grid.step, self.edges)


def stated_direction_step(series: Series, settings: Settings) -> float | None:
    """Return the step in radians that a frequency table or the user gives, if any."""
    if series.bins:
        return series.bins.direction_step
    degrees = settings.direction_resolution
    if degrees is None and settings.domains == ("direction",):
        degrees = settings.resolution
    return None if degrees is None else math.radians(degrees)


def thinned(rows: NDArray[Any]) -> NDArray[Any]:
    """Return some ten thousand of the rows at even steps, which is enough to tell a coarse grid."""
    stride = len(rows) // _ENOUGH_FOR_A_GRID
    # A stride of 6k + 1 does not fall in with the minutes of an hour or the hours of a day.
    return rows[:: (stride + 3) // 6 * 6 + 1]


def direction_grid(series: Series, rows: Indices, settings: Settings) -> Grid:
    """Return the grid of the directions in these rows, or none if it is too fine to matter."""
    assert series.direction is not None
    stated = stated_direction_step(series, settings)
    if series.bins and stated:
        return Grid(stated, float(series.direction[0]) % stated)
    probe = np.sort(series.direction[rows[:: max(1, len(rows) // _PROBE)]])
    # Among 720 values or fewer, about 40 of 256 would be repeats.
    if stated is None and len(probe) >= _PROBE and np.count_nonzero(probe[1:] == probe[:-1]) < 10:
        return Grid()
    grid = detect_direction_step(series.direction[thinned(rows)])
    if stated is not None and not math.isclose(stated, grid.step):
        grid = Grid(stated)
    return grid if grid.step >= _FINEST_SHARED_STEP * (1 - 1e-9) else Grid()
