"""A short cut to the samples of speeds that seldom repeat, as a reanalysis gives them.

There, sorting each slice is much quicker than coding the whole series by its distinct values. The
samples are those that `SampleBuilder` would make.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from windbench._base.settings import Settings
from windbench._base.sharing import read_only
from windbench._base.types import Array, Indices, Times
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.building import Selection
from windbench._data.sampling.distinct import factorize, seldom_repeats
from windbench._data.sampling.factorizing import speed_grid, taken_as_intervals
from windbench._data.sampling.rows import Rows
from windbench._data.sampling.sample import Sample
from windbench._data.sampling.weights import weigh_alike
from windbench._data.site import Series


class _Tally(NamedTuple):
    values: Array
    counts: Array
    total: float
    n_calm: float
    calm_speed: float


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
    runs = [speeds, *(speeds.take(own.rows) for own in selections if own.rows is not None)]
    whole, *parts = _tallies(runs, limit)
    grid = speed_grid(whole.values, whole.counts, settings)
    if not whole.total or taken_as_intervals("speed", grid, settings):
        return None
    tallies, largest = iter(parts), float(whole.values[-1])
    samples = []
    for rows, label, _ in selections:
        values, counts, total, n_calm, calm_speed = whole if rows is None else next(tallies)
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


def _tallies(runs: Sequence[Array], calm_limit: float) -> Iterator[_Tally]:
    """Yield the tally of each run of speeds."""
    speeds, bounds = np.concatenate(runs), [0, *accumulate(map(len, runs))]
    for start, end in pairwise(bounds):
        speeds[start:end].sort()
    is_repeat = np.empty(len(speeds) + 1, dtype=bool)
    np.equal(speeds[1:], speeds[:-1], out=is_repeat[1:-1])
    is_repeat[edges := np.array(bounds)] = False
    repeats = is_repeat.nonzero()[0]
    values = read_only(speeds[~is_repeat[:-1]] if len(repeats) else speeds)
    counts = np.ones(len(values))
    np.add.at(counts, repeats - np.arange(1, len(repeats) + 1), 1.0)
    read_only(counts)
    firsts = (edges - repeats.searchsorted(edges)).tolist()
    for run, (first, end) in zip(runs, pairwise(firsts), strict=True):
        tally = _Tally(values[first:end], counts[first:end], float(len(run)), 0.0, 0.0)
        # Calms sort first, and NaN last.
        only_wind = first < end and calm_limit < values[first] <= values[end - 1]
        yield tally if only_wind else _trimmed(tally, calm_limit)


def _trimmed(tally: _Tally, calm_limit: float) -> _Tally:
    """Return the tally with its calms set apart, and without its missing values."""
    values, counts = tally.values, tally.counts
    first, end = values.searchsorted([calm_limit, np.inf], "right").tolist()
    n_calm = float(counts[:first].sum())
    calm_speed = float(values[:first] @ counts[:first]) / n_calm if n_calm and calm_limit else 0.0
    total = tally.total - n_calm - (len(values) - end)
    return _Tally(values[first:end], counts[first:end], total, n_calm, calm_speed)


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
