"""The likelihood, under the rules on calms and rounding.

It is Σ w·ln M. Each M is linear in the distribution: a density, an interval's probability over its
width, or the probability above or below the calm limit L. With calms as a mass, the term
1 − F(L) has weight −n. With calms censored, F(L) has their count.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from windbench._base.types import Array, Indices
from windbench._data.sampling.batch import VALUES_AT_ONCE, SampleBatch, padded
from windbench._data.sampling.sample import Sample
from windbench._models.evaluation import log_density, log_probability, probability_below
from windbench._models.model import Model

_FIRST = np.zeros(1, dtype=np.intp)


class Likelihood:
    """The terms and weights of one sample, or of several as rows of one array.

    The rows share one form, as `alike` groups them. Each has its own calm limit.
    """

    def __init__(self, samples: Sequence[Sample] | SampleBatch) -> None:
        batch = samples if isinstance(samples, SampleBatch) else SampleBatch(samples)
        first, samples = batch.samples[0], batch.samples
        self._rounded, self._censored = first.rounded, first.censored
        self._has_calms = first.calm_limit is not None
        limits = [sample.calm_limit or 0.0 for sample in samples]
        self._columns = [
            batch.values
            if (index, part) == (0, "values")
            else padded([getattr(sample._axes[index], part) for sample in samples])
            for index in range(len(first._axes))
            for part in (("low", "high") if self._rounded else ("values",))
        ]
        self.counts = batch.counts
        calm_weights = [sample.n_calm if self._censored else -sample.total for sample in samples]
        self._limits, self.calm_weights = np.array(limits), np.array(calm_weights)
        self._has_calms &= any(calm_weights)
        self._has_limit = any(limits)
        self.pieces = [
            slice(at, at + VALUES_AT_ONCE)
            for at in range(0, self.counts.shape[1] or 1, VALUES_AT_ONCE)
        ]
        """The slices of the distinct values that are evaluated at a time."""

    @classmethod
    def of(cls, sample: Sample) -> "Likelihood":
        """Return the likelihood of one sample, which all its fits share."""
        return sample.once("likelihood", lambda: cls([sample]))

    def has_calm_term(self, model: Model) -> bool:
        """Whether the model can put any probability at or under the calm limit."""
        # Only a model of speed alone can reach below zero.
        return self._has_calms and (
            self._has_limit or (len(model.axes) == 1 and model.provides("support"))
        )

    def rows(self, problems: Indices) -> Indices:
        """Return the rows of the arrays that belong to these problems."""
        return problems if len(self.counts) > 1 else _FIRST

    def terms(self, model: Model, values: Array, problems: Indices, piece: slice | None) -> Array:
        """Return ln M with shape (problems, sets, terms) for values (problems, sets, parameters).

        The terms are those of a piece of the distinct values or, for None, the calm term.
        """
        rows = self.rows(problems)
        if piece is not None:
            columns = [column[rows, piece] for column in self._columns]
            return _for_each_set(model, values, partial(self._terms, model), columns)
        limits, result = self._limits[rows], np.zeros((*values.shape[:2], 1))
        for limit in set(limits.tolist()):
            # A row without censored calms has no term, which may be ln 0.
            own = (limits == limit) & (self.calm_weights[rows] != 0)
            if own.any():
                chosen = own if len(own) > 1 else slice(None)
                term = partial(self._calm_term, model, limit)
                result[chosen] = _for_each_set(model, values[chosen], term, [])
        return result

    def _calm_term(self, model: Model, limit: float, _: Sequence[Array], values: Any) -> Array:
        below = probability_below(model, limit, values)
        # If all but a rounding error is under the limit, dividing by the rest means nothing.
        below = np.where(below < 1 - 1e-9, below, np.nan)
        return np.log(below) if self._censored else np.log1p(-below)

    def _terms(self, model: Model, columns: Sequence[Array], values: Any) -> Array:
        if not self._rounded:
            return log_density(model, columns, values)
        widths = sum(
            np.log(high - low) for low, high in zip(columns[::2], columns[1::2], strict=True)
        )
        return log_probability(model, columns, values) - widths

    def parts(self, model: Model, problems: Indices) -> list[tuple[slice | None, Array]]:
        """Return each piece to give to `terms`, with its weights of shape (problems, terms)."""
        rows = self.rows(problems)
        parts: list[tuple[slice | None, Array]] = [
            (piece, self.counts[rows, piece]) for piece in self.pieces
        ]
        if self.has_calm_term(model):
            parts.append((None, self.calm_weights[rows, None]))
        return parts

    def total(self, model: Model, values: Array, problems: Indices) -> Array:
        """Return the log-likelihood with shape (problems, sets)."""
        total = np.zeros(values.shape[:2])
        at_once = max(1, 2 * VALUES_AT_ONCE // (values.shape[1] * self.counts.shape[1]))
        for first in range(0, len(values), at_once):
            some = slice(first, first + at_once)
            for piece, weights in self.parts(model, problems[some]):
                terms = self.terms(model, values[some], problems[some], piece)
                total[some] += (terms @ weights[:, :, None])[:, :, 0]
        return total

    def pointwise(self, model: Model, values: Array) -> tuple[Array, Array]:
        """Return the log-likelihood of one observation at each value, and that of one calm.

        `values` has the parameters of each row, and the results have a line for each row. The
        caller silences numpy's warnings.
        """
        parts = [self._of_each_row(model, values, piece) for piece in self.pieces]
        terms = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        if self.has_calm_term(model):
            calm = self.terms(model, values[:, None], np.arange(len(values)), None)[:, 0]
            if self._censored:
                return terms, calm[:, 0]
            terms = terms - calm
        return terms, np.zeros(len(values))

    def _of_each_row(self, model: Model, values: Array, piece: slice) -> Array:
        if len(values) == 1:
            return self._terms(model, [own[0, piece] for own in self._columns], values[0])[None]
        # Copies, which the model may change.
        columns = [own[:, piece].copy() for own in self._columns]
        return _for_each_set(model, values[:, None], partial(self._terms, model), columns)[:, 0]

    def summed(self, terms: Array, calm: Array) -> Array:
        """Return each row's log-likelihood, given what `pointwise` returned."""
        total = np.vecdot(terms, self.counts)
        return total + calm * self.calm_weights if self._censored else total


