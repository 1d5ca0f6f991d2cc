"""Cut a site's rows into periods and sectors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from windbench._base.settings import Settings
from windbench._base.types import Array, Indices, Mask
from windbench._data.recovery import time_step
from windbench._data.sampling.periods import WHOLE_RECORD, Period
from windbench._data.sampling.sharing import Sectors, direction_grid
from windbench._data.sampling.subsets import Subset, subsets_of
from windbench._data.sampling.weights import row_weights, weigh_alike
from windbench._data.site import Series, Site

_NO_ROWS = np.zeros(0, dtype=np.intp)
_DAY = 86_400


@dataclass(eq=False, slots=True)
class Slice:
    """Some rows of a series."""

    period: str = "all"
    sector: str = "all"
    """From "1", which is centred on north unless `sector_start` is set."""
    rows: Indices | None = None
    """None for all of them."""
    coverage: float = math.nan
    """The share of the period's time for which the series has valid values."""
    objection: str | None = None
    """Why it is skipped, whatever it holds."""
    calendar_part: Period = WHOLE_RECORD
    sector_centre: float = math.nan
    sector_share: float = math.nan
    """Of the period's time with a speed and a direction, calms aside."""
    weights: Array | None = None
    """One for each of `rows`, in place of `row_weights`: a sector holds parts of some rows."""


class Slicer:
    """Cuts every series of one site."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings = site, settings
        self._subsets = subsets_of(site, settings)
        self._step = time_step(site.time) or math.nan

    def slices(self, series: Series, valid: Mask, *, sectors: bool) -> Iterator[Slice]:
        """Yield each period, followed by its sectors if wanted. `valid` rows count as covered."""
        wholes = [self._whole(series, valid, subset) for subset in self._subsets]
        if not sectors or "sector" not in self._settings.by:
            yield from wholes
            return
        cutter = _SectorCutter(self._site, series, self._settings)
        for whole in wholes:
            yield whole
            yield from cutter.slices(whole)

    def _whole(self, series: Series, valid: Mask, subset: Subset) -> Slice:
        period, rows, objection = subset.period, subset.rows, subset.objection
        coverage = self._coverage(
            series, valid, self._subsets[0] if subset.seconds is None else subset
        )
        if objection is None and coverage < self._settings.min_coverage:
            objection = (
                f"data covers {coverage:.0%} of the period, where min_coverage is "
                f"{self._settings.min_coverage:.0%}"
            )
        whole = Slice(period.name, "all", rows, coverage, objection, period)
        if period.hours is None or series.duration is None or rows is None:
            return whole
        rows = rows[series.duration[rows] > 0]
        weights = row_weights(series, rows, self._site.time, self._settings, _longest(period))
        return replace(whole, rows=rows, weights=np.ones(len(rows)) if weights is None else weights)

    def _coverage(self, series: Series, valid: Mask, subset: Subset) -> float:
        chosen = slice(None) if subset.rows is None else subset.rows
        if series.duration is None:
            seconds = int(np.count_nonzero(valid[chosen])) * self._step
        else:
            durations = np.minimum(series.duration[chosen], _longest(subset.period))
            seconds = float(durations @ valid[chosen])
        return min(seconds / subset.seconds, 1.0) if subset.seconds else math.nan


def _longest(period: Period) -> float:
    """Return the most seconds of the period that one row can stand for."""
    return math.inf if period.hours is None else period.share_of_day * _DAY


class _SectorCutter:
    """Cuts the periods of one series into sectors."""

    def __init__(self, site: Site, series: Series, settings: Settings) -> None:
        self._site, self._series, self._settings = site, series, settings
        self._sectors = Sectors.of(settings, series)
        if series.direction is not None and series.speed is not None:
            self._directed = (series.speed > settings.calm_threshold) & ~np.isnan(series.direction)
            self._all_directed = self._directed.nonzero()[0]
            self._grid = direction_grid(series, self._all_directed, settings)

    def slices(self, whole: Slice) -> Iterator[Slice]:
        series, count = self._series, self._sectors.count
        if series.direction is None or series.speed is None:
            objection = "the series has no vane; name one with --direction"
            empty = replace(whole, rows=_NO_ROWS, weights=None, objection=objection)
            yield from (replace(empty, sector=str(at + 1)) for at in range(count))
            return
        rows, weights = self._directed_rows(series.speed, whole)
        chosen = slice(None) if len(rows) == len(series.direction) else rows
        pieces = self._sectors.cut(series.direction[chosen], self._grid)
        rows, weights = rows[pieces.source], pieces.weigh(weights)
        if weights is None and (series.duration is not None or self._settings.balance_months):
            weights = np.ones(len(rows))
        # A stable sort of bytes takes one pass, and keeps each sector's rows in time order.
        sectors = pieces.bin.astype(np.int8)
        order = sectors.argsort(kind="stable")
        bounds = sectors.searchsorted(np.arange(count + 1, dtype=np.int8), sorter=order)
        sizes = bounds[1:] - bounds[:-1]
        totals = sizes if weights is None else np.bincount(pieces.bin, weights, count)
        shares = totals / totals.sum() if len(rows) else np.full(count, math.nan)
        every_row = isinstance(chosen, slice) and isinstance(pieces.source, slice)
        rows = order if every_row else rows.take(order)
        weights = None if weights is None else weights[order]
        ends, centres = bounds.tolist(), (self._sectors.centres % math.tau).tolist()
        shared = whole.coverage, whole.objection, whole.calendar_part
        for at, (centre, share) in enumerate(zip(centres, shares.tolist(), strict=True)):
            own = slice(ends[at], ends[at + 1])
            parts = None if weights is None else weights[own]
            yield Slice(whole.period, str(at + 1), rows[own], *shared, centre, share, parts)

    def _directed_rows(self, speed: Array, whole: Slice) -> tuple[Indices, Array | None]:
        """Return the period's rows that have a sector, with the weights that they have in it."""
        if whole.rows is None and weigh_alike(self._series, self._settings):
            return self._all_directed, None
        present = ~np.isnan(speed)
        rows = np.flatnonzero(present) if whole.rows is None else whole.rows[present[whole.rows]]
        longest = _longest(whole.calendar_part)
        weights = row_weights(self._series, rows, self._site.time, self._settings, longest)
        directed = self._directed[rows]
        return rows[directed], None if weights is None else weights[directed]
