"""What was read and what was dropped, per series: the cube's `data` node."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from windbench._base.settings import Settings
from windbench._data.recovery import recovery_by_month, time_step
from windbench._data.site import Series, Site
from windbench._data.time_axis import TimeAxis
from windbench._domains import DOMAINS
from windbench._domains.speed.shear import Profile
from windbench._results import data_schema
from windbench._results.notes import NOTE_KINDS, stored_notes
from windbench._results.table import Table, stack
from windbench._results.variable import columns_of, table_of
from windbench._run.climate import SeriesClimate
from windbench._run.job import Depth
from windbench._run.suite.plan import DomainPlan


def overview(sites: Sequence[tuple[Site, Sequence[DomainPlan]]], depth: Depth) -> Table:
    """Return a row for each of the sites' columns, and for each series derived from them."""
    records: list[tuple[Site, Series, str, str]] = []
    details: list[Table] = []
    for site, plans in sites:
        every = {series.name: series for series in (*site.series, *site.vanes)}
        notes = list(site.notes)
        for plan in plans:
            domain = DOMAINS[plan.domain]
            every |= {series.name: series for series in domain.series(site, plan.settings)}
            notes += domain.notes(site, plan.settings)
        texts, kinds = stored_notes(notes)
        records += [(site, series, texts, kinds) for series in every.values()]
        if depth >= Depth.FIGURES:
            details += _details(site, [*every.values()], plans[0].settings, depth)
    columns = {
        data_schema.SITE: [site.name for site, *_ in records],
        data_schema.LATITUDE: [_number(site.latitude) for site, *_ in records],
        data_schema.LONGITUDE: [_number(site.longitude) for site, *_ in records],
        data_schema.ELEVATION: [_number(site.elevation) for site, *_ in records],
        data_schema.NOTES: [texts for _, _, texts, _ in records],
        NOTE_KINDS: [kinds for *_, kinds in records],
        data_schema.SERIES: [series.name for _, series, *_ in records],
    }
    return columns_of(columns) | stack(details, "record")


def _details(site: Site, every: Sequence[Series], settings: Settings, depth: Depth) -> list[Table]:
    rows = [_column(site, series) for series in every]
    if depth < Depth.DRAWINGS:
        return rows
    return [row | more for row, more in zip(rows, _drawings(site, every, settings), strict=True)]


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _column(site: Site, series: Series) -> Table:
    count, span = _number(series.bins.count if series.bins else series.n_valid), ["", ""]
    if site.time is not None and series.n_valid:
        first, last = series.valid.argmax(), -1 - series.valid[::-1].argmax()
        span = site.time[[first, last]].astype(str).tolist()
    return table_of(
        {
            data_schema.TIME_STEP: _number(time_step(site.time)),
            data_schema.HEIGHT: _number(series.height),
            data_schema.KIND: "direction" if series.is_vane else series.kind,
            data_schema.DERIVED: series.derived,
            data_schema.SPEED_COLUMN: series.speed_column or "",
            data_schema.DIRECTION_COLUMN: series.direction_column or "",
            data_schema.N_VALID: count,
            data_schema.START: str(span[0]),
            data_schema.END: str(span[1]),
            data_schema.DROPPED_REASON: np.array([*series.dropped], dtype=object),
            data_schema.DROPPED: np.array([*series.dropped.values()], float),
        }
    )


def _drawings(site: Site, every: Sequence[Series], settings: Settings) -> Iterator[Table]:
    """Yield what the data figures need of each series."""
    axis = None if site.time is None else TimeAxis.of(site.time)
    climates = {one.name: SeriesClimate(site, one, settings) for one in every}
    by_vane = {
        vane.name: climates[vane.name].monthly_directions(axis.calendar.month)
        for vane in site.vanes
        if axis is not None
    }
    profile = Profile.of(site)
    means = dict(zip(profile.series, profile.means(), strict=True)) if profile else {}
    exponent = profile.exponent() if profile else math.nan
    for series in every:
        months, recovery = recovery_by_month(site, series)
        values = table_of(
            {
                data_schema.FIRST_MONTH: str(months[0]) if len(months) else "",
                data_schema.RECOVERY: recovery,
            }
        )
        climate = climates.pop(series.name)
        values |= climate.rose() | by_vane.get(series.direction_column or "", {})
        if axis is not None and series.speed is not None and not series.is_vane:
            values |= climate.monthly_speeds(axis.rows_by_month)
        if profile and (series in means or series.derived):
            values[data_schema.PROFILE_SPEED] = data_schema.PROFILE_SPEED.of(
                means.get(series, math.nan)
            )
            values[data_schema.SHEAR_EXPONENT] = data_schema.SHEAR_EXPONENT.of(exponent)
        yield values