def _for_each_set(
    model: Model,
    values: Array,
    terms: Callable[[Sequence[Array], Any], Array],
    columns: Sequence[Array],
) -> Array:
    """Return the terms for values (problems, sets, parameters): in one call, if the model can."""
    if model.broadcasts and values.shape[0] * values.shape[1] > 1:
        split = [values[:, :, index, None] for index in range(values.shape[2])]
        result = terms([column[:, None, :] for column in columns], split)
        shape = (*values.shape[:2], result.shape[-1])
        return result if result.shape == shape else np.broadcast_to(result, shape)
    return np.array(
        [
            [terms([column[at % len(column)] for column in columns], own) for own in sets]
            for at, sets in enumerate(values)
        ]
    )


def log_likelihood(model: Model, sample: Sample, values: Array) -> Array:
    """Return the log-likelihood for parameter values of shape (..., parameters).

    Where it is not a number, it is -inf.
    """
    values = np.asarray(values, dtype=float)
    flat = values.reshape(1, math.prod(values.shape[:-1]), values.shape[-1])
    likelihood = Likelihood.of(sample)
    at_once = max(1, 4 * VALUES_AT_ONCE // len(sample.counts))
    with np.errstate(all="ignore"):
        total = np.concatenate(
            [
                likelihood.total(model, flat[:, at : at + at_once], _FIRST)[0]
                for at in range(0, flat.shape[1], at_once)
            ]
        )
    return np.where(total < np.inf, total, -np.inf).reshape(values.shape[:-1])
