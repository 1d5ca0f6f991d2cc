"""Runs of rows in which a sensor repeats one value."""

import numpy as np

from windbench._base.types import Array, Indices


def runs_of(values: Array) -> tuple[Indices, Indices]:
    """Return the first row and the length of each run of two or more equal values."""
    same = np.concatenate([[False], values[1:] == values[:-1], [False]])
    starts, ends = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2).T
    return starts, ends - starts + 1


def rows_of_runs(starts: Indices, lengths: Indices) -> Indices:
    """Return every row of these runs."""
    return np.arange(lengths.sum()) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)


def has_run(values: Array, length: int) -> bool:
    """Return whether some run has this length. It is much quicker than finding the runs."""
    holds, proved = values[1:] == values[:-1], 1
    if np.count_nonzero(holds) < length - 1:
        return False
    while proved < length - 1 and holds.any():
        # Two overlapping runs of the length proved so far make one of up to twice that.
        shift = min(proved, length - 1 - proved)
        holds, proved = holds[shift:] & holds[:-shift], proved + shift
    return bool(holds.any())
