"""Find the highest likelihood: search on a few hundred bins, then finish on the exact data."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from windbench._base.errors import FitFailed, NotApplicable
from windbench._base.newton import Minima, minimize
from windbench._base.types import Array, Indices
from windbench._data.sampling.pairs import condensed
from windbench._data.sampling.sample import Sample
from windbench._inference.objective import Objective
from windbench._inference.space import SearchSpace
from windbench._inference.starts import scan, starting_values, warm_start
from windbench._inference.status import doubt_about, fit_at, simplex_search
from windbench._models.fit import Fit
from windbench._models.likelihood import log_likelihood
from windbench._models.model import Model, SpecialCase

_FIRST = np.zeros(1, dtype=np.intp)
# Bins that miss the exact log-likelihood by d move its optimum by about 100·d²/n.
_BINNED_LOGLIK_TOLERANCE = 1e-7
# Per row. Condensed pairs miss by nearly the same for all parameters, so they may miss by more.
_CONDENSED_LOGLIK_TOLERANCE = 5e-5


def prepared(model: Model, sample: Sample) -> Model:
    """Return the model with everything settled that depends on this sample."""
    template = model._template or model
    if not template.provides("prepare"):
        return template

    def prepare() -> Model:
        ready = copy.copy(template.prepare(sample))
        ready.spec, ready._template = template.spec, template
        ready.fixed = {**template.fixed, **ready.fixed}
        return ready

    ready = sample.once(("prepared", template._identity), prepare)
    return _respelt(ready, template)


def _respelt(ready: Model, asked: Model) -> Model:
    if ready.spec != asked.spec:
        ready = copy.copy(ready)
        ready.spec = asked.spec
    return ready


def best_fit(model: Model, sample: Sample) -> Fit:
    """Return the maximum-likelihood fit. It is found once per sample; each caller gets a copy."""
    model = prepared(model, sample)
    fit = sample.once(
        ("best fit", model._identity),
        lambda: _with_likelihood(model.solve(sample) or maximize_likelihood(model, sample)),
    )
    return fit._lent(_respelt(fit.model, model))


def _with_likelihood(fit: Fit) -> Fit:
    """Work out the likelihood before the fit is copied, so that no copy repeats it."""
    _ = fit.loglik
    return fit


def special_case_fits(model: Model, sample: Sample) -> list[Fit]:
    """Return the fits of the model's special cases, in the model's own parameters."""
    fits = []
    for case in model.special_cases:
        with suppress(FitFailed, NotApplicable):
            smaller = best_fit(case._model(), sample)
            if smaller.usable and (fit := embedded(model, case, smaller)):
                fit.loglik = smaller.loglik
                fits.append(fit)
    return fits


def embedded(model: Model, case: SpecialCase, smaller: Fit) -> Fit | None:
    """Return a special case's fit in the model's parameters, or None if they forbid it."""
    message = f"no better than its special case {case.spec}"
    fit = Fit(model, case.embed(*smaller.values), smaller.sample, "boundary", message)
    pairs = zip(model.parameters, fit.values, strict=True)
    allowed = all(p.allows(value) and model.fixed.get(p.name, value) == value for p, value in pairs)
    return fit if allowed else None


def maximize_likelihood(
    model: Model, sample: Sample, starts: Sequence[Sequence[float]] | Array | None = None
) -> Fit:
    """Return the likeliest fit of a prepared model that a search finds from the starts.

    By default these are `starting_values` and the best of the model's special cases.
    """
    search, nested_fits = Search(model, sample), []
    if starts is None:
        starts = starting_values(model, sample)
        if warm_start(model, sample) is None:
            with suppress(FitFailed):
                # Only a doubt calls for the special cases: it may be the start's fault.
                if model.single_optimum and (fit := search.best(starts)).status == "ok":
                    return fit
            nested_fits = special_case_fits(model, sample)
    return search.best(np.asarray(starts, dtype=float), nested_fits)


class Search:
    """One model's search on one sample."""

    def __init__(self, model: Model, sample: Sample, form: type[Objective] = Objective) -> None:
        self.model, self.sample, self.space = model, sample, SearchSpace(model)
        self._form = form
        self._stand_in = model.smoothed()
        self._coarse = form(self._stand_in, [sample.coarse], self.space)

    def best(self, starts: Array, nested_fits: Sequence[Fit] = ()) -> Fit:
        """Return the best sound optimum, or else the best of the smaller models' fits."""
        possible = (fit for fit in nested_fits if fit.loglik > -np.inf)
        floor = max(possible, key=lambda fit: fit.loglik, default=None)
        if floor is not None:
            starts = np.vstack([starts, floor.values])
        return self.conclude(self._minimize(starts), floor)

    def conclude(self, minima: Minima, floor: Fit | None) -> Fit:
        """Return the fit, given the ends of a search on the bins and the best nested fit."""
        found, complaint = self._best_sound(self._widened(minima))
        if floor is None:
            if found is None:
                raise FitFailed(complaint)
            return found
        if found is None or found.loglik < floor.loglik - 1e-6:
            found = self._best_sound(self._widened(self._minimize(np.array([floor.values]))))[0]
        if found is None or found.loglik < floor.loglik - 1e-6:
            message = "; ".join(part for part in (floor.message, complaint) if part)
            return Fit(
                self.model, self.model.canonical(floor.values), self.sample, "boundary", message
            )
        return found

    def _minimize(self, starts: Array) -> Minima:
        space = self.space
        return minimize(self._coarse.derivatives, space.points(starts), space.low, space.high)

    def _widened(self, minima: Minima) -> Minima:
        """Where no start had a likelihood, search again from ever wider scans."""
        for widening in (0.0, 3.0):
            if not np.isfinite(minima.costs).any():
                minima = self._minimize(scan(self.model, self.sample, widening))
        return self._judged_anew(minima) if len(self.model.axes) == 2 else minima

    def _judged_anew(self, minima: Minima) -> Minima:
        """Rank the optima on finer data: binned pairs lie in rows, which a narrow peak can find."""
        sample, ended = self.sample, np.isfinite(minima.costs)
        if sample.coarse is sample or not ended.any() or np.ptp(minima.costs[ended]) < 1e-2:
            return minima
        values = self.space.values(minima.points)
        costs = -log_likelihood(self._stand_in, condensed(sample) or sample, values)
        return replace(minima, costs=np.where(ended, costs, np.inf))

    def _best_sound(self, minima: Minima) -> tuple[Fit | None, str]:
        """Finish the best optimum that is no spike. Also say what was wrong with better ones."""
        complaint, last_rejected = "", -np.inf
        for at in np.argsort(minima.merits, kind="stable"):
            if not np.isfinite(minima.costs[at]) or minima.costs[at] < last_rejected + 1e-3:
                continue
            values = self.space.values(minima.points[at]).tolist()
            flaw = self.model.degeneracy(values, self.sample.coarse)
            if flaw is None:
                fit = self._finish(minima, int(at))
                flaw = self._flaw(fit)
                if flaw is None:
                    return fit, complaint
            complaint, last_rejected = complaint or flaw, minima.costs[at]
        if not np.isfinite(minima.costs).any():
            complaint = (
                "the log-density is NaN or infinite on the data at every starting point; "
                "check the density with `windbench check`, or give the model `starts`"
            )
        return None, complaint

    def _flaw(self, fit: Fit) -> str | None:
        if not np.isfinite(fit.loglik):
            return "the log-density is NaN or infinite at some observations"
        return self.model.degeneracy(fit.values, self.sample)

    def _finish(self, minima: Minima, at: int) -> Fit:
        model, sample, space = self.model, self.sample, self.space
        point, doubt = minima.points[at], doubt_about(minima, at, space)
        if minima.stalled[at] and len(point) <= 6:
            cost = self._coarse.cost
            point = simplex_search(lambda u: cost(u[None, None], _FIRST)[0, 0], space, point)
        fit = fit_at(model, sample, space, point, doubt)
        if not space.names or (sample.coarse is sample and self._stand_in is model):
            return fit
        if len(model.axes) == 1 and agrees_with_bins(fit.loglik, minima.costs[at], sample.n):
            return fit
        pairs = condensed(sample) if self._stand_in is model else None
        if pairs is not None:
            end = self._refine(point, pairs, 1e-4)
            point, fit = end.points[0], fit_at(model, sample, space, end.points[0], doubt)
            if abs(fit.loglik + end.costs[0]) < _CONDENSED_LOGLIK_TOLERANCE * sample.n:
                return fit
        # Around a pole every observation makes a small bump, and finer steps only trace those.
        end = self._refine(point, sample, 1e-3 if self._stand_in is model else 1e-2)
        return fit_at(model, sample, space, end.points[0], doubt)

    def _refine(self, point: Array, sample: Sample, tolerance: float) -> Minima:
        """Take a few steps with this sample's slope and the curvature of the bins."""
        space, exact = self.space, self._form(self.model, [sample], self.space)

        def derivatives(points: Array, problems: Indices) -> tuple[Array, Array, Array]:
            return *exact.slope(points, problems), self._coarse.derivatives(points, problems)[2]

        return minimize(
            derivatives, point[None], space.low, space.high, steps=15, tolerance=tolerance
        )


def agrees_with_bins(loglik: Array | float, binned_cost: Array | float, n: Array | float) -> Any:
    """Return whether the optimum on the bins can stand for that on the exact data."""
    return (loglik + binned_cost) ** 2 < _BINNED_LOGLIK_TOLERANCE * n
