"""The order of a sample's observations, and their blocks of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbench._types import Array, Indices, Times

_BLOCKS_WITHOUT_TIME = 50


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

    @cached_property
    def block_starts(self) -> Indices:
        """The first row of each block.

        Blocks are cut from the clock, so a gap or the break between a season's years never joins
        unrelated rows. Rows without times are cut into equal runs.
        """
        size = len(self.codes)
        if self.times is None or size == 0:
            return np.unique(np.arange(_BLOCKS_WITHOUT_TIME) * size // _BLOCKS_WITHOUT_TIME)[:size]
        length = np.timedelta64(max(1, round(self.block_days * 86_400)), "s")
        if (self.times[-1] - self.times[0]) / length > size:
            return np.flatnonzero(np.diff((self.times - self.times[0]) // length, prepend=-1))
        cuts = np.arange(self.times[0], self.times[-1] + np.timedelta64(1, "s"), length)
        return np.unique(np.searchsorted(self.times, cuts))

    @cached_property
    def block_lengths(self) -> Indices:
        """The number of rows in each block."""
        return np.diff(self.block_starts, append=len(self.codes))

    def sum_by_block(self, per_value: Array) -> Array:
        """Return the sum in each block, given a term for each distinct value and for a calm."""
        per_row = per_value.take(self.codes)
        if self.weights is not None:
            per_row = per_row * self.weights
        with np.errstate(invalid="ignore"):
            return np.add.reduceat(per_row, self.block_starts)

    def counts(self, size: int, repeats: Array | Indices) -> Array:
        """Return the count of each of `size` places when each block is taken `repeats` times."""
        weights = np.repeat(np.asarray(repeats, dtype=float), self.block_lengths)
        if self.weights is not None:
            weights *= self.weights
        return np.bincount(self.codes, weights, size).astype(float)
