"""What the cube keeps of a series' wind, whatever is fitted: roses, tables and boxplots.

Rows weigh their time, and a rounded value is shared among the bins that its interval overlaps.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from windbench._base.settings import Settings
from windbench._base.types import Array, Indices, Mask
from windbench._data.sampling.factorizing import speed_grid
from windbench._data.sampling.resolution import Grid
from windbench._data.sampling.sharing import Pieces, Sectors, cut_intervals, direction_grid, thinned
from windbench._data.sampling.weights import row_weights
from windbench._data.site import Series, Site
from windbench._domains import DOMAINS
from windbench._results import data_schema
from windbench._results.table import Table
from windbench._results.variable import Variable, table_of

_PERCENTILES = (5, 25, 50, 75, 95)
_NEIGHBOURS = np.array([[0], [1]])
_FINE_SECTORS = 36
# In m/s. Sharing finer steps would move the mean by 0.005 m/s or less.
_FINEST_SHARED_STEP = 0.015
# From this step on, the data's own intervals are the bins: sharing would blur them.
_STEP_OF_OWN_BINS = 0.75


class SeriesClimate:
    """Tabulates one series of a site."""

    def __init__(self, site: Site, series: Series, settings: Settings) -> None:
        self._site, self._series, self._settings = site, series, settings

    def rose(self) -> Table:
        """Return how the time falls by speed and sector. Calms have no sector."""
        series, rows = self._series, self._directed
        if series.direction is None or not len(rows):
            return {}
        sectors = Sectors.of(self._settings, series)
        direction, total = self._of_directed(series.direction), self._directed_total
        pieces, own = sectors.cut(direction, self._direction_grid), self._directed_weights
        totals = _totals(pieces, own, sectors.count)
        values = table_of(
            {
                data_schema.ROSE_DIRECTION: sectors.centres,
                data_schema.ROSE_SHARE: totals / total,
                data_schema.ROSE_COUNT: math.nan if series.bins else float(len(rows)),
            }
        )
        if series.speed is None:
            return values
        if series.is_vane:
            cup = next((s for s in self._site.series if s.name == series.speed_column), series)
            return values | SeriesClimate(self._site, cup, self._settings).calms()
        fine = sectors if series.bins else Sectors(_FINE_SECTORS, sectors.offset)
        speed = self._of_directed(series.speed)
        mean, cube = _moments(pieces, speed, own, totals)
        fine_table = self._table(speed, own, fine.cut(direction, self._direction_grid), fine.count)
        values |= table_of(
            {
                data_schema.ROSE_EDGES: self._speed_edges,
                data_schema.ROSE_TABLE: self._table(speed, own, pieces, sectors.count) / total,
                data_schema.ROSE_FINE_TABLE: (fine_table / total).astype(np.float32),
                data_schema.ROSE_MEAN_SPEED: mean,
                data_schema.ROSE_MEAN_CUBE: cube,
            }
        )
        return values | self.calms() | self._undirected()

    def calms(self) -> Table:
        """Return the calms' share of the time with a valid speed, and their mean speed."""
        speed, calm = self._speed, np.flatnonzero(self._calm)
        weights = self._weights[calm]
        total = weights.sum()
        share = total / self._weights[~np.isnan(speed)].sum() if total else 0.0
        mean = speed[calm] @ weights / total if total else 0.0
        return table_of({data_schema.CALM_SHARE: float(share), data_schema.CALM_SPEED: float(mean)})

    def monthly_speeds(self, months: Sequence[Indices]) -> Table:
        """Return percentiles of speed, calms included, given the rows of each calendar month."""
        speed, grid = self._speed, self._speed_grid
        levels = np.array(_PERCENTILES) / 100
        boxes = np.full((12, len(levels)), np.nan)
        for at, in_month in enumerate(months):
            own = speed[in_month]
            if not (size := np.count_nonzero(valid := ~np.isnan(own))):
                continue
            if grid.step or self._series.duration is not None:
                weights = self._weights[in_month][valid]
                boxes[at] = _interval_quantiles(own[valid], weights, grid, levels)
            else:
                # A plain sort, which puts NaN last, is several times as quick as `np.quantile`.
                own.sort()
                below, part = np.divmod(levels * (size - 1), 1)
                low, high = own[np.minimum(below.astype(np.intp) + _NEIGHBOURS, size - 1)]
                boxes[at] = low + part * (high - low)
        return _boxes(data_schema.MONTHLY_SPEED, boxes)

    def monthly_directions(self, month: Indices) -> Table:
        """Return circular percentiles of direction in each calendar month, to the nearest degree.

        The median is the direction with the least mean arc to the observations. The others count
        clockwise from the point opposite it (Buttarazzi, Pandolfo and Porzio, 2018, Biometrics
        74), so they rise, and may pass north.
        """
        degrees = np.arange(360)
        counts = self._monthly_degrees(month)
        arcs = np.fft.irfft(np.fft.rfft(counts) * np.fft.rfft(np.minimum(degrees, 360 - degrees)))
        boxes = np.full((12, len(_PERCENTILES)), np.nan)
        for at in np.flatnonzero(counts.any(axis=1)):
            median = int(arcs[at].round(3).argmin())
            around = np.arange(median - 180, median + 180)
            cumulative = np.cumsum(counts[at, around % 360])
            boxes[at] = around[
                np.searchsorted(cumulative * 100, cumulative[-1] * np.array(_PERCENTILES))
            ]
        return _boxes(data_schema.MONTHLY_DIRECTION, np.radians(boxes))

    def _monthly_degrees(self, month: Indices) -> Array:
        """Return the weight along (month, whole degree)."""
        assert self._series.direction is not None
        grid, weights = self._direction_grid, self._directed_weights
        direction = self._of_directed(self._series.direction)
        months = self._of_directed(month).astype(np.intp) - 1
        if grid.step:
            # Each distinct value spans many degrees, so it is cut once and not once a row.
            steps = np.rint((direction - grid.offset) / grid.step).astype(np.intp)
            keys, places = np.unique(steps * 12 + months, return_inverse=True)
            direction, months = grid.offset + keys // 12 * grid.step, keys % 12
            weights = np.bincount(places, weights).astype(float)
        pieces = Sectors(360).cut(direction, grid)
        cells = months[pieces.source] * 360 + pieces.bin
        return np.bincount(cells, pieces.weigh(weights), 12 * 360).reshape(12, 360)

    def _table(self, speed: Array, weights: Array | None, by_sector: Pieces, sectors: int) -> Array:
        """Return the weight along (speed bin, sector)."""
        by_speed = self._by_speed(speed[by_sector.source])
        cells = by_speed.bin * sectors + by_sector.bin[by_speed.source]
        size = (len(self._speed_edges) - 1) * sectors
        totals = np.bincount(cells, by_speed.weigh(by_sector.weigh(weights)), size)
        return totals.astype(float).reshape(-1, sectors)

    def _undirected(self) -> Table:
        """Return the speeds that have no direction, by speed bin."""
        assert self._series.direction is not None
        rows = np.flatnonzero(np.isnan(self._series.direction) & self._moving)
        speed, weights = self._speed[rows], self._weights[rows]
        pieces = self._by_speed(speed)
        totals = _totals(pieces, weights, len(self._speed_edges) - 1)
        mean, cube = _moments(pieces, speed, weights, totals)
        return table_of(
            {
                data_schema.UNDIRECTED_WEIGHT: totals / self._directed_total,
                data_schema.UNDIRECTED_MEAN_SPEED: mean,
                data_schema.UNDIRECTED_MEAN_CUBE: cube,
            }
        )

    def _by_speed(self, speed: Array) -> Pieces:
        grid = self._speed_grid
        if not grid.step and not self._series.bins:
            # The bins are whole m/s from 0, so no search is needed.
            return Pieces(slice(None), speed.astype(np.intp))
        centres = grid.nearest(speed) if grid.step else speed
        return cut_intervals(centres - grid.step / 2, centres + grid.step / 2, self._speed_edges)

    @cached_property
    def _speed_edges(self) -> Array:
        if self._series.bins:
            return self._series.bins.speed_edges
        grid, top = self._speed_grid, float(np.nanmax(self._speed))
        if grid.step < _STEP_OF_OWN_BINS:
            return np.arange(int(top + grid.step / 2) + 2.0)
        edges = grid.offset + np.arange(-0.5, (top - grid.offset) / grid.step + 1) * grid.step
        return np.append(0.0, edges[edges > 1e-6])

    @cached_property
    def _speed_grid(self) -> Grid:
        if self._series.bins:
            return Grid()
        if self._series.derived:
            grid = DOMAINS["speed"].factorize(self._series, self._settings).axes[0].grid
        else:
            some = thinned(self._speed)
            values, counts = np.unique(
                some[some > self._settings.calm_threshold], return_counts=True
            )
            grid = speed_grid(values, counts.astype(float), self._settings)
        return grid if grid.step >= _FINEST_SHARED_STEP else Grid()

    @cached_property
    def _direction_grid(self) -> Grid:
        return direction_grid(self._series, self._directed, self._settings)

    @cached_property
    def _uneven_weights(self) -> Array | None:
        """Of the valid rows, or None if they weigh the same."""
        series = self._series
        rows = None if series.n_valid == len(series.valid) else np.flatnonzero(series.valid)
        return row_weights(series, rows, self._site.time, self._settings)

    @cached_property
    def _weights(self) -> Array:
        """Along the site's rows, with 0 where the series' own column has no value."""
        weights = self._series.valid.astype(float)
        if self._uneven_weights is not None:
            weights[self._series.valid] = self._uneven_weights
        return weights

    @cached_property
    def _directed_weights(self) -> Array | None:
        return None if self._uneven_weights is None else self._of_directed(self._weights)

    @property
    def _directed_total(self) -> float:
        weights = self._directed_weights
        return len(self._directed) if weights is None else float(weights.sum())

    def _of_directed(self, column: Array) -> Array:
        return column if len(self._directed) == len(column) else column[self._directed]

    @cached_property
    def _speed(self) -> Array:
        speed = self._series.speed
        return np.full(len(self._series.values), np.nan) if speed is None else speed

    @property
    def _calm(self) -> Mask:
        return self._speed <= self._settings.calm_threshold

    @property
    def _moving(self) -> Mask:
        return self._speed > self._settings.calm_threshold

    @cached_property
    def _directed(self) -> Indices:
        """The rows that have a sector. A vane's rows need no speed."""
        if self._series.direction is None:
            return np.zeros(0, dtype=np.intp)
        blowing = ~self._calm if self._series.is_vane else self._moving
        return np.flatnonzero(blowing & ~np.isnan(self._series.direction))


