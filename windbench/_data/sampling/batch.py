"""Many samples as the rows of arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from windbench._base.sharing import Memoized, read_only
from windbench._base.types import Array, Indices
from windbench._data.sampling.binning import summarise
from windbench._data.sampling.sample import Sample, power

# Long records are taken in pieces, which bounds memory and keeps the arrays in cache.
VALUES_AT_ONCE = 16_384


class Facts(NamedTuple):
    """The attributes of `Sample` that are single numbers, each along the rows. None is NaN."""

    total: Array
    n_calm: Array
    calm_limit: Array
    calm_speed: Array
    air_density: Array
    counted: Array
    censored: Array

    @property
    def calm_share(self) -> Array:
        """The calms' share of all valid rows."""
        return self.n_calm / np.where(self.n_calm, self.total + self.n_calm, 1.0)


class SampleBatch(Memoized):
    """Samples of one domain. A row is a slice, a grid point, a resample or a simulated repeat.

    Arrays of (row, value) are padded on the right: values repeat the last one, with a count of 0.

    Parameters
    ----------
    samples
        One for each row. Each has at least one value that is no calm.
    """

    def __init__(self, samples: Sequence[Sample], *, _uses_blocks: bool = True) -> None:
        self.samples = tuple(samples)
        self._uses_blocks = _uses_blocks

    def _take(self, rows: Iterable[int]) -> SampleBatch:
        """Return some rows, without what was worked out for all."""
        return SampleBatch([self.samples[row] for row in rows], _uses_blocks=self._uses_blocks)

    def __len__(self) -> int:
        return len(self.samples)

    def __iter__(self) -> Iterator[Sample]:
        return iter(self.samples)

    @cached_property
    def values(self) -> Array:
        """The distinct values, along (row, value)."""
        return padded([sample._axes[0].values for sample in self.samples])

    @cached_property
    def counts(self) -> Array:
        """How often each value occurs, along (row, value)."""
        return padded([sample.counts for sample in self], fill=0.0)

    @property
    def n(self) -> Array:
        """The number of terms in each row's likelihood."""
        return read_only(self._facts.total + self._facts.censored * self.n_calm)

    @property
    def n_calm(self) -> Array:
        """The number of calms in each row."""
        return self._facts.n_calm

    @property
    def calm_limit(self) -> Array:
        """Each row's calm limit in m/s; NaN for directions and maxima."""
        return self._facts.calm_limit

    @cached_property
    def _facts(self) -> Facts:
        rows = np.array([*map(attrgetter(*Facts._fields), self.samples)], dtype=float)
        return Facts(*read_only(rows.reshape(-1, len(Facts._fields)).T.copy()))

    @cached_property
    def _coarse(self) -> list[Sample]:
        """Each row's `Sample.coarse`, worked out together."""
        lacking = [sample for sample in self if "coarse" not in vars(sample)]
        summaries = summarise([(sample._axes, sample.counts) for sample in lacking])
        for sample, summary in zip(lacking, summaries, strict=True):
            if summary is not None:
                vars(sample)["coarse"] = sample._summarised(summary)
        return [sample.coarse for sample in self]

    def moment(self, order: float) -> Array:
        """Return each row's observed mean of speed to a power, calms included."""

        def means() -> Array:
            function = partial(power, order=order)
            known = self._power_sums[:, int(order) - 1] if order in (1, 2, 3) else None
            sums = self._sums(partial(_summed, function)) if known is None else known
            return self._means(("moment", order), function, sums)

        return self.once(("moment", order), means)

    @cached_property
    def _power_sums(self) -> Array:
        """The sums of the first three powers, which one pass over the values gives together."""
        return self._sums(_summed_powers, 3)

    @cached_property
    def _groups(self) -> list[tuple[Indices, SampleBatch]]:
        """The rows that have values, in groups that are quick to pad and that fit the cache."""
        return [(np.array(rows), self._take(rows)) for rows in alike(self.samples, VALUES_AT_ONCE)]

    def _sums(self, summed: Callable[[Array, Array], Array | float], *shape: int) -> Array:
        """Return `summed` of each row's values and counts. Rounded and empty rows get NaN."""
        sums = np.full((len(self), *shape), np.nan)
        for rows, group in self._groups:
            if not group.samples[0].rounded:
                sums[rows] = summed(group.values, group.counts)
        return sums

    def _means(self, key: Hashable, function: Callable[[Array], Array], sums: Array) -> Array:
        """Return each row's `Sample.mean_of`, given the function's `_sums`.

        A row that has no sum works it out alone, and keeps it under the key.
        """
        facts = self._facts
        with np.errstate(all="ignore"):
            if facts.n_calm.any():
                sums = sums + np.where(facts.n_calm, facts.n_calm * function(facts.calm_speed), 0)
            means = sums / (facts.total + facts.n_calm)
        for row in np.flatnonzero(np.isnan(means)).tolist():
            sample = self.samples[row]
            means[row] = sample.once(key, partial(sample.mean_of, function))
        return read_only(means)


def _summed(function: Callable[[Array], Array], values: Array, counts: Array) -> Array:
    return np.vecdot(function(values), counts)


def _summed_powers(values: Array, counts: Array) -> Array:
    weighted = counts * values
    first, second = np.vecdot(counts, values), np.vecdot(weighted, values)
    weighted *= values
    return np.array([first, second, np.vecdot(weighted, values)]).T


def padded(arrays: Sequence[Array], fill: float | None = None) -> Array:
    """Return the arrays as read-only rows. A short one goes on with `fill`, or its last value."""
    if len(arrays) == 1:
        return read_only(arrays[0][None, :])
    rows = np.empty((len(arrays), max(map(len, arrays))))
    ragged = rows[:, min(map(len, arrays)) :]
    ragged[:] = np.array([array[-1] for array in arrays])[:, None] if fill is None else fill
    for row, array in enumerate(arrays):
        rows[row, : len(array)] = array
    return read_only(rows)


def alike(samples: Sequence[Sample], most_values: int) -> Iterator[list[int]]:
    """Yield groups of rows whose likelihoods have one form and about one length.

    A group holds at most `most_values` values with its padding, unless it is a single row. Rows
    without values are in none.
    """
    lengths = [len(sample.counts) for sample in samples]
    by_form: dict[Hashable, list[int]] = defaultdict(list)
    for row, sample in enumerate(samples):
        if lengths[row]:
            by_form[sample.rounded, sample.censored, sample.calm_limit is None].append(row)
    for rows in by_form.values():
        rows.sort(key=lengths.__getitem__, reverse=True)
        first = 0
        while first < len(rows):
            size = max(1, most_values // lengths[rows[first]])
            yield rows[first : first + size]
            first += size
