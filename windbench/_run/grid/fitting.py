"""Fit one block of a grid. Each point is a site of the one pipeline."""

from __future__ import annotations

import itertools
import math
import uuid
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windbench._base.errors import InputError
from windbench._data.cleaning.assembly import NoValues, build_site
from windbench._data.reading.reader import Grid, Record
from windbench._data.site import Site
from windbench._results import data_schema, schema
from windbench._results.dense import missing
from windbench._results.results import Results
from windbench._run.grid.collector import rare_collections
from windbench._run.grid.layout import N_DROPPED, NOTES, Layout, emptied, trial_site
from windbench._run.job import Job, unpack
from windbench._run.runner import analyse_sites
from windbench._run.tasks import rows_in_a_task

Maps = dict[str, NDArray[Any]]
"""The values of one domain's variables at the points of a block."""

_MOST_POOLED_ROWS = 20_000_000


class BlockFitter:
    """Turns blocks of one grid into maps. It holds none of the grid's values."""

    def __init__(self, grid: Grid, job: Job) -> None:
        self.job, self.point_dims = job, tuple(grid.point_dims)
        self.sizes = {dim: grid.data.sizes[dim] for dim in self.point_dims}
        self._grid = emptied(grid)
        self._token = uuid.uuid4().hex
        trial = analyse_sites([trial_site(grid, job.plan.suite.settings)], job)
        levels = {dim: grid.data.sizes[dim] for dim in grid.level_dims}
        self.layouts = {name: Layout.of(table, levels) for name, table in trial.domains.items()}
        self.rows_per_point = grid.data.sizes[grid.time_dim] * max(
            len(layout.series) for layout in self.layouts.values()
        )
        self.points_per_batch = max(
            rows_in_a_task(job.plan.suite.settings) // self.rows_per_point, 1
        )
        self._resamples = any(job.plan.for_domain(name).settings.bootstrap for name in self.layouts)
        self.pools = job.plan.pools
        """Whether an estimator needs all points at once, so that they must be one batch."""
        most = _MOST_POOLED_ROWS // self.rows_per_point
        if self.pools and math.prod(self.sizes.values()) > most:
            raise InputError(
                f"An estimator pools all points, and only {most:,} with this many rows fit in "
                "memory. Select a smaller region, or reduce the data to daily maxima first."
            )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"job": self.job.packed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, job=unpack(state["job"]))

    def __dask_tokenize__(self) -> str:
        return self._token

    def __call__(self, block: xr.Dataset) -> dict[str, Maps]:
        """Return the maps of each domain, with the grid's dimensions first. Text is of objects."""
        shape = tuple(block.sizes[dim] for dim in self.point_dims)
        count = math.prod(shape)
        maps = {domain: blank_maps(layout, (count,)) for domain, layout in self.layouts.items()}
        records = iter(self._grid.records(block))
        step = count if self.pools else self.points_per_batch
        causes = np.full(count, "no valid data", dtype=object)
        for start in range(0, count, step):
            # Resamples leave large garbage in cycles, which must not pile up.
            with nullcontext() if self._resamples else rare_collections():
                self._fit_into(maps, itertools.islice(records, step), start, causes)
        for own in maps.values():
            _mark_skipped(own, causes)
        return {
            domain: {name: values.reshape(shape + values.shape[1:]) for name, values in own.items()}
            for domain, own in maps.items()
        }

    def _fit_into(
        self, maps: dict[str, Maps], records: Iterator[Record], start: int, causes: NDArray[Any]
    ) -> None:
        for sites, results in self._analysed(self._sites(records, start, causes), causes):
            for domain, layout in self.layouts.items():
                _enter(maps[domain], layout, sites, results, domain)

    def _sites(self, records: Iterator[Record], start: int, causes: NDArray[Any]) -> list[Site]:
        """Return a site for each usable record, named by its position in the block."""
        sites = []
        for position, record in enumerate(records, start):
            try:
                sites.append(build_site(str(position), [record], self.job.plan.suite.settings))
            except NoValues:
                continue
            except InputError as error:
                causes[position] = str(error)
        return sites

    def _analysed(
        self, sites: Sequence[Site], causes: NDArray[Any]
    ) -> Iterator[tuple[Sequence[Site], Results]]:
        """Yield the sites with their results. One that is refused is found by halving."""
        if not sites:
            return
        try:
            results = analyse_sites(sites, self.job)
        except InputError as error:
            if len(sites) == 1:
                causes[int(sites[0].name)] = str(error)
                return
            yield from self._analysed(sites[: len(sites) // 2], causes)
            yield from self._analysed(sites[len(sites) // 2 :], causes)
        else:
            yield sites, results


def blank_maps(layout: Layout, shape: Sequence[int]) -> Maps:
    """Return maps of missing values, for points of this shape."""
    return {
        name: missing((*shape, *own.value.shape[1:]), own.value.dtype)
        for name, own in layout.maps.items()
    }


def _enter(
    maps: Maps, layout: Layout, sites: Sequence[Site], results: Results, domain: str
) -> None:
    positions = [int(site.name) for site in sites]
    dense = layout.spread(results.domains[domain], [site.name for site in sites])
    for name in maps.keys() & dense.keys():
        maps[name][positions] = dense[name].value
    data = results.others["data"]
    maps[NOTES][data[data_schema.SITE].value.astype(int)] = data[data_schema.NOTES].value
    for position, site in zip(positions, sites, strict=True):
        dropped = {own.name: sum(own.dropped.values()) for own in (*site.series, *site.vanes)}
        counts = [dropped.get(name, math.nan) for name in layout.series]
        maps[N_DROPPED][position] = counts if layout.series_dim else counts[0]


def _mark_skipped(maps: Maps, causes: NDArray[Any]) -> None:
    """Give the cells that the pipeline never saw their status, and their point's cause."""
    unseen = maps[schema.STATUS] == ""
    maps[schema.STATUS][unseen] = "skipped"
    maps[schema.MESSAGE][unseen] = causes[np.nonzero(unseen)[0]]