def _totals(pieces: Pieces, weights: Array | None, size: int) -> Array:
    return np.bincount(pieces.bin, pieces.weigh(weights), size).astype(float)


def _moments(
    pieces: Pieces, speed: Array, weights: Array | None, totals: Array
) -> tuple[Array, Array]:
    """Return the mean of speed and of its cube in each bin, or NaN, given the bins' weights."""
    divisor, weighted = (
        np.where(totals, totals, np.nan),
        speed if weights is None else weights * speed,
    )
    return (
        _totals(pieces, weighted, len(totals)) / divisor,
        _totals(pieces, weighted * speed * speed, len(totals)) / divisor,
    )


def _interval_quantiles(speed: Array, weights: Array, grid: Grid, levels: Array) -> Array:
    """Return weighted quantiles, with each speed above 0 spread evenly over its interval."""
    centres = np.where(speed > 0, grid.nearest(speed), 0.0) if grid.step else speed
    values, places = np.unique(centres, return_inverse=True)
    shares = np.bincount(places, weights) / weights.sum()
    cumulative = np.cumsum(shares)
    at = np.searchsorted(cumulative, levels)
    from_top = (cumulative[at] - levels) / shares[at]
    return np.where(values[at] > 0, values[at] + grid.step * (0.5 - from_top), 0.0)


def _boxes(variable: Variable, boxes: Array) -> Table:
    return table_of({variable: variable.of(boxes, month=range(1, 13), percentile=_PERCENTILES)})
