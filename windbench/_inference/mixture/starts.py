"""Starting points for a mixture of any families.

Each start hands every component a part of the data and fits it there, so no family needs to say
how it is shifted or split.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from windbench._base.newton import minimize
from windbench._base.quadrature import log_sum_exp
from windbench._base.types import Array
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.sample import Sample
from windbench._inference.objective import Objective
from windbench._inference.space import SearchSpace
from windbench._inference.starts import starting_values
from windbench._models.likelihood import Likelihood
from windbench._models.model import Model

Part = tuple[Model, float, Sequence[float]]
"""A component, its weight and its values."""

_FIRST = np.zeros(1, dtype=np.intp)
_RANDOM_PARTITIONS = 2
_INSERTIONS = 3
_TRIAL_WEIGHTS = np.array([0.01, 0.04, 0.15])


def starts_for(
    components: Sequence[Model], sample: Sample, nested: Mapping[int, Sequence[Part]]
) -> Array:
    """Return starts from partitions of the data, and from each smaller fit in `nested`.

    `nested` is keyed by the place of the component that the smaller fit lacks.
    """
    coarse = sample.coarse
    with np.errstate(all="ignore"):
        memberships = list(_partitions(len(components), coarse, sample.rng("mixture starts")))
        inserted: list[list[float]] = []
        for left_out, parts in nested.items():
            terms = log_terms(parts, coarse)
            memberships += _splits(terms, left_out, coarse)
            inserted += _insertions(components[left_out], left_out, parts, terms, coarse)
        counts = np.nan_to_num(np.array(memberships)) * coarse.counts
        columns = []
        for at, component in enumerate(components):
            weight = np.maximum(counts[:, at].sum(axis=1) / coarse.total, 1e-3)
            columns += [weight[:, None], _fit_each(component, coarse, counts[:, at])]
    return np.vstack([np.hstack(columns), *inserted])


def log_terms(parts: Sequence[Part], sample: Sample) -> Array:
    """Return ln(weight · density) with shape (components, distinct values)."""
    return np.vstack(
        [
            np.log(weight) + _log_densities(model, np.array([own]), sample)
            for model, weight, own in parts
        ]
    )


def _log_densities(model: Model, values: Array, sample: Sample) -> Array:
    likelihood = Likelihood.of(sample)
    return np.hstack(
        [likelihood.terms(model, values[None], _FIRST, piece)[0] for piece in likelihood.pieces]
    )


def _fit_each(model: Model, sample: Sample, counts: Array) -> Array:
    """Return rough values of the model for each row of counts."""
    # A part with too few values to fit keeps a trace of all the others.
    thin = np.count_nonzero(counts > 1e-9, axis=1, keepdims=True) < 4
    subsets = [sample.reweighted(row, 0.0) for row in counts + thin * 0.02 * sample.counts]
    space = SearchSpace(model)
    objective = Objective(model.smoothed(), subsets, space)
    own = [starting_values(model, subset) for subset in subsets]
    most = max(len(starts) for starts in own)
    points = space.points(np.array([np.resize(starts, (most, starts.shape[1])) for starts in own]))
    every = np.arange(len(subsets))
    best = np.nan_to_num(objective.cost(points, every), nan=np.inf).argmin(axis=1)
    rough = minimize(objective.derivatives, points[every, best], space.low, space.high, steps=3)
    return space.values(rough.points)


def _ranks(axis: Axis, counts: Array) -> Array:
    """Return each value's place from 0 to 1. Directions count from opposite their mean."""
    values = axis.values
    if axis.name == "direction":
        values = (values - np.angle(counts @ np.exp(1j * values)) + math.pi) % math.tau
    order = np.argsort(values, kind="stable")
    ranks = np.empty(len(values))
    ranks[order] = (np.cumsum(counts[order]) - counts[order] / 2) / counts.sum()
    return ranks


def _partitions(count: int, sample: Sample, rng: np.random.Generator) -> Iterator[Array]:
    """Yield memberships (components, values) that cut the data into runs along an axis."""
    for axis in sample._axes:
        ranks = _ranks(axis, sample.counts)
        even = np.arange(1, count) / count
        turn = 0.5 / count if axis.name == "direction" else 0.0
        cuts = [(even, 0.0), (even, turn)] if turn else [(even, 0.0)]
        for _ in range(_RANDOM_PARTITIONS // len(sample._axes)):
            cuts.append((np.cumsum(rng.dirichlet([3.0] * count))[:-1], rng.random() * 2 * turn))
        for index, (edges, shift) in enumerate(cuts):
            membership = np.eye(count)[np.searchsorted(edges, (ranks + shift) % 1)].T
            # Unlike families need a try at either end.
            yield membership[:: -1 if index % 2 else 1]


def _splits(terms: Array, left_out: int, sample: Sample) -> Iterator[Array]:
    """Yield memberships that give the new component one half of an old one: a side, or its core."""
    responsibility = np.exp(terms - log_sum_exp(terms, axis=0))
    for at, owned in enumerate(responsibility):
        counts = owned * sample.counts
        if not counts.sum() > 1:
            continue
        halves = [_ranks(axis, counts) for axis in sample._axes]
        halves.append(_ranks(Axis.of_points("", -terms[at], sample._axes[0].grid), counts))
        for ranks in halves:
            taken = owned * np.where(ranks < 0.5, 0.9, 0.0)
            rest = responsibility.copy()
            rest[at] -= taken
            yield np.insert(rest, left_out, taken, axis=0)


def _windows(sample: Sample) -> Array:
    """Return counts (windows, values) for overlapping stretches of the data, wide and narrow."""
    windows = []
    for axis in sample._axes:
        ranks = _ranks(axis, sample.counts)
        for width, step in ((0.25, 1 / 6), (0.08, 1 / 14 * len(sample._axes))):
            for centre in np.linspace(0, 1, round(1 / step) + 1):
                distance = np.abs(ranks - centre)
                if axis.name == "direction":
                    distance = np.minimum(distance, 1 - distance)
                windows.append(sample.counts * (distance < width / 2))
    return np.array(windows)


def _insertions(
    component: Model, left_out: int, parts: Sequence[Part], terms: Array, sample: Sample
) -> Iterator[list[float]]:
    """Yield the smaller fit with a light component added where the data most exceeds it.

    This is the greedy step of Vlassis and Likas (2002), with windows of the data as candidates.
    """
    candidates = sample.once(
        ("windows", component._identity), lambda: _fit_each(component, sample, _windows(sample))
    )
    ratio = np.exp(_log_densities(component, candidates, sample) - log_sum_exp(terms, axis=0))
    gains = np.log1p(_TRIAL_WEIGHTS[:, None, None] * (ratio - 1)) @ sample.counts
    gains = np.nan_to_num(gains, nan=-np.inf)
    for best in np.argsort(-gains.max(axis=0), kind="stable")[:_INSERTIONS]:
        weight = _TRIAL_WEIGHTS[gains[:, best].argmax()]
        rows = [[max(old, 1e-3) * (1 - weight), *own] for _, old, own in parts]
        rows.insert(left_out, [weight, *candidates[best]])
        yield [value for row in rows for value in row]
