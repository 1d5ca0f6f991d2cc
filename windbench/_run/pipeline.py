"""The one pipeline: from a chunk of series and a plan to their slices, fits and scores.

Every entry point comes through `analyse`. They differ in where the series come from, and in what
becomes of the tables.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from windbench._data.sampling.batch import SampleBatch
from windbench._data.site import Series, Site
from windbench._models.fit import Fit
from windbench._results.table import Table
from windbench._run.column import FitColumn
from windbench._run.guard import Guard
from windbench._run.job import Job, judges_ties
from windbench._run.slicing import SliceRow, slice_rows, slice_table

Progress = Callable[[float], None]
"""Is told each further share of the work that is done."""


@dataclass(frozen=True)
class SeriesTask:
    """Series of one domain, whose slices are fitted as one batch, and the fits that are wanted."""

    domain: str
    series: Sequence[tuple[Site, Series | None]]
    """None where a site has no series in this domain, which is then one skipped slice."""
    fits: Sequence[int]
    """Places in the domain's plan."""


@dataclass(frozen=True)
class SeriesResult:
    """The labels and statistics of a task's slices, and its columns by the place of their fit."""

    slices: Table
    columns: dict[int, FitColumn]


def analyse(
    task: SeriesTask, job: Job, guard: Guard, progress: Progress = lambda share: None
) -> SeriesResult:
    """Slice the task's series, and fit and score every slice."""
    plan = job.plan.for_domain(task.domain)
    rows = [row for site, series in task.series for row in slice_rows(site, series, plan)]
    fitted = [at for at, row in enumerate(rows) if not row.objection]
    skipped = [at for at, row in enumerate(rows) if row.objection]
    samples = [row.sample for row in rows if row.sample and not row.objection]
    batch = SampleBatch(samples, _uses_blocks=judges_ties(plan, job.depth_in(plan)))
    slices, columns = slice_table(rows, batch, plan, job.depth_in(plan)), {}
    for at in task.fits:
        parts = [(fitted, guard.fit_column(plan, at, batch))] if fitted else []
        if skipped:
            parts.append((skipped, _skipped([rows[row] for row in skipped], at, task, job)))
        columns[at] = FitColumn.joined(parts)
        progress(1 / len(task.fits))
    # Samples and their cached fits refer to each other, and would wait long for the collector.
    for holder in (batch, *batch):
        holder._forget()
    return SeriesResult(slices, columns)


def _skipped(rows: Sequence[SliceRow], at: int, task: SeriesTask, job: Job) -> FitColumn:
    plan = job.plan.for_domain(task.domain)
    column = FitColumn.unfitted(plan, "skipped", [row.objection or "" for row in rows])
    if not job.keeps_fits:
        return column
    fits = {
        place: Fit(plan.fits[at][0], (), row.sample, "skipped", row.objection or "")
        for place, row in enumerate(rows)
        if row.sample is not None
    }
    return replace(column, fits=fits)
