"""What follows from a site's times alone. The points of a grid share it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from windbench._base.sharing import read_only
from windbench._base.types import Array, Indices, Mask, Times
from windbench._data.durations import row_durations, usual_step
from windbench._data.sampling.periods import Calendar

T = TypeVar("T")

# Longer records come one at a time, so a copy of their times would only take memory.
_SHARED_UP_TO = 600_000


class TimeAxis:
    """Rising times, with what depends on them worked out when first needed."""

    _latest: ClassVar[TimeAxis | None] = None

    def __init__(self, times: Times) -> None:
        self.times = times.astype("datetime64[s]", copy=False)
        self.ticks: Indices = self.times.view(np.int64)
        self.calendar = Calendar(self.times)
        self._cache: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, times: Times) -> TimeAxis:
        """Return the axis of these times: the one made last, if its times are equal."""
        if len(times) > _SHARED_UP_TO:
            return cls(times)
        axis = cls._latest
        if axis is not None and times is axis.times:
            return axis
        seconds = times.astype("datetime64[s]", copy=False)
        fixed = seconds.flags.owndata and not seconds.flags.writeable
        if axis is None or not np.array_equal(axis.ticks, seconds.view(np.int64)):
            axis = cls._latest = cls(seconds if fixed else read_only(seconds.copy()))
        elif fixed:
            # Times that nobody can change need no comparing when they come again.
            axis.times = seconds
        return axis

    @cached_property
    def is_rising(self) -> bool:
        """Whether the times are indeed all known, and each later than the one before."""
        return is_rising(self.times)

    @cached_property
    def step(self) -> float | None:
        """The usual time between rows in seconds, or None without two different times."""
        return usual_step(self.ticks)

    @cached_property
    def span(self) -> int:
        """The seconds from the first row to the last."""
        return int(self.ticks[-1] - self.ticks[0])

    @cached_property
    def is_gapless(self) -> bool:
        """Whether the rows are just enough to fill their span at the usual step."""
        return self.step is not None and self.span == self.step * (len(self.ticks) - 1)

    @cached_property
    def rows_by_month(self) -> list[Indices]:
        """The rows in each of the 12 calendar months."""
        return [np.flatnonzero(self.calendar.month == month) for month in range(1, 13)]

    def durations(self, present: Mask) -> Array | None:
        """Return the seconds that each present row stands for, and 0 for the other rows.

        The result is None where every present row stands for the usual step.
        """
        if (step := self.step) is None:
            return None
        of_all = self.once("durations", lambda: row_durations(self.ticks, step))
        if np.count_nonzero(present) == len(present):
            return of_all
        # On an even clock, a column's step is longer only where its values stand alone.
        alone = present[1:-1] & ~(present[:-2] | present[2:])
        if of_all is None and self.is_gapless and not alone.any():
            return None
        own = row_durations(self.ticks[present], step)
        if own is None:
            return None
        durations = np.zeros(len(present))
        durations[present] = own
        return durations

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, and keep it for every site that has these times."""
        if key not in self._cache:
            self._cache[key] = compute()
        result: T = self._cache[key]
        return result


def is_rising(times: Times) -> bool:
    """Return whether all times are known, and each is later than the one before."""
    ticks = times.view(np.int64)  # NaT is the lowest integer
    return bool((ticks[1:] > ticks[:-1]).all() and not np.isnat(times[:1]).any())
