"""How much each row of a series counts."""

import math

import numpy as np

from windbench._base.settings import Settings
from windbench._base.types import Array, Indices, Times
from windbench._data.site import Series
from windbench._data.time_axis import TimeAxis

_PER_MILLE = 1000.0


def weigh_alike(series: Series, settings: Settings) -> bool:
    """Return whether nothing can give one row of the series more weight than another."""
    return series.bins is None and series.duration is None and not settings.balance_months


def row_weights(
    series: Series,
    rows: Indices | None,
    times: Times | None,
    settings: Settings,
    longest: float = math.inf,
) -> Array | None:
    """Return the weights of these valid rows, or of all, or None if they weigh the same.

    A row weighs its duration, up to `longest` seconds, and `balance_months` gives every calendar
    month present the same total. The weights sum to the number of rows. The cells of a frequency
    table weigh their counts. `times` are the whole site's.
    """
    chosen = slice(None) if rows is None else rows
    if series.bins is not None:
        return series.bins.share[chosen] * (series.bins.count or _PER_MILLE)
    weights = None if series.duration is None else np.minimum(series.duration[chosen], longest)
    if settings.balance_months and times is not None:
        month = TimeAxis.of(times).calendar.month[chosen]
        weights = (1.0 if weights is None else weights) / np.bincount(month, weights)[month]
    if weights is None or not len(weights) or weights.min() == weights.max():
        return None
    return weights * (len(weights) / weights.sum())
