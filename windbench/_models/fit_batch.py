"""One model's fits to the rows of a batch."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from windbench._base.quadrature import gauss_panels
from windbench._base.sharing import Memoized, read_only
from windbench._base.types import Array, Indices, Mask
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.sample import Sample
from windbench._models.evaluation import closed_cdf, log_density
from windbench._models.expected import TOWARD_ZERO
from windbench._models.fit import Fit
from windbench._models.likelihood import Likelihood

_EVERY_ROW = slice(None)
# Nodes that crowd around usual winds, and thin out toward 1e-17 and 1e4 m/s. On a smooth density
# the trapezoid rule then converges exponentially (Takahasi and Mori 1974).
_STEP = 0.035
_NODES = np.arange(-4.9, 3.2, _STEP)
_SPEEDS = np.exp(2 + 0.6 * np.sinh(_NODES))
_WIDTHS = _SPEEDS * 0.6 * np.cosh(_NODES) * _STEP


class FitBatch(Memoized):
    """Usable fits of one model, each to its own sample.

    `pdf`, `cdf` and `moment` are those of `Expected`, for all rows at once. They take one call of
    a speed model that broadcasts, and loop over the rows for any other.

    Parameters
    ----------
    fits
        One for each row.
    batch
        Their samples, where the caller has them as a batch already.
    """

    def __init__(self, fits: Sequence[Fit], batch: SampleBatch | None = None) -> None:
        self.fits = tuple(fits)
        self.batch = batch or SampleBatch([fit.sample for fit in fits])
        self._model = model = self.fits[0].model
        pairs = zip(self.fits, self.batch, strict=True)
        self._broadcasts = model.broadcasts and all(
            fit.model is model and fit.sample is sample for fit, sample in pairs
        )
        self._as_arrays = self._broadcasts and model.axes == ("speed",)

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    @cached_property
    def values(self) -> Array:
        """The parameters, along (row, parameter)."""
        return read_only(np.array([fit.values for fit in self]))

    @property
    def loglik(self) -> Array:
        """The log-likelihood of each row."""
        if self._broadcasts and len(self) > 1 and any("loglik" not in vars(fit) for fit in self):
            with np.errstate(all="ignore"):
                self._evaluate_likelihoods()
        return np.array([fit.loglik for fit in self])

    def pdf(self, x: Array, rows: Indices | None = None) -> Array:
        """Return the density at speeds along (row, point).

        Give `rows` where the lines of `x` are not simply the batch's rows: one row for each line.
        """
        if not self._as_arrays:
            return self._row_by_row(lambda fit, at: fit.expected.pdf(at), x, rows)
        chosen = _EVERY_ROW if rows is None else rows
        density = self._bare_pdf(x, chosen)
        if self._ignores_calms or not (cut := self._cut[chosen, None]).any():
            return density
        under = (x < self.batch.calm_limit[chosen, None]) & (cut > 0)
        return np.where(under, 0.0, density / (1 - cut))

    def cdf(self, x: Array, rows: Indices | None = None) -> Array:
        """Return the probability up to x, for the same arguments as `pdf`."""
        chosen = _EVERY_ROW if rows is None else rows
        bare = self._bare_cdf(x, chosen)
        if bare is NotImplemented:
            return self._row_by_row(lambda fit, at: fit.expected.cdf(at), x, rows)
        if self._ignores_calms or not (cut := self._cut[chosen, None]).any():
            return bare
        return np.maximum(bare - cut, 0) / (1 - cut)

    def moment(self, order: float) -> Array:
        """Return each row's mean of speed to a power, calms included. It may be infinite."""
        return self.once(("moment", order), lambda: self._moment(order))

    @property
    def n_parameters(self) -> Array:
        """The number of free parameters in each row. A smoother's depends on its sample."""
        if all(fit.model is self._model for fit in self):
            return np.full(len(self), float(self._model.n_parameters))
        return np.array([fit.model.n_parameters for fit in self], dtype=float)

    def _lent(self) -> FitBatch:
        return FitBatch([fit._lent() for fit in self], self.batch)

    def _evaluate_likelihoods(self) -> None:
        """Give each fit its exact log-likelihood and that of its blocks, in one pass."""
        batch = self.batch
        for rows, group, likelihood in batch.once("exact likelihoods", lambda: _likelihoods(batch)):
            terms, calm = likelihood.pointwise(self._model, self.values.take(rows, axis=0))
            totals = likelihood.summed(terms, calm).tolist()
            for at, row in enumerate(rows.tolist()):
                # Padding turns -inf into NaN, so the fit works out such a total by itself.
                if math.isfinite(totals[at]):
                    known, sample = vars(self.fits[row]), group.samples[at]
                    known["loglik"] = totals[at]
                    if batch._uses_blocks and sample.n_blocks:
                        # Keep the blocks' sums now, as the terms themselves would fill the memory.
                        in_order = sample is not batch.samples[row]
                        known["block_loglik"] = _by_block(sample, terms[at], calm[at], in_order)

    def _row_by_row(
        self, function: Callable[[Fit, Array], Array], x: Array, rows: Indices | None
    ) -> Array:
        if rows is None:
            return np.array([function(fit, at) for fit, at in zip(self, x, strict=True)])
        result = np.empty(x.shape)
        for row in np.unique(rows):
            result[rows == row] = function(self.fits[row], x[rows == row])
        return result

    def _parameters(self, rows: Indices | Mask | slice) -> list[Array]:
        values = self.values[rows]
        return [values[:, at : at + 1] for at in range(values.shape[1])]

    @cached_property
    def _support(self) -> tuple[Array, Array]:
        """The lowest and the highest speed with any density, each along (row, 1)."""
        with np.errstate(all="ignore"):
            low, high = self._model.support(*self._parameters(_EVERY_ROW))
        zeros = np.zeros((len(self), 1))
        return low + zeros, high + zeros

    def _bare_pdf(self, x: Array, rows: Indices | Mask | slice) -> Array:
        low, high = (end[rows] for end in self._support)
        with np.errstate(all="ignore"):
            within = x.min(initial=np.inf) > low.max() and x.max(initial=-np.inf) < high.min()
            # A formula such as 0·ln 0 has no value at the very edge; its limit stands in. Either
            # way the model gets a copy, since other fits share these speeds.
            inside = x.copy() if within else np.minimum(np.maximum(x, low + 1e-150), high)
            density = np.exp(log_density(self._model, [inside], self._parameters(rows)))
        if within and len(density) == len(low):
            return density
        return np.where((x < low) | (x > high), 0.0, density)

    def _bare_cdf(self, x: Array, rows: Indices | slice) -> Array:
        if not self._as_arrays:
            return NotImplemented
        with np.errstate(all="ignore"):
            return closed_cdf(self._model, x, self._parameters(rows))

    @cached_property
    def _ignores_calms(self) -> bool:
        """Whether no row has calms, and no fit has any probability under the calm limit."""
        facts = self.batch._facts
        has_calms = np.count_nonzero(facts.n_calm) or np.count_nonzero(facts.calm_limit)
        return not has_calms and not self._model.provides("support")

    @cached_property
    def _below(self) -> Array:
        """F(L), the bare distribution's probability under each row's calm limit."""
        if self._ignores_calms:
            return np.zeros(len(self))
        limits = self.batch.calm_limit[:, None]
        reaches = (limits > self._support[0])[:, 0]
        if not reaches.any():
            return np.zeros(len(self))
        closed = self._bare_cdf(limits, _EVERY_ROW)
        if closed is NotImplemented:
            return np.array([fit.expected._below for fit in self])
        return np.where(reaches, closed[:, 0], 0.0)

    @cached_property
    def _cut(self) -> Array:
        return np.where(self.batch._facts.censored, 0.0, self._below)

    def _with_calms(self, above_limit: Array, at_calm: Array) -> Array:
        """Return a mean over all rows, from its integral above the limit and its value at calm."""
        if self._ignores_calms:
            return above_limit
        facts = self.batch._facts
        share = np.where(facts.censored, self._below, facts.calm_share)
        return (1 - share) * above_limit / (1 - self._below) + share * at_calm

    def _moment(self, order: float) -> Array:
        with np.errstate(all="ignore"):
            if self._as_arrays and self._ignores_calms:
                return self._whole_moments(order)
            if self._as_arrays and (self._support[0] >= 0).all():
                above = self._whole_moments(order) - self._moment_under_limit(order)
                return self._with_calms(above, self.batch._facts.calm_speed**order)
            return np.array([fit.expected.moment(order) for fit in self])

    def _whole_moments(self, order: float) -> Array:
        """Return the bare moments: closed, or by one rule for all rows, or else row by row."""
        # The parameters go as numpy's numbers, which overflow to inf where Python's raise.
        closed = [*map(self._model.moment, [order] * len(self), *self.values.T)]
        moments = np.array([np.nan if form is NotImplemented else form for form in closed], float)
        if any(form is NotImplemented for form in closed):
            moments = np.where(np.isnan(moments), self._smooth_moments(order), moments)
            for row in np.flatnonzero(np.isnan(moments)):
                moments[row] = self.fits[row].distribution.moment(order)
        return moments

    def _smooth_moments(self, order: float) -> Array:
        """Return the moments by the trapezoid rule, or NaN where it has not converged."""
        mass = self.once("mass", lambda: self._bare_pdf(_SPEEDS[None], _EVERY_ROW) * _WIDTHS)
        terms = mass * _SPEEDS**order
        fine, rough = terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
        sound = (np.abs(rough - fine) < 1e-7 * fine) & (terms[:, -1] < 1e-12 * fine)
        return np.where(sound & (np.abs(mass.sum(axis=1) - 1) < 1e-7), fine, np.nan)

    def _moment_under_limit(self, order: float) -> Array:
        low, result = self._support[0], np.zeros(len(self))
        widths = self.batch.calm_limit[:, None] - low
        if (reaches := widths[:, 0] > 0).any():
            nodes, weights = (part.ravel() for part in gauss_panels(TOWARD_ZERO, 6))
            speeds = low[reaches] + widths[reaches] * nodes
            integrand = speeds**order * self._bare_pdf(speeds, reaches)
            result[reaches] = integrand @ weights * widths[reaches, 0]
        return result


def _likelihoods(batch: SampleBatch) -> list[tuple[Indices, SampleBatch, Likelihood]]:
    """Return the exact likelihood of each group of rows."""
    found = (sample._speeds_in_order for sample in batch)
    if batch._uses_blocks and (in_order := [speeds for speeds in found if speeds is not None]):
        ones = read_only(np.ones(max(map(len, in_order))))
        batch = SampleBatch([_unsorted(sample, ones) for sample in batch])
    return [(rows, group, Likelihood(group)) for rows, group in batch._groups]


def _unsorted(sample: Sample, ones: Array) -> Sample:
    """Return the sample with a value for each row if it can, so that blocks are plain runs."""
    if (speeds := sample._speeds_in_order) is None:
        return sample
    axis = Axis.of_points("speed", speeds, sample._axes[0].grid)
    return sample._extended(type(sample), _axes=(axis,), counts=ones[: len(speeds)])


def _by_block(sample: Sample, terms: Array, calm: float, in_order: bool) -> Array:
    """Return each block's sum, given a padded row of terms."""
    terms = terms[: len(sample.counts)]
    if in_order:
        return read_only(np.add.reduceat(terms, sample._ordered.block_starts))
    return read_only(sample.sum_by_block(np.concatenate([terms, [calm]])))
