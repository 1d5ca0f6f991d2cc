"""Summarise many distinct values by a few hundred, on which a search is quick."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from windbench._base.types import Array, Indices
from windbench._data.sampling.axis import Axis

Points = tuple[tuple[Axis, ...], Array]
"""Distinct values and their counts."""

_FEW = {1: 300, 2: 600}
_LINEAR_BINS = {"speed": 48, "direction": 120}
_BINS_PER_E_FOLD = 5
_JOINT_CELLS = (26, 36)
# As a share of the mean square. Under it, rounding errors would place a bin's two points.
_LEAST_VARIANCE = 1e-12
# A table from which to invert x + ln x.
_X = np.geomspace(1e-12, 1e12, 600)
_X_PLUS_LOG_X = _X + np.log(_X)


def summarise(samples: Sequence[Points]) -> list[Points | None]:
    """Return fewer points with weights for each sample, or None where there are few already."""
    many = [at for at, (axes, counts) in enumerate(samples) if len(counts) > _FEW[len(axes)]]
    summaries: list[Points | None] = [None] * len(samples)
    if many and len(samples[0][0]) == 1:
        found = _two_points_per_bin([samples[at] for at in many])
    else:
        found = (_centroids(*samples[at]) for at in many)
    for at, summary in zip(many, found, strict=True):
        summaries[at] = summary
    return summaries


def _two_points_per_bin(samples: Sequence[Points]) -> Iterator[Points]:
    """Yield each bin's two-point Gauss rule, which keeps its first three moments.

    A smooth log-likelihood is then right to fourth order in the bin's width.
    """
    (lowest, highest, total, *raw), ends = _power_sums(samples)
    mean, square, cube = np.array(raw) / total
    variance = square - mean * mean
    spread = variance > _LEAST_VARIANCE * square
    variance = np.where(spread, variance, 1.0)
    lean = (cube - mean * (3 * square - 2 * mean * mean)) / (2 * variance)
    reach = np.sqrt(variance + lean * lean)
    upper_share = spread * (reach - lean) / (2 * reach)
    points = mean + spread * np.array([lean - reach, lean + reach])
    points = np.minimum(np.maximum(points, lowest), highest).T
    weights = (total * np.array([1 - upper_share, upper_share])).T
    kept = weights > 0
    points, weights = points[kept], weights[kept]
    bounds = pairwise([0, *kept.cumsum()[2 * ends - 1].tolist()])
    for ((axis,), _), (first, end) in zip(samples, bounds, strict=True):
        yield (Axis.of_points(axis.name, points[first:end], axis.grid),), weights[first:end]


def _power_sums(samples: Sequence[Points]) -> tuple[list[Array], Indices]:
    """Return the two edges of each filled bin, and the sums of its values' powers 0 to 3.

    The bins of all samples follow one another. Also return where each sample's end.
    """
    axes = [axis for (axis,), _ in samples]
    low, high = np.array([(axis.values[0], axis.values[-1]) for axis in axes]).T[:, :, None]
    # The two outermost values stay exact, since they decide whether a support holds the data.
    above_low = np.nextafter(low, np.inf)
    inner = np.minimum(np.maximum(_inner_edges(axes[0].name, low, high), above_low), high)
    edges = np.hstack([low, above_low, inner, high])
    starts, sums = np.empty(edges.shape, np.intp), np.empty((len(axes), 4, edges.shape[1]))
    for row, ((axis,), counts) in enumerate(samples):
        values, term = axis.values, counts * axis.values
        starts[row] = cuts = values.searchsorted(edges[row])
        sums[row, 0], sums[row, 1] = np.add.reduceat(counts, cuts), np.add.reduceat(term, cuts)
        for order in (2, 3):
            term *= values
            sums[row, order] = np.add.reduceat(term, cuts)
    filled = np.ones(edges.shape, dtype=bool)
    filled[:, :-1] = starts[:, 1:] > starts[:, :-1]
    tops = np.hstack([low, edges[:, 2:], high])
    columns = edges, tops, *sums.swapaxes(0, 1)
    return [column[filled] for column in columns], filled.sum(axis=1).cumsum()


def _inner_edges(name: str, low: Array, high: Array) -> Array:
    """Return rows of edges that are even in a·x for directions, and in a·v + b·ln v for speeds.

    A row that needs fewer edges than another goes on beyond its highest value.
    """
    a, b = _LINEAR_BINS[name] / (high - low), _BINS_PER_E_FOLD
    if name != "speed":
        return low + np.arange(1, _LINEAR_BINS[name]) / a
    # Log-densities bend most near zero.
    first, last = (x + np.log(x) for x in (a / b * np.maximum(low, 1e-9), a / b * high))
    even = first + np.arange(1, b * (last - first).max()) / b
    x = np.interp(even, _X_PLUS_LOG_X, _X)
    for _ in range(2):
        # Newton's method. scipy's `wrightomega` takes twice as long.
        x *= (1 + even - np.log(x)) / (1 + x)
    return np.where(even < last, b / a * x, np.inf)


def _centroids(axes: tuple[Axis, ...], counts: Array) -> Points:
    cell = _cell_of(axes[0].values, axes[1].values)
    total = np.bincount(cell, counts).astype(float)
    kept = total > 0
    means = (np.bincount(cell, counts * axis.values)[kept] / total[kept] for axis in axes)
    fewer = (Axis.of_points(a.name, mean, a.grid) for a, mean in zip(axes, means, strict=True))
    return tuple(fewer), total[kept]


def _cell_of(speed: Array, direction: Array) -> Indices:
    rings, sectors = _JOINT_CELLS
    # The fastest wind gets a ring to itself.
    ring = (np.sqrt(speed / speed.max()) * rings).astype(np.intp)
    return ring * sectors + np.minimum(direction * (sectors / math.tau), sectors - 1).astype(
        np.intp
    )


def four_points_per_cell(axes: tuple[Axis, ...], counts: Array) -> Points:
    """Return weighted pairs that keep each cell's mean and covariance, where centroids lose it.

    A smooth log-likelihood is then right to third order in the cell's size.
    """
    speed, direction = (axis.values for axis in axes)
    cell = _cell_of(speed, direction)
    by_speed, by_direction = counts * speed, counts * direction
    terms = counts, by_speed, by_direction, by_speed * speed, by_speed * direction
    sums = np.array([np.bincount(cell, term) for term in (*terms, by_direction * direction)])
    total, *rest = sums[:, sums[0] > 0]
    v, angle, vv, cross, angles = np.array(rest) / total
    spread = np.sqrt(np.maximum(vv - v * v, 1e-12))
    slant = (cross - v * angle) / spread
    across = np.sqrt(np.maximum(angles - angle * angle - slant * slant, 0.0))
    first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[:, :, None]
    points = (
        np.clip(v + first * spread, speed.min(), speed.max()),
        (angle + first * slant + second * across) % math.tau,
    )
    fewer = tuple(
        Axis.of_points(axis.name, values.ravel(), axis.grid)
        for axis, values in zip(axes, points, strict=True)
    )
    return fewer, np.tile(total / 4, 4)
