"""The cells of one pair: fit a model to a batch, score the fits, and work out what follows.

Whatever a plugin raises fails the cells that it concerns, and no others.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from windbench._base.quantity import Quantity
from windbench._base.types import Array
from windbench._data.sampling.batch import SampleBatch, padded
from windbench._inference.estimation import estimate_batch, status_of
from windbench._inference.parameter_errors import parameter_errors
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._results import schema
from windbench._results.table import Table, stack
from windbench._results.variable import columns_of, interval_ends
from windbench._run.column import FitColumn
from windbench._run.intervals import with_intervals
from windbench._run.isolation import listed, own_details, require_unit_mass
from windbench._run.job import Depth, Job, judges_ties
from windbench._run.provenance import foreign_classes
from windbench._run.scoring import Scores
from windbench._run.suite.plan import DomainPlan


def fit_column(plan: DomainPlan, at: int, batch: SampleBatch, job: Job) -> FitColumn:
    """Return the cells of the plan's fit at this place, one for each row of the batch."""
    model, estimator = plan.fits[at]
    if job.timed:
        # A timed fit must not profit from the fits that other columns have left behind.
        batch = SampleBatch([sample._extended(type(sample)) for sample in batch])
    began = time.process_time()
    fits = estimate_batch(model, estimator, batch)
    seconds = (time.process_time() - began) / len(batch)
    foreign_model = bool(foreign_classes(model))
    with np.errstate(all="ignore"):
        fits = [_reviewed(fit, plan, check_mass=foreign_model) for fit in fits]
    usable = [row for row, fit in enumerate(fits) if fit.usable]
    parts = [([row], _unusable(fit, plan)) for row, fit in enumerate(fits) if not fit.usable]
    if usable:
        together = FitBatch([fits[row] for row in usable], None if parts else batch)
        parts.append((usable, _measured(together, plan, job.depth_in(plan))))
    column = FitColumn.joined(parts)
    timing = columns_of({schema.FIT_SECONDS: [seconds] * len(fits)}) if job.timed else {}
    messages = column.values[schema.MESSAGE].value
    # Another person's plugin may have failed for a cause outside its code, such as a missing file.
    troubled = any(messages) and (len(usable) < len(fits) or not column.repeatable)
    return replace(
        column,
        values=column.values | timing,
        posteriors={row: f.posterior for row, f in enumerate(fits) if f.posterior is not None},
        fits=dict(enumerate(fits)) if job.keeps_fits else {},
        repeatable=not (troubled and (plan.has_strangers(at) or _lacked_memory(messages))),
    )


def _lacked_memory(messages: Sequence[str]) -> bool:
    return any(MemoryError.__name__ in message for message in messages)


def _reviewed(fit: Fit, plan: DomainPlan, *, check_mass: bool) -> Fit:
    """Return the fit with its domain's warnings and intervals, or a failed one."""
    try:
        if fit.details:
            remarks = [fit.message]
            fit.details = own_details(fit.details, plan.handler, remarks)
            fit.message = "; ".join(filter(None, remarks))
        if check_mass and fit.usable:
            require_unit_mass(fit)
        return with_intervals(fit, plan.contested, plan.handler)
    except Exception as error:
        return Fit(fit.model, (), fit.sample, *status_of(error), estimator=fit.estimator)


def _unusable(fit: Fit, plan: DomainPlan) -> FitColumn:
    # What a failed fit brings, such as chains that did not converge, shows why it failed.
    details = stack([{**fit.details, **listed(fit.details)}], "slice")
    return FitColumn(details | FitColumn.unfitted(plan, fit.status, [fit.message]).values)


def _measured(fits: FitBatch, plan: DomainPlan, depth: Depth) -> FitColumn:
    """Return the cells of usable fits. After an error, each row is tried alone."""
    try:
        with np.errstate(all="ignore"):
            return _cells(fits, plan, depth)
    except Exception as error:
        if len(fits) == 1:
            status, message = status_of(error)
            return replace(FitColumn.unfitted(plan, status, [message]), repeatable=False)
    return FitColumn.joined(
        [([row], _measured(FitBatch([fit]), plan, depth)) for row, fit in enumerate(fits)]
    )


def _cells(fits: FitBatch, plan: DomainPlan, depth: Depth) -> FitColumn:
    domain, scores = plan.handler, Scores(fits, plan)
    figures = {}
    if depth >= Depth.HEADLINES:
        figures = domain.derive_batch(fits, brief=depth == Depth.HEADLINES)
    extras = [_intervals(fit, figures) | dict(fit.details) for fit in fits]
    if depth >= Depth.FIGURES:
        for row, fit in enumerate(fits):
            of_model = own_details(fit.model.details(fit), domain, scores.remarks[row])
            extras[row] |= of_model | listed({**of_model, **fit.details}) | scores.details(row)
    values = figures | stack(extras, "slice")
    estimator = fits.fits[0].estimator
    likeliest = estimator is not None and estimator.maximizes_likelihood and domain.judges_ties
    if depth >= Depth.FIGURES and likeliest and schema.PARAMS_SE not in values:
        values |= columns_of({schema.PARAMS_SE: parameter_errors(fits)})
    if len(plan.fits) > 1:
        values |= domain.recommendation_inputs(fits)
    if judges_ties(plan, depth):
        values |= scores.block_parts()
    if depth >= Depth.DRAWINGS:
        values |= domain.draw_batch(fits)
    values |= columns_of(
        {
            schema.N_PARAMETERS: fits.n_parameters,
            schema.SCORE: scores.values,
            schema.PARAMS: _parameters(fits),
            schema.STATUS: [fit.status for fit in fits],
            schema.MESSAGE: ["; ".join(filter(None, remarks)) for remarks in scores.remarks],
        }
    )
    return FitColumn(values, tuple(figures), repeatable=not scores.had_errors)


def _parameters(fits: FitBatch) -> Array:
    """Return the values along (row, parameter). A prepared model may differ in their number."""
    if fits._broadcasts:
        return fits.values.copy()
    return padded([np.array(fit.values) for fit in fits], math.nan).copy()


def _intervals(fit: Fit, figures: Mapping[str, Quantity]) -> Table:
    """Return `<name>_low` and `<name>_high` for the parameters, and for each figure with one."""
    table: Table = {}
    if not fit.intervals:
        return table
    for name, column in figures.items():
        if name in fit.intervals:
            kind = replace(column, dims=column.dims[1:])
            table |= interval_ends(name, kind, *fit.intervals[name])
    names = [parameter.name for parameter in fit.model.parameters]
    if any(name in fit.intervals for name in names):
        ends = np.array([fit.intervals.get(name, (math.nan,) * 2) for name in names]).T
        table |= interval_ends(schema.PARAMS, schema.PARAMS.of(fit.values), *ends)
    return table
