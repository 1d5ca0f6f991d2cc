"""Standard errors of maximum-likelihood parameters, from the blocks of time and with no refit.

The covariance is the sandwich H⁻¹JH⁻¹ (White 1982, Econometrica 50, 1). H is the curvature of the
log-likelihood, and J the covariance of its slope between blocks (Liang and Zeger 1986, Biometrika
73, 13). So it holds for dependent data, and for a model that is not quite true.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windbench._base.newton import stencil
from windbench._base.types import Array, Indices
from windbench._data.sampling.batch import SampleBatch, alike
from windbench._data.sampling.binning import _cell_of
from windbench._data.sampling.sample import Sample
from windbench._inference.circular import offset
from windbench._inference.dependence import dependence_of, seasonal_cycle
from windbench._inference.space import SearchSpace
from windbench._models.fit_batch import FitBatch
from windbench._models.likelihood import Likelihood
from windbench._models.model import Model

# The curvature costs a likelihood for each pair of parameters.
MOST_PARAMETERS = 20
_VALUES_AT_ONCE = 4096


def parameter_errors(fits: FitBatch) -> Array:
    """Return the standard errors along (row, parameter), for fits by maximum likelihood.

    They are NaN for a fixed parameter, and for a fit that lies on a boundary, is no strict maximum,
    has over `MOST_PARAMETERS` or has too few blocks.
    """
    model = fits.fits[0].model
    errors = np.full((len(fits), max(len(fit.values) for fit in fits)), np.nan)
    if any(fit.model is not model for fit in fits):
        for row, fit in enumerate(fits):
            errors[row, : len(fit.values)] = parameter_errors(FitBatch([fit]))[0]
        return errors
    if model.nonparametric:
        return errors
    space = SearchSpace(model)
    if not 0 < len(space.names) <= MOST_PARAMETERS:
        return errors
    with np.errstate(all="ignore"):
        for group in fits.batch.once("block counts", lambda: _groups(fits.batch)):
            errors[group.rows] = _sandwich(model, space, fits.values[group.rows], group)
    errors[[fit.status != "ok" for fit in fits]] = np.nan
    errors[:, [parameter.name in model.fixed for parameter in model.parameters]] = np.nan
    return errors


@dataclass(frozen=True)
class _Group:
    """Some rows of a batch, on few values. The terms are those values and, last, the calm term."""

    rows: Indices
    likelihood: Likelihood
    weights: Array
    """Of each term in the log-likelihood, along (row, term)."""
    noise: Array
    """Along (row, term, block): how far the blocks' weights stray, scaled to give a variance."""


def _groups(batch: SampleBatch) -> list[_Group]:
    rows = np.flatnonzero([not dependence_of(sample).objection for sample in batch])
    counted = [_block_counts(batch.samples[row]) for row in rows]
    return [
        _stacked(rows[places], [counted[at] for at in places])
        for places in alike([few for few, _, _ in counted], _VALUES_AT_ONCE)
    ]


def _stacked(rows: Indices, counted: Sequence[tuple[Sample, Array, Array]]) -> _Group:
    size = np.max([noise.shape for _, _, noise in counted], axis=0)
    weights, noise = np.zeros((len(rows), size[0])), np.zeros((len(rows), *size))
    for at, (_, own_weights, own_noise) in enumerate(counted):
        terms = np.append(np.arange(len(own_weights) - 1), -1)
        weights[at, terms], noise[at, terms, : own_noise.shape[1]] = own_weights, own_noise
    return _Group(rows, Likelihood([few for few, _, _ in counted]), weights, noise)


def _block_counts(sample: Sample) -> tuple[Sample, Array, Array]:
    """Return the coarse sample, the weight of each of its terms, and their noise in each block.

    On the coarse sample, the cost for a fit does not grow with the length of the record.
    """

    def count() -> tuple[Sample, Array, Array]:
        few, rows, blocks = sample.coarse, sample._ordered, sample.n_blocks
        terms = len(few.counts) + 1
        cells = (np.append(_coarse_places(sample), terms - 1) * blocks).take(rows.codes)
        cells += np.repeat(np.arange(blocks), rows.block_lengths)
        by_block = np.bincount(cells, rows.weights, terms * blocks).reshape(terms, blocks)
        if not sample.censored:
            by_block[-1] = -by_block[:-1].sum(axis=0)
        totals = by_block.sum(axis=1)
        noise = seasonal_cycle(sample).removed_from(
            by_block - np.outer(totals, sample.block_shares)
        )
        weights = np.append(few.counts, totals[-1])
        return few, weights, noise * math.sqrt(dependence_of(sample).inflation)

    return sample.once("block counts", count)


def _coarse_places(sample: Sample) -> Indices:
    """Return, for each distinct value, the point of the coarse sample that stands for it."""
    few = sample.coarse
    if few is sample:
        return np.arange(len(sample.counts))
    if len(sample.coordinates) == 1:
        ends = sample.values.searchsorted((few.values[1:] + few.values[:-1]) / 2, "right")
        return np.repeat(
            np.arange(len(few.counts)), np.diff(ends, prepend=0, append=len(sample.counts))
        )
    cell = _cell_of(*sample.coordinates)
    return (np.cumsum(np.bincount(cell) > 0) - 1)[cell]


def _sandwich(model: Model, space: SearchSpace, values: Array, group: _Group) -> Array:
    size, likelihood, rows = len(space.names), group.likelihood, np.arange(len(values))
    around = stencil(size, second_order=True)
    moved = space.values(space.points(values)[:, None, :] + around.offsets)
    terms = np.zeros((*moved.shape[:2], group.weights.shape[1]))
    terms[..., :-1] = likelihood.terms(model, moved, rows, slice(None))
    if likelihood.has_calm_term(model):
        terms[..., -1:] = likelihood.terms(model, moved, rows, None)
    terms -= terms[:, :1].copy()
    finite = np.isfinite(terms).all(axis=(1, 2))
    terms[~finite] = 0
    totals = (terms @ group.weights[:, :, None])[:, :, 0]
    curvatures, axes = np.linalg.eigh(-(totals @ around.hessian).reshape(-1, size, size))
    block_slopes = around.gradient.T @ terms @ group.noise
    # How far each block moves the optimum: in the search's coordinates, and then in the parameters.
    pulls = (axes / curvatures[:, None, :]) @ axes.mT @ block_slopes
    changes = moved - moved[:, :1]
    if any(angles := [parameter.angle for parameter in model.parameters]):
        changes = np.where(angles, offset(moved, moved[:, :1]), changes)
    moves = changes.mT @ around.gradient @ pulls
    return np.where(curvatures[:, :1] > 0, np.sqrt(np.vecdot(moves, moves)), np.nan)
