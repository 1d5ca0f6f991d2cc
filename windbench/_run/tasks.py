"""A source is read once, and falls into tasks that do not depend on who will do them."""

import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from windbench._base.settings import Settings
from windbench._data.preparing import prepare_site
from windbench._data.site import Series, Site
from windbench._results.table import Table
from windbench._run.guard import Guard
from windbench._run.job import Job, unpack
from windbench._run.overview import overview
from windbench._run.pipeline import SeriesResult, SeriesTask, analyse
from windbench._run.sources import LoadedSites, Source
from windbench._run.suite.plan import DomainPlan

# Of all slices together. More rows in one batch would cost memory, and save no time.
_ROWS_IN_A_TASK = 3_000_000
_LEAST_ROWS_OF_A_SERIES = 2_000

Member = tuple[Site, Series | None]


class TaskKey(NamedTuple):
    """Names a task within its source."""

    domain: str
    number: int


@dataclass
class Survey:
    """What reading a source found."""

    data: list[Table] = field(default_factory=list)
    """Along `record`."""
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    tasks: list[TaskKey] = field(default_factory=list)


Finished = Collection[tuple[TaskKey, int]]
"""The fits that need no rerun, each by its task and its place in the plan."""


def survey(
    source: Source, job: Job, guard: Guard, finished: Finished = ()
) -> tuple[Survey, dict[TaskKey, SeriesTask]]:
    """Read a source, and return what it holds and the tasks that still have work."""
    found, members, planned = Survey(), dict[str, list[Member]](), []
    for whole in source.load() if isinstance(source, LoadedSites) else guard.read(source.load):
        site = prepare_site(whole, job.plan.suite.settings)
        if plans := job.plan.for_site(site, source.domains):
            planned.append((site, plans))
            found.inputs[site.name] = dict(site.inputs)
        for plan in plans:
            every: list[Series | None] = [*plan.handler.series(site, plan.settings)]
            members.setdefault(plan.domain, []).extend((site, series) for series in every or [None])
    if planned:
        found.data.append(overview(planned, job.depth))
    tasks = {}
    for domain, own in members.items():
        plan = job.plan.for_domain(domain)
        for number, chunk in enumerate(_chunks(own, plan)):
            found.tasks.append(key := TaskKey(domain, number))
            if fits := [at for at in range(len(plan.fits)) if (key, at) not in finished]:
                tasks[key] = SeriesTask(domain, chunk, fits)
    return found, tasks


def rows_in_a_task(settings: Settings) -> int:
    """Return the most rows of all series in one batch. Each way of slicing holds them again."""
    return _ROWS_IN_A_TASK // (1 + len(settings.by))


def _chunks(members: Sequence[Member], plan: DomainPlan) -> Iterator[list[Member]]:
    """Group the series. Slow work stays one series to a task, for workers and for resuming."""
    batched = plan.handler.batches_series and not plan.settings.bootstrap
    most = rows_in_a_task(plan.settings) if batched else 0
    chunk: list[Member] = []
    rows = 0
    for site, series in members:
        size = max(_LEAST_ROWS_OF_A_SERIES, 0 if series is None else len(series.values))
        if chunk and rows + size > most:
            yield chunk
            chunk, rows = [], 0
        chunk.append((site, series))
        rows += size
    yield chunk


Outcome = tuple[Survey | None, dict[TaskKey, SeriesResult]]
_local = threading.local()


def do_source(packed: bytes, source: Source, finished: Finished) -> Outcome:
    """In a worker: read a source and analyse all of it."""
    job, guard = _job_and_guard(packed)
    found, tasks = survey(source, job, guard, finished)
    return found, {key: analyse(task, job, guard) for key, task in tasks.items()}


def do_task(packed: bytes, key: TaskKey, task: SeriesTask) -> Outcome:
    """In a worker: analyse series that were read elsewhere."""
    return None, {key: analyse(task, *_job_and_guard(packed))}


def _job_and_guard(packed: bytes) -> tuple[Job, Guard]:
    job = unpack(packed)
    if getattr(_local, "job", None) is not job:
        # A guard is slow to start, so it lasts until the worker's next job, or its end.
        if hasattr(_local, "guard"):
            _local.guard.close()
        _local.job, _local.guard = job, Guard(job)
    return job, _local.guard
