"""Find the highest likelihood on many samples with one Newton search.

Each row gets the fit that `best_fit` would give it. The search and the exact likelihood are array
work; a row whose end is no plain interior optimum is then finished alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from windbench._base.errors import FitFailed, NotApplicable
from windbench._base.newton import Minima, minimize
from windbench._base.types import Array, Indices
from windbench._data.sampling.batch import SampleBatch, alike
from windbench._data.sampling.sample import Sample
from windbench._inference.objective import Objective
from windbench._inference.search import (
    Search,
    agrees_with_bins,
    best_fit,
    embedded,
    maximize_likelihood,
)
from windbench._inference.space import SearchSpace
from windbench._inference.starts import starting_values, warm_start
from windbench._inference.status import doubt_about, fit_at, interior
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._models.model import Model

_VALUES_IN_A_SEARCH = 100_000
_OWN_SEARCH = ("prepare", "solve", "smoothed", "degeneracy")


def best_fits(model: Model, samples: Sequence[Sample] | SampleBatch) -> list[Fit]:
    """Return the maximum-likelihood fit on each of many samples, solved as one array.

    A sample that has no fit gets the status "failed". It returns NotImplemented for a model that
    prepares or solves itself.
    """
    if any(map(model.provides, _OWN_SEARCH)):
        return NotImplemented
    batch = (
        samples if isinstance(samples, SampleBatch) else SampleBatch(samples, _uses_blocks=False)
    )
    with np.errstate(all="ignore"):
        return [fit._lent(model) for fit in _BatchSearch.of(model, batch).fits]


class _BatchSearch:
    """One model's search on the bins of every row. The exact data is read only for `fits`."""

    def __init__(self, model: Model, batch: SampleBatch) -> None:
        self._model, self._batch, self._space = model, batch, SearchSpace(model)
        self._finished: dict[int, Fit] = {}
        self._warm = [warm_start(model, sample) is not None for sample in batch]
        self._floors: list[Fit | None] = [None] * len(batch)
        """Each row's best special case, in this model's parameters."""
        self._floor_costs = np.full(len(batch), np.inf)
        if not all(self._warm) and not model.single_optimum:
            self._fit_special_cases()
        self._minima, self._firsts = self._climb()
        owners = np.repeat(np.arange(len(batch)), np.diff(self._firsts))
        self._best = np.lexsort((self._minima.merits, owners))[self._firsts[:-1]]
        self._costs = self._minima.costs[self._best]
        self._values = self._space.values(self._minima.points[self._best]).tolist()
        self._plain = interior(self._minima.take(self._best), self._space)
        if len(model.axes) == 2:
            # Binned pairs lie in rows, so their optima must be judged anew.
            self._plain &= [sample.coarse is sample for sample in batch]

    @classmethod
    def of(cls, model: Model, batch: SampleBatch) -> _BatchSearch:
        """Return the search, which is made once for a model and all that contain it."""
        return batch.once(("search", model._identity), lambda: cls(model, batch))

    @cached_property
    def fits(self) -> list[Fit]:
        fits = [self._end(row) for row in range(len(self._batch))]
        logliks = FitBatch(fits, self._batch).loglik
        sound = self._plain & agrees_with_bins(logliks, self._costs, self._batch.n)
        # A gain over the special case that is four times the bins' error needs no exact check.
        close = agrees_with_bins((self._floor_costs - self._costs) / 4, 0.0, self._batch.n)
        for row in np.flatnonzero(sound & (close | (self._floor_costs < self._costs))):
            floor = self._floors[row]
            sound[row] = floor is None or logliks[row] >= floor.loglik - 1e-6
        return [fit if sound[row] else self._finish(row) for row, fit in enumerate(fits)]

    def _end(self, row: int) -> Fit:
        return Fit(self._model, self._model.canonical(self._values[row]), self._batch.samples[row])

    def _as_special_case(self) -> Iterator[tuple[int, Fit, float]]:
        """Yield each row that has a fit, with the fit and about its cost."""
        for row, cost in enumerate(self._costs.tolist()):
            if self._plain[row]:
                yield row, self._end(row), cost
            elif (fit := self._finish(row)).usable:
                yield row, fit, -fit.loglik

    def _fit_special_cases(self) -> None:
        for case in self._model.special_cases:
            smaller = case._model()
            alone = any(map(smaller.provides, _OWN_SEARCH))
            found = _each_alone(smaller, self._batch) if alone else None
            for row, fit, cost in found or self.of(smaller, self._batch)._as_special_case():
                if cost < self._floor_costs[row] and (floor := embedded(self._model, case, fit)):
                    self._floors[row], self._floor_costs[row] = floor, cost

    def _climb(self) -> tuple[Minima, Indices]:
        """Return the end of the search from every start, and where each row's starts begin."""
        model, space, coarse = self._model, self._space, self._batch._coarse
        starts: list[Sequence[float] | Array] = []
        firsts = np.zeros(len(self._batch) + 1, dtype=np.intp)
        for row, (sample, floor) in enumerate(zip(self._batch, self._floors, strict=True)):
            starts += [*starting_values(model, sample), *([floor.values] if floor else [])]
            firsts[row + 1] = len(starts)
        points, sizes = space.points(np.array(starts)), np.diff(firsts)
        groups = self._batch.once("alike bins", lambda: [*alike(coarse, _VALUES_IN_A_SEARCH)])
        ends, places = [], []
        for rows in groups:
            owners = np.repeat(np.arange(len(rows)), sizes[rows])
            problems = [at for row in rows for at in range(firsts[row], firsts[row + 1])]
            objective = Objective(model, [coarse[row] for row in rows], space)
            ends.append(
                minimize(objective.on_rows(owners), points[problems], space.low, space.high)
            )
            places += problems
        return Minima.joined(ends).take(np.argsort(places)), firsts

    def _finish(self, row: int) -> Fit:
        if row not in self._finished:
            try:
                self._finished[row] = self._finished_alone(row)
            except FitFailed as error:
                sample = self._batch.samples[row]
                self._finished[row] = Fit(self._model, (), sample, "failed", str(error))
        return self._finished[row]

    def _finished_alone(self, row: int) -> Fit:
        sample, minima, end = self._batch.samples[row], self._minima, int(self._best[row])
        if self._warm[row] and sample.coarse is sample and np.isfinite(minima.costs[end]):
            # One resample among hundreds is not worth a search without derivatives.
            doubt = doubt_about(minima, end, self._space)
            return fit_at(self._model, sample, self._space, minima.points[end], doubt)
        if self._model.single_optimum:
            return maximize_likelihood(self._model, sample)
        own = minima.take(slice(self._firsts[row], self._firsts[row + 1]))
        return Search(self._model, sample).conclude(own, self._floors[row])


def _each_alone(model: Model, batch: SampleBatch) -> Iterator[tuple[int, Fit, float]]:
    for row, sample in enumerate(batch):
        with suppress(FitFailed, NotApplicable):
            if (fit := best_fit(model, sample)).usable:
                yield row, fit, -fit.loglik
