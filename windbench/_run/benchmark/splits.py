"""Cut a series into the pieces that are fitted, each with the rows that it must predict."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from windbench._base.settings import Settings
from windbench._base.types import Indices, Mask, Times
from windbench._data.recovery import time_step
from windbench._data.sampling.rows import Rows
from windbench._data.sampling.slices import Slice
from windbench._data.site import Series, Site

Span = Literal["year", "quarter", "month"]
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
HALVES = ("odd blocks", "even blocks")
"""The periods of a record that is too short for anything else."""
LEAST_COVERAGE = 0.7


@dataclass(eq=False, kw_only=True)
class Split(Slice):
    """A slice to fit, with the rows on which it is scored."""

    held_out: Indices


def splits(site: Site, series: Series, valid: Mask, span: Span, settings: Settings) -> list[Split]:
    """Return each calendar year, quarter or month, against the same part of the other years.

    A record in which no such part is well covered twice is cut into alternate blocks instead.
    """
    rows = np.flatnonzero(valid)
    if series.bins is not None:
        return [_refused("a frequency table has no order in time, so nothing can be held out")]
    if site.time is not None and len(rows) > 1:
        by_calendar = _by_calendar(site.time, series, rows, span, settings)
        if any(split.objection is None for split in by_calendar):
            return by_calendar
    return _by_blocks(rows, None if site.time is None else site.time[rows], settings)


def _by_calendar(
    times: Times, series: Series, rows: Indices, span: Span, settings: Settings
) -> list[Split]:
    length = MONTHS_IN[span]
    months = times[rows].astype("datetime64[M]").astype(np.intp)
    numbers, piece_of = np.unique(months // length, return_inverse=True)
    starts, ends = (((numbers + n) * length).astype("datetime64[M]") for n in (0, 1))
    seconds = (ends.astype("datetime64[s]") - starts.astype("datetime64[s]")).astype(float)
    step = time_step(times) or math.nan
    durations = np.full(len(rows), step) if series.duration is None else series.duration[rows]
    coverage = np.minimum(np.bincount(piece_of, durations) / seconds, 1.0)
    least = settings.min_coverage or LEAST_COVERAGE
    season = numbers % (12 // length)
    found = []
    for piece, start in enumerate(starts):
        others = (coverage >= least) & (season == season[piece]) & (numbers != numbers[piece])
        objection = None
        if not coverage[piece] >= least:
            objection = f"data covers under {least:.0%} of the {span}"
        elif not others.any():
            objection = f"no other year covers this {span}"
        year = str(start)[:4]
        found.append(
            Split(
                {"year": year, "quarter": f"{year} Q{season[piece] + 1}"}.get(span, str(start)),
                rows=rows[piece_of == piece],
                coverage=float(coverage[piece]),
                objection=objection,
                held_out=rows[others[piece_of]],
            )
        )
    return found


def _by_blocks(rows: Indices, times: Times | None, settings: Settings) -> list[Split]:
    lengths = Rows(rows, settings.block_days, times).block_lengths
    if len(lengths) < 2:
        return [_refused("the record is no longer than one block; set a smaller block_days")]
    odd = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
    return [
        Split(name, rows=rows[chosen], held_out=rows[~chosen])
        for name, chosen in zip(HALVES, (odd, ~odd), strict=True)
    ]


def _refused(objection: str) -> Split:
    return Split(objection=objection, held_out=np.zeros(0, dtype=np.intp))
