"""The slices of a chunk of series: their samples, and what the cube keeps along `slice`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.sample import Sample
from windbench._data.sampling.slices import Slice
from windbench._data.site import Series, Site
from windbench._results import schema
from windbench._results.table import Table, placed, stack
from windbench._results.uncertainty import dependence_table
from windbench._results.variable import columns_of
from windbench._run.job import Depth, judges_ties
from windbench._run.suite.plan import DomainPlan


class SliceRow(NamedTuple):
    """One slice of one series."""

    site: Site
    series: Series
    part: Slice
    sample: Sample | None
    objection: str | None
    """Why nothing is fitted to it."""


def slice_rows(site: Site, series: Series | None, plan: DomainPlan) -> Iterator[SliceRow]:
    """Yield the slices of a series."""
    domain, settings = plan.handler, plan.settings
    if series is None:
        stand_in = (*site.series, *site.vanes)[0]
        yield SliceRow(site, stand_in, Slice(), None, domain.no_series_message)
        return
    parts = domain.slices(site, series, settings)
    for part, sample in zip(parts, domain.samples(site, series, parts, settings), strict=True):
        yield SliceRow(site, series, part, sample, part.objection or domain.objection(sample))


def slice_table(
    rows: Sequence[SliceRow], batch: SampleBatch, plan: DomainPlan, depth: Depth
) -> Table:
    """Return the labels, counts and statistics of the slices. `batch` has those that are fitted."""
    domain = plan.handler
    sampled = {at: row.sample for at, row in enumerate(rows) if row.sample is not None}
    described = {at: sample for at, sample in sampled.items() if sample.total + sample.n_calm}
    fitted = {at: sample for at, sample in sampled.items() if not rows[at].objection}

    def batch_of(samples: dict[int, Sample]) -> SampleBatch:
        return batch if len(samples) == len(fitted) else SampleBatch([*samples.values()])

    nothing = np.zeros(len(rows))
    labels = _labels(rows) | columns_of({schema.N: nothing, schema.N_CALM: nothing})
    parts = [([*range(len(rows))], labels)]
    if sampled:
        parts.append(([*sampled], _counts(batch_of(sampled))))
    with np.errstate(all="ignore"):
        if described and depth >= Depth.HEADLINES:
            brief = depth == Depth.HEADLINES
            parts.append(([*described], domain.describe_batch(batch_of(described), brief=brief)))
        if fitted and judges_ties(plan, depth):
            parts.append(([*fitted], stack([*map(dependence_table, fitted.values())], "slice")))
        if fitted and depth >= Depth.DRAWINGS:
            parts.append(([*fitted], stack([*map(domain.draw_sample, fitted.values())], "slice")))
    return placed(parts, "slice")


def _labels(rows: Sequence[SliceRow]) -> Table:
    sites, series, parts, _, _ = zip(*rows, strict=True)
    columns = {
        schema.SITE: [site.name for site in sites],
        schema.SERIES: [member.name for member in series],
        schema.HEIGHT: [member.height for member in series],
        schema.PERIOD: [part.period for part in parts],
        schema.SECTOR: [part.sector for part in parts],
        schema.DERIVED: [member.derived for member in series],
        schema.COVERAGE: [part.coverage for part in parts],
    }
    if any(part.sector != "all" for part in parts):
        columns[schema.SECTOR_CENTRE] = [part.sector_centre for part in parts]
        columns[schema.SECTOR_SHARE] = [part.sector_share for part in parts]
    return columns_of(columns)


def _counts(batch: SampleBatch) -> Table:
    samples, known = batch.samples, np.where(batch._facts.counted, 1.0, math.nan)
    table = columns_of(
        {
            schema.N: batch.n.round(6) * known,
            schema.N_CALM: batch.n_calm.round(6) * known,
            schema.CALM_SHARE: batch._facts.calm_share,
            schema.LIKELIHOOD: ["interval" if sample.rounded else "point" for sample in samples],
        }
    )
    if not np.isnan(batch.calm_limit).all():
        table |= columns_of({schema.CALM_LIMIT: batch.calm_limit.copy()})
    steps = schema.RESOLUTION, schema.DIRECTION_RESOLUTION
    for at, (variable, axis) in enumerate(zip(steps, samples[0]._axes, strict=False)):
        column = columns_of({variable: [sample._axes[at].grid.step for sample in samples]})
        unit = "rad" if axis.name == "direction" else "m/s"
        table[variable] = replace(column[variable], unit=unit)
    return table
