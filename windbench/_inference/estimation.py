"""Run one estimator on one model, so that whatever happens becomes a status."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np

from windbench._base.errors import FitFailed, InputError, NotApplicable
from windbench._base.plugin import has_batch_form
from windbench._base.types import Status
from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.sample import Sample
from windbench._inference.collapse import collapse_of
from windbench._inference.search import prepared
from windbench._inference.starts import begin_from
from windbench._models.estimator import Estimator
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._models.model import Model


def objection_to(model: Model, estimator: Estimator, domain: str) -> str | None:
    """Return why this pair cannot work in this domain, or None."""
    if domain not in estimator.domains:
        return f"{estimator} does not apply to the {domain} domain"
    if model.fixed and not estimator.handles_fixed:
        return f"{estimator} cannot keep parameters fixed"
    return estimator.objection(model)


def status_of(error: Exception) -> tuple[Status, str]:
    """Return the status and the message for something that a plugin raised."""
    if isinstance(error, NotApplicable):
        return "skipped", str(error) or "does not apply"
    if isinstance(error, FitFailed | InputError):
        return "failed", str(error) or "no sound answer was found"
    return "failed", f"{type(error).__name__}: {error}"


def estimate(model: Model, estimator: Estimator, sample: Sample) -> Fit:
    """Return the estimator's fit. It never raises: its status and message tell what happened."""
    return estimate_batch(model, estimator, SampleBatch([sample]))[0]


def estimate_batch(model: Model, estimator: Estimator, batch: SampleBatch) -> list[Fit]:
    """Return the estimator's fit of each row, as one array where it can. It never raises."""

    def each(step: Callable[[Any], Fit], arguments: Iterable[Any]) -> Iterator[Fit]:
        for argument, sample in zip(arguments, batch, strict=True):
            try:
                yield step(argument)
            except Exception as error:
                yield Fit(model, (), sample, *status_of(error), estimator=estimator)

    with np.errstate(all="ignore"):
        try:
            fitter = _fitter(model, estimator, batch)
        except Exception as error:
            return [Fit(model, (), row, *status_of(error), estimator=estimator) for row in batch]
        fits = [*each(fitter, batch)]
        if usable := [row for row, fit in enumerate(fits) if fit.usable]:
            # One pass for all rows. If it fails, each row's own check finds the cause.
            with suppress(Exception):
                rows = batch if len(usable) == len(batch) else batch._take(usable)
                _ = FitBatch([fits[row] for row in usable], rows).loglik
        return [*each(_sound, fits)]


def _fitter(model: Model, estimator: Estimator, batch: SampleBatch) -> Callable[[Sample], Fit]:
    """Return what gives a row's fit: the batch's result if there is one, or else `fit`."""
    if objection := objection_to(model, estimator, batch.samples[0].domain):
        raise NotApplicable(objection)
    needed = 0 if model.nonparametric else model.n_parameters
    enough = [row for row, sample in enumerate(batch) if len(sample.counts) > needed]
    together: dict[Sample, Fit] = {}
    batches = has_batch_form(estimator, Estimator, "fit", "fit_batch")
    pays = batches and len(enough) > 1 and not model.provides("prepare")
    if enough and (estimator.pools or pays):
        rows = batch if len(enough) == len(batch) else batch._take(enough)
        with nullcontext() if estimator.pools else suppress(Exception):
            if (fits := estimator.fit_batch(model, rows)) is not NotImplemented:
                together = dict(zip(rows, fits, strict=True))

    def fit(sample: Sample) -> Fit:
        if len(sample.counts) <= needed:
            raise NotApplicable(
                f"{len(sample.counts)} distinct values are too few for {needed:g} parameters"
            )
        found = together.get(sample) or estimator.fit(prepared(model, sample), sample)
        return _well_formed(found, estimator)

    return fit


def refit(fit: Fit, samples: Sequence[Sample], *, warm: bool = True) -> list[Fit]:
    """Return the fit's model fitted again by its estimator on each sample.

    With `warm`, searches start from the fit. Leave it off for held-out scores, which nothing of
    the full fit may shape.
    """
    model, estimator = fit.model._template or fit.model, fit.estimator
    if estimator is None:
        raise NotApplicable("the fit does not come from an estimator")
    if warm:
        samples = [begin_from(fit, sample) for sample in samples]
        if not model.provides("prepare"):
            with np.errstate(all="ignore"):
                together = estimator.fit_many(model, samples)
            if together is not NotImplemented:
                return list(together)
    return [estimate(model, estimator, sample) for sample in samples]


def _well_formed(fit: Fit, estimator: Estimator) -> Fit:
    if not isinstance(fit, Fit):
        raise FitFailed(f"{estimator} returned {type(fit).__name__}, not a windbench.Fit")
    if fit.usable:
        parameters = fit.model.parameters
        if len(fit.values) != len(parameters):
            raise FitFailed(
                f"{estimator} gave {len(fit.values)} values for {len(parameters)} parameters"
            )
        for parameter, value in zip(parameters, fit.values, strict=True):
            if not parameter.allows(value):
                raise FitFailed(f"{parameter.name} = {value:g} is outside {parameter.bounds_text}")
    # The estimator may keep its fit, or give it again.
    fit = fit._lent()
    fit.estimator = estimator
    if fit.status != "ok" and not fit.message:
        fit.message = f"{estimator} gave no reason"
    return fit


def _sound(fit: Fit) -> Fit:
    if fit.usable:
        if flaw := fit.model.degeneracy(fit.values, fit.sample) or collapse_of(fit):
            raise FitFailed(flaw)
        if math.isnan(fit.loglik):
            raise FitFailed("the log-density is NaN at some observations")
    return fit
