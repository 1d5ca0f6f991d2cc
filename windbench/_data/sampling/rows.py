"""The order of a sample's observations, and their blocks of time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbench._base.types import Array, Indices, Mask, Times

_BLOCKS_WITHOUT_TIME = 50
# Longer than the step of monthly data, and shorter than the break between a season's years.
_BREAK_SECONDS = 45 * 86_400
_BREAK = np.timedelta64(_BREAK_SECONDS, "s")
_LEAST_SHARE_OF_A_YEAR = 0.25


@dataclass(frozen=True, eq=False)
class Rows:
    """The valid rows of a slice, in order."""

    codes: Indices
    """Each row's place among the sample's distinct values. A calm has the place after the last."""
    block_days: float
    times: Times | None = None
    weights: Array | None = None
    speeds: Array | None = None
    """As recorded, where the sample has merged them into intervals."""
    given_blocks: Indices | None = None
    """Each row's block number, where the clock is not to decide: in a fold, or for maxima."""

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.codes)

    @property
    def exact_speeds(self) -> Array | None:
        """Each row's speed, where the speeds seldom repeat and have no weights. Otherwise None."""
        return None

    @cached_property
    def _blocks(self) -> tuple[Indices, Indices]:
        """The first row and the number of each block that has rows."""
        size, times = self.size, self.times
        if self.given_blocks is not None:
            return _runs(self.given_blocks)
        if times is None or size == 0:
            count = min(size, _BLOCKS_WITHOUT_TIME)
            return np.arange(count) * size // max(count, 1), np.arange(count)
        seconds = max(1, round(self.block_days * 86_400))
        ticks = times.astype("datetime64[s]", copy=False).view(np.int64)
        first, last = int(ticks[0]), int(ticks[-1])
        if seconds > _BREAK_SECONDS or (last - first) / seconds > size:
            return _runs(_numbered_between_breaks(times, np.timedelta64(seconds, "s")))
        bounds = ticks.searchsorted(np.arange(first, last + 1 + seconds, seconds))
        numbers = np.flatnonzero(bounds[1:] > bounds[:-1])
        return bounds[numbers], numbers

    @property
    def block_starts(self) -> Indices:
        """The first row of each block.

        Blocks are cut from the clock, so a gap or the break between a season's years never joins
        unrelated rows. Rows without times are cut into equal runs.
        """
        return self._blocks[0]

    @property
    def block_numbers(self) -> Indices:
        """Rising numbers, which differ by 1 only where a block follows another without a gap."""
        return self._blocks[1]

    @cached_property
    def block_lengths(self) -> Indices:
        """The number of rows in each block."""
        return np.append(self.block_starts[1:], self.size) - self.block_starts

    @cached_property
    def _highest_code(self) -> int:
        return int(self.codes.max(initial=0))

    def weighted(self, per_value: Array) -> Array:
        """Return each row's term times its weight, given a term for each value and for a calm."""
        # To check every code would take a quarter of the time.
        in_range = len(per_value) > self._highest_code
        per_row = per_value.take(self.codes, mode="clip" if in_range else "raise")
        return per_row if self.weights is None else per_row * self.weights

    def sum_by_block(self, per_value: Array) -> Array:
        """Return the sum in each block, given a term for each distinct value and for a calm."""
        with np.errstate(invalid="ignore"):
            return np.add.reduceat(self.weighted(per_value), self.block_starts)

    def counts(self, size: int, repeats: Array | Indices) -> Array:
        """Return the count of each of `size` places when each block is taken `repeats` times."""
        weights = np.repeat(np.asarray(repeats, dtype=float), self.block_lengths)
        if self.weights is not None:
            weights *= self.weights
        return np.bincount(self.codes, weights, size).astype(float)

    def take(self, chosen: Mask, new_codes: Indices) -> Rows:
        """Return some rows in the blocks that they have here, given each old code's new one."""
        return _SomeRows(self, chosen, new_codes)

    def years(self) -> Indices | None:
        """Return each row's year, or None if there are no times.

        Where the rows lack some calendar months, the year starts after those, so that no season is
        cut in two. A stub of a year joins the nearest fuller one.
        """
        if self.times is None:
            return None
        months = self.times.astype("datetime64[M]").astype(np.intp)
        present = np.bincount(months % 12, minlength=12) > 0
        first_month = np.argmax(present & ~np.roll(present, 1))
        year = (months - first_month) // 12
        sizes = np.bincount(year - year[0])
        full = np.flatnonzero(sizes >= _LEAST_SHARE_OF_A_YEAR * sizes.max())
        nearest = full[np.abs(np.arange(len(sizes))[:, None] - full).argmin(axis=1)]
        return 1970 + year[0] + nearest[year - year[0]]


class _SomeRows(Rows):
    """Most folds are only fitted and scored, so their rows are copied when first asked for."""

    _of: Rows
    _chosen: Mask
    _new_codes: Indices

    def __init__(self, of: Rows, chosen: Mask, new_codes: Indices) -> None:
        vars(self).update(_of=of, _chosen=chosen, _new_codes=new_codes, block_days=of.block_days)

    def _part(self, column: Array | None) -> Array | None:
        return None if column is None else column[self._chosen]

    @cached_property
    def codes(self) -> Indices:
        return self._new_codes[self._of.codes[self._chosen]]

    @cached_property
    def times(self) -> Times | None:
        return self._part(self._of.times)

    @cached_property
    def weights(self) -> Array | None:
        return self._part(self._of.weights)

    @cached_property
    def speeds(self) -> Array | None:
        return self._part(self._of.speeds)

    @cached_property
    def given_blocks(self) -> Indices:
        return np.repeat(self._of.block_numbers, self._of.block_lengths)[self._chosen]


def _runs(numbers: Indices) -> tuple[Indices, Indices]:
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    return starts, numbers[starts]


def _numbered_between_breaks(times: Times, length: np.timedelta64) -> Indices:
    """Return each row's block number, with the clock started afresh after every break."""
    steps = np.diff(times)
    longest = max(_BREAK, 3 * np.median(steps)) if len(steps) else _BREAK
    firsts = np.flatnonzero(np.append(True, steps > longest))
    sizes = np.diff(firsts, append=len(times))
    within = np.floor_divide(times - np.repeat(times[firsts], sizes), length)
    spans = within[firsts + sizes - 1] + 2
    return within + np.repeat(np.cumsum(spans) - spans, sizes)
