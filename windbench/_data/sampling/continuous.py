"""A short cut to the samples of speeds that seldom repeat, as a reanalysis gives them.

There, sorting each slice is much quicker than coding the whole series by its distinct values. The
samples are those that `SampleBuilder` would make.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from windbench._base.settings import Settings
from windbench._base.sharing import read_only
from windbench._base.types import Array, Indices, Times
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.building import Selection
from windbench._data.sampling.distinct import SORT_UP_TO, factorize, seldom_repeats
from windbench._data.sampling.factorizing import speed_grid, taken_as_intervals
from windbench._data.sampling.rows import Rows
from windbench._data.sampling.sample import Sample
from windbench._data.sampling.weights import weigh_alike
from windbench._data.site import Series

# Samples without repeats share their counts, which keeps a batch small.
_ONES = read_only(np.ones(SORT_UP_TO))


def continuous_samples(
    series: Series,
    selections: Sequence[Selection],
    times: Times | None,
    settings: Settings,
    blank: Sample,
) -> list[Sample] | None:
    """Return each selection's sample, or None for speeds that repeat, or rows that have weights.

    They are filled copies of `blank`, an empty sample of the wanted kind.
    """
    speeds, limit = series.values, settings.calm_threshold
    even = weigh_alike(series, settings) and all(own.weights is None for own in selections)
    if not even or not seldom_repeats(speeds):
        return None
    whole = values, counts, total, *_ = _tally(speeds.copy(), limit)
    grid = speed_grid(values, counts, settings)
    if not total or taken_as_intervals("speed", grid, settings):
        return None
    samples, largest = [], float(values[-1])
    for rows, label, _ in selections:
        tally = whole if rows is None else _tally(speeds.take(rows), limit)
        values, counts, total, n_calm, calm_speed = tally
        sample = blank._extended(
            type(blank),
            counts=counts,
            settings=settings,
            n_calm=n_calm,
            calm_limit=limit,
            calm_speed=calm_speed,
            largest_speed=largest,
            _total=total,
            _axes=(Axis.of_points("speed", values, grid),),
            _rows=_RowsOnDemand(speeds, rows, times, settings),
            _label=label,
        )
        samples.append(sample)
    return samples


def _tally(speeds: Array, calm_limit: float) -> tuple[Array, Array, float, float, float]:
    """Sort speeds in place. Return a sample's values, counts, total, n_calm and calm_speed."""
    speeds.sort()
    n_calm = calm_speed = 0.0
    # Calms sort first, and NaN last.
    if len(speeds) and not calm_limit < speeds[0] <= speeds[-1]:
        first, end = speeds.searchsorted([calm_limit, np.inf], "right").tolist()
        n_calm, calm_speed = float(first), float(speeds[:first].mean()) if first else 0.0
        speeds = speeds[first:end]
    total, repeats = len(speeds), (speeds[1:] == speeds[:-1]).nonzero()[0]
    counts = _ONES[: total - len(repeats)]
    if len(repeats):
        kept, counts = np.ones(total, dtype=bool), counts.copy()
        kept[repeats] = False
        np.add.at(counts, repeats - np.arange(len(repeats)), 1.0)
        speeds, counts = speeds[kept], read_only(counts)
    return read_only(speeds), counts, float(total), n_calm, calm_speed


class _RowsOnDemand(Rows):
    """Only ties, errors and resamples ask for the order in time, so it is worked out then."""

    _source: tuple[Array, Indices | None, Times | None]
    _calm_limit: float

    def __init__(
        self, speeds: Array, rows: Indices | None, times: Times | None, settings: Settings
    ) -> None:
        vars(self).update(
            _source=(speeds, rows, times),
            _calm_limit=settings.calm_threshold,
            block_days=settings.block_days,
        )

    @cached_property
    def _valid(self) -> Indices | slice:
        speeds, rows, _ = self._source
        if rows is not None:
            return rows[~np.isnan(speeds[rows])]
        missing = np.isnan(speeds)
        return np.flatnonzero(~missing) if missing.any() else slice(None)

    @cached_property
    def exact_speeds(self) -> Array:
        return read_only(self._source[0][self._valid])

    @property
    def size(self) -> int:
        return len(self.exact_speeds)

    @cached_property
    def codes(self) -> Indices:
        values, codes, _ = factorize(self.exact_speeds)
        calms = values.searchsorted(self._calm_limit, "right")
        return np.where(codes < calms, len(values), codes) - calms if calms else codes

    @cached_property
    def times(self) -> Times | None:
        times = self._source[2]
        return None if times is None else times[self._valid]
