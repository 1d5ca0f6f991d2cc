"""One site: every slice of every series, with every fit."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from windbench._contracts.quantity import Quantity
from windbench._cube.table import Table, stack
from windbench._data.site import Series, Site
from windbench._domains import DOMAINS
from windbench._run.cell import Cell, Depth, fit_cell, unfitted
from windbench._run.overview import overview
from windbench._sample.sample import Sample
from windbench._sample.slices import Slice, Slicer, within_dates
from windbench._suite.plan import DomainPlan, Plan
from windbench._types import Array

Progress = Callable[[float], None]
"""Is told each further share of the work that is done."""


@dataclass
class FitColumn:
    """One pair of model and estimator, along a site's slices."""

    values: Table
    figures: tuple[str, ...]
    posteriors: dict[int, Array]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "FitColumn":
        """Stack the cells."""
        return cls(
            stack([each.values for each in cells], "slice"),
            tuple(dict.fromkeys(name for each in cells for name in each.figures)),
            {at: each.posterior for at, each in enumerate(cells) if each.posterior is not None},
        )


@dataclass
class DomainResult:
    """A site's slices in one domain, and a column for each of the plan's fits."""

    slices: Table
    columns: list[FitColumn]


@dataclass
class SiteResult:
    """All that is kept of a site."""

    name: str
    data: Table
    """What was read, along `record`."""
    inputs: dict[str, str]
    domains: dict[str, DomainResult] = field(default_factory=dict)


def analyse_site(
    site: Site,
    plan: Plan,
    depth: Depth,
    only: Sequence[str] = (),
    progress: Progress = lambda share: None,
) -> SiteResult:
    """Run the plan on a site, in all of its domains or `only` in some."""
    site = within_dates(site, plan.suite.settings)
    plans = plan.for_site(site, only)
    data = overview(site, plans, depth)
    result = SiteResult(site.name, data, dict(site.inputs))
    for each in plans:
        deep = max(depth, Depth.FIGURES) if DOMAINS[each.domain].always_derives else depth
        slices, cells = [], []
        for share, labels, sample, objection in slices_of(site, each, deep):
            slices.append(labels)
            cells.append(
                [
                    unfitted(each, "skipped", objection)
                    if sample is None
                    else fit_cell(*pair, sample, each, deep)
                    for pair in each.fits
                ]
            )
            progress(share / len(plans))
        columns = [FitColumn.of(column) for column in zip(*cells, strict=True)]
        result.domains[each.domain] = DomainResult(stack(slices, "slice"), columns)
    return result


def slices_of(
    site: Site, plan: DomainPlan, depth: Depth
) -> Iterator[tuple[float, Table, Sample | None, str]]:
    """Yield each slice's share of the work, its labels and statistics, and its sample.

    Where nothing can be fitted, there is no sample but the reason.
    """
    domain, slicer = DOMAINS[plan.domain], Slicer(site, plan.settings)
    every = domain.series(site, plan.settings)
    if not every:
        yield 1.0, _labels(site, (*site.series, *site.vanes)[0], Slice()), None, domain.lacking
    for series in every:
        parts = list(slicer.slices(series, sectors=domain.has_sectors))
        for part, sample in zip(
            parts, domain.samples(site, series, parts, plan.settings), strict=True
        ):
            objection = part.objection or domain.objection(sample)
            values = _labels(site, series, part) | _counts(sample)
            with np.errstate(all="ignore"):
                if depth >= Depth.FIGURES and sample.total + sample.n_calm:
                    values |= domain.describe(sample)
                if depth >= Depth.DRAWINGS and not objection:
                    values |= domain.draw_sample(sample)
            yield (
                1 / len(parts) / len(every),
                values,
                None if objection else sample,
                objection or "",
            )


def _labels(site: Site, series: Series, part: Slice) -> Table:
    values = {
        "site": Quantity(site.name),
        "series": Quantity(series.name),
        "height": Quantity(math.nan if series.height is None else float(series.height), "m"),
        "period": Quantity(part.period),
        "sector": Quantity(part.sector),
        "derived": Quantity(series.derived, "", "The series was computed, not measured"),
        "coverage": Quantity(float(part.coverage), "", "Share of the period with valid values"),
        "n": Quantity(0.0),
        "n_calm": Quantity(0.0),
    }
    if part.sector != "all":
        values["sector_centre"] = Quantity(part.sector_centre, "rad", "Clockwise from north")
        values["sector_share"] = Quantity(part.sector_share, "", "Of the period, calms left out")
    return values


def _counts(sample: Sample) -> Table:
    known = 1.0 if sample.counted else math.nan
    values = {
        "n": Quantity(round(sample.n, 6) * known, "", "Terms in the likelihood"),
        "n_calm": Quantity(round(sample.n_calm, 6) * known, "", "Calms"),
        "calm_share": Quantity(sample.calm_share, "", "Of all valid rows"),
        "likelihood": Quantity("interval" if sample.rounded else "point"),
    }
    if sample.calm_limit is not None:
        values["calm_limit"] = Quantity(sample.calm_limit, "m/s", "Under it, all is calm")
    for axis in sample._axes:
        name = "resolution" if axis is sample._axes[0] else f"{axis.name}_resolution"
        unit = "rad" if axis.name == "direction" else "m/s"
        values[name] = Quantity(axis.grid.step, unit, "Step of the data; 0 if it shows none")
    return values
