"""How often a record was sampled, and how much of it is there."""

from functools import partial

import numpy as np

from windbench._base.types import Array, Times
from windbench._data.site import Series, Site
from windbench._data.time_axis import TimeAxis

_SHORTEST_MONTH = 28 * 86_400
_SHORTEST_YEAR = 365 * 86_400


def time_step(time: Times | None) -> float | None:
    """Return the usual time between rows in seconds, or None without two different times.

    This is the commonest step, so gaps and an airport's special reports do not move it.
    """
    return None if time is None else TimeAxis.of(time).step


def recovery_by_month(site: Site, series: Series) -> tuple[Times, Array]:
    """Return every month of the record as datetime64[M], and the share of its time that is valid.

    The first and last months count whole. Both arrays are empty for a record without times, and
    for one with less than a value a month.
    """
    step = time_step(site.time)
    if site.time is None or step is None or step >= _SHORTEST_YEAR:
        return np.array([], "datetime64[M]"), np.array([])
    compute = partial(_recovery, site.time, step, series)
    complete = series.n_valid == len(site.time) and series.duration is None
    return TimeAxis.of(site.time).once("recovery", compute) if complete else compute()


def _recovery(time: Times, step: float, series: Series) -> tuple[Times, Array]:
    first, last = time[[0, -1]].astype("datetime64[M]")
    months = np.arange(first, last + np.timedelta64(2, "M"))
    edges = months.astype("datetime64[s]").view(np.int64)
    ticks = (time if series.n_valid == len(time) else time[series.valid]).view(np.int64)
    if step >= _SHORTEST_MONTH:
        return months[:-1], np.minimum(np.diff(np.searchsorted(ticks, edges)), 1.0)
    if series.duration is not None:
        valid = series.valid
        ends = np.append(0.0, np.cumsum(series.duration[valid]))[np.searchsorted(ticks, edges)]
        return months[:-1], np.minimum(np.diff(ends) / np.diff(edges), 1.0)
    # Extra reports within one step fill no gap elsewhere.
    slots = ticks // int(step)
    filled = ticks[np.diff(slots, prepend=slots[:1] - 1) > 0]
    counts = np.diff(np.searchsorted(filled, edges))
    return months[:-1], np.minimum(counts * step / np.diff(edges), 1.0)
