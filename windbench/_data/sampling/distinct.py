"""Find the distinct values of a column, by sorting, slots or hashing, whichever is quickest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windbench._base.types import Array, Indices, Mask

MISSING = -1
SORT_UP_TO, _HASH_UP_TO, _PROBE = 100_000, 2_000_000, 512
# A hash table sized for every row would not fit in the cache.
_USUAL_DISTINCT = 32_768
# Enough to tell apart speeds with three decimals. Directions would often share one.
_SLOTS = 65_536


def distinct_keys(keys: Indices) -> tuple[Indices, Indices]:
    """Return the sorted distinct keys, and each key's place among them."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.unique(keys, return_inverse=True)
    # Sorting numbers that carry their row is several times as fast as finding their order.
    packed = np.sort(keys << bits | np.arange(len(keys)))
    rising = packed >> bits
    is_new = _differs_from_the_last(rising)
    places = np.empty(len(keys), dtype=np.intp)
    places[packed & ((1 << bits) - 1)] = is_new.cumsum() - 1
    return rising[is_new], places


def factorize(column: Array, *, of_speeds: bool = False) -> tuple[Array, Indices, Array]:
    """Return the sorted distinct values, each row's place among them, and their counts."""
    if len(column) > _HASH_UP_TO or seldom_repeats(column):
        order, rising = _rising_order(column)
        is_new = _differs_from_the_last(rising)
        kind: Any = np.int32 if len(column) > _HASH_UP_TO else np.intp
        codes: Indices = np.full(len(column), MISSING, kind)
        places = is_new.astype(codes.dtype)
        places[:1] = 0
        codes[order] = places.cumsum(out=places)
        values, counts = rising[is_new], np.ones(np.count_nonzero(is_new))
        np.add.at(counts, places[~is_new], 1)
    elif of_speeds and len(column) > _SLOTS / 4 and (found := _by_slots(column)):
        return found
    else:
        import pandas as pd

        # Logged wind repeats, so hashing beats sorting; but its table is large on long records.
        codes, values = pd.factorize(column, sort=True, size_hint=min(len(column), _USUAL_DISTINCT))
        counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:].astype(float)
    return np.asarray(values, dtype=float), codes, counts


def _by_slots(column: Array) -> tuple[Array, Indices, Array] | None:
    """Factorize by dealing the values into even slots. Return None if two would share one."""
    highest = np.fmax.reduce(column)
    if not (np.fmin.reduce(column) >= 0 and 1e-9 < highest < np.inf):
        return None
    # NaN goes into a last slot of its own.
    scratch = column * ((_SLOTS - 1) / highest)
    slots = np.fmin(scratch, _SLOTS, out=scratch).astype(np.intp)
    sizes, held = np.bincount(slots, minlength=_SLOTS + 1), np.empty(_SLOTS + 1)
    held[slots] = column
    if np.count_nonzero(held.take(slots, out=scratch, mode="clip") != column) > sizes[-1]:
        return None
    filled = (sizes[:-1] > 0).nonzero()[0]
    values, counts, places = held[filled], sizes[filled].astype(float), sizes
    places[filled], places[-1] = np.arange(len(filled)), MISSING
    return values, places.take(slots, mode="clip"), counts


def seldom_repeats(column: Array) -> bool:
    """Return whether a column of modest length has about as many distinct values as rows."""
    if len(column) > SORT_UP_TO:
        return False
    probe = column[:: max(1, len(column) // _PROBE)].copy()
    probe.sort()
    return bool(np.count_nonzero(probe[1:] == probe[:-1]) * len(column) <= len(probe) ** 2)


def _rising_order(column: Array) -> tuple[Indices, Array]:
    """Return the rows that have a value, in the order of their values, and those values."""
    valid = len(column) - np.count_nonzero(np.isnan(column))
    if len(column) <= SORT_UP_TO and column.dtype == np.float64:
        # Positive floats sort like their bits. With the row in the lowest bits, a plain sort gives
        # the order at half the cost, unless two values differ in those bits alone.
        low_bits = (1 << len(column).bit_length()) - 1
        keys = column.view(np.int64) & ~low_bits
        keys |= np.arange(len(column))
        keys.sort()
        rising = column[order := keys[:valid] & low_bits]
        if valid > 1 and (rising[1:] >= rising[:-1]).all():
            return order, rising
    order = np.argsort(column)[:valid]
    return order, column[order]


def _differs_from_the_last(rising: NDArray[Any]) -> Mask:
    is_new = np.ones(len(rising), dtype=bool)
    np.not_equal(rising[1:], rising[:-1], out=is_new[1:])
    return is_new
