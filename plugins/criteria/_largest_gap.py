"""The Kolmogorov-Smirnov distance of many fits, from few values of their cdfs.

Both cdfs rise, so between two steps at which they are known their gap has a bound. Only spans whose
bound exceeds the largest gap so far are looked into: a small part of a long record.
"""

import numpy as np

from windbench import Array, FitBatch, SampleBatch

from ._staircase import Staircase

_FIRST_KNOTS, _LATER_KNOTS = np.linspace(0, 1, 33), np.linspace(0, 1, 7)


def largest_gaps(fits: FitBatch) -> Array:
    """Return max |Fₙ − F| of each row."""
    low, high, before, after, ends = fits.batch.once("all steps", lambda: _steps(fits.batch))
    largest = np.zeros(len(fits))
    rows, first, last, knots = np.arange(len(fits)), ends[:-1], ends[1:] - 1, _FIRST_KNOTS
    while len(rows):
        at = first[:, None] + np.rint((last - first)[:, None] * knots).astype(np.intp)
        at_high = fits.cdf(high[at], rows)
        at_low = at_high if low is high else fits.cdf(low[at], rows)
        under, over = before[at], after[at]
        gaps = np.maximum(np.abs(under - at_low), np.abs(over - at_high))
        np.maximum.at(largest, rows, gaps.max(axis=1))
        bounds = np.maximum(under[:, 1:] - at_high[:, :-1], at_low[:, 1:] - over[:, :-1])
        line, span = np.nonzero((bounds > largest[rows, None]) & (np.diff(at) > 1))
        rows, first, last = rows[line], at[line, span] + 1, at[line, span + 1] - 1
        knots = _LATER_KNOTS
    return largest


def _steps(batch: SampleBatch) -> tuple[Array, ...]:
    """Return the steps of all rows, end to end, and where each row's steps begin."""
    stairs = [Staircase.of(sample) for sample in batch]
    high = np.concatenate([stair.high for stair in stairs])
    exact = all(stair.low is stair.high for stair in stairs)
    return (
        high if exact else np.concatenate([stair.low for stair in stairs]),
        high,
        np.concatenate([stair.flats[:-1] for stair in stairs]),
        np.concatenate([stair.flats[1:] for stair in stairs]),
        np.cumsum([0, *(len(stair.counts) for stair in stairs)]),
    )
