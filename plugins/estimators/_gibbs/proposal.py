"""A mixture of Student's t that learns the posterior's shape, to propose whole new states."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from windbench import Array, numerics
from windbench.numerics.circular import offset

_DEGREES = 5.0
_MOST_PARTS, _NEW_PARTS = 32, 3
_ROUNDS_REMEMBERED, _POINTS_A_ROUND = 5, 1000
_GOOD_ENOUGH = 0.6
_LEAST_SHARE = 0.002


class Proposal:
    """Parts with a share, a centre and a scale matrix. The first `angles` coordinates wrap.

    A part's density ends half a turn from its centre, and a draw from beyond there is NaN.
    """

    def __init__(self, shares: Array, centres: Array, scales: Array, angles: int) -> None:
        self.shares, self.centres, self.scales = shares / shares.sum(), centres, scales
        self._angles = angles
        self._roots = np.linalg.cholesky(scales)
        self._whiteners = np.linalg.inv(self._roots).mT
        self._heights = np.log(self.shares) - np.linalg.slogdet(self._roots)[1]

    def _gaps(self, points: Array) -> Array:
        gaps = points - self.centres[:, None]
        gaps[..., : self._angles] = offset(gaps[..., : self._angles])
        return gaps

    def _parts(self, gaps: Array) -> tuple[Array, Array]:
        """Return each part's log-density times its share, and the squared distances behind it."""
        white = gaps @ self._whiteners
        distances = np.einsum("...i,...i", white, white)
        falls = (_DEGREES + gaps.shape[-1]) / 2 * np.log1p(distances / _DEGREES)
        return self._heights[:, None] - falls, distances

    def log_density(self, points: Array) -> Array:
        """Return the log-density, up to a constant."""
        return np.logaddexp.reduce(self._parts(self._gaps(points))[0], axis=0)

    def _steps(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        part = np.searchsorted(np.cumsum(self.shares[:-1]), rng.random(count))
        normal = rng.standard_normal((count, 1, self.centres.shape[1]))
        stretch = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
        return self.centres[part], np.vecdot(self._roots[part], normal) * stretch

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return points."""
        centres, steps = self._steps(count, rng)
        steps[(np.abs(steps[:, : self._angles]) > math.pi).any(axis=1)] = np.nan
        return centres + steps

    def steps(self, count: int, rng: np.random.Generator) -> Array:
        """Return symmetric steps for a random walk, each shaped like one of the parts."""
        return self._steps(count, rng)[1] * 2 / math.sqrt(self.centres.shape[1])

    def grown(self, points: Array) -> Proposal:
        """Return it with a part at each point, shaped like the part that is strongest there."""
        nearest = self._parts(self._gaps(points))[0].argmax(axis=0)
        kept = np.argsort(-self.shares)[: _MOST_PARTS - len(points)]
        return Proposal(
            np.append(self.shares[kept], [1 / (len(kept) + 2)] * len(points)),
            np.vstack([self.centres[kept], points]),
            self.scales[np.append(kept, nearest)],
            self._angles,
        )

    def evened(self) -> Proposal:
        """Return it with more for the light parts, since a chain sticks where it is too thin."""
        return Proposal(np.sqrt(self.shares), self.centres, self.scales, self._angles)

    def fitted(self, points: Array, weights: Array) -> Proposal:
        """Return it after a step of EM on weighted points. A part with few hardly changes."""
        gaps = self._gaps(points)
        parts = self._parts(gaps)[0]
        owned = np.exp(parts - numerics.log_sum_exp(parts, axis=0)) * weights
        shares = owned.sum(axis=1)
        kept = shares > _LEAST_SHARE
        gaps, owned = gaps[kept], owned[kept] / shares[kept, None]
        evidence = 1 / (owned**2).sum(axis=1)
        trust = (evidence / (evidence + points.shape[1] + 2))[:, None]
        shifts = trust * (owned[:, None] @ gaps)[:, 0]
        gaps -= shifts[:, None]
        seen = gaps.mT @ (owned[..., None] * gaps)
        scales = trust[..., None] * 0.9 * seen + (1 - trust[..., None]) * self.scales[kept]
        # The ridge keeps a part that has closed in on a few points from becoming singular.
        scales += np.eye(points.shape[1]) * (1e-4 * scales + 1e-12)
        return Proposal(shares[kept], self.centres[kept] + shifts, scales, self._angles)


def learned(
    proposal: Proposal,
    log_density: Callable[[Array], Array],
    visited: Array,
    rng: np.random.Generator,
) -> tuple[Proposal, float]:
    """Return the proposal adapted by importance sampling, and the effective share of its draws.

    This is the population Monte Carlo of Cappé et al. (2008). As in Raftery and Bao (2010), parts
    are added where the posterior most exceeds the proposal. Points that chains have `visited` count
    too, since they reach where the proposal does not.
    """
    size = proposal.centres.shape[1]
    recent: deque[tuple[Array, Array]] = deque(maxlen=_ROUNDS_REMEMBERED)
    distinct, stays = np.unique(visited, axis=0, return_counts=True)
    known = [_thinned(distinct, stays.astype(float), rng)] if len(visited) else []
    for _ in range(2 * _NEW_PARTS * len(known)):
        worst = np.argmax(log_density(known[0][0]) - proposal.log_density(known[0][0]))
        proposal = proposal.grown(known[0][0][[worst]])
    for rounds_left in reversed(range(6 + size)):
        points = proposal.draw(300 * (size + 1), rng)
        logs = log_density(points) - proposal.log_density(points)
        inside = logs > -np.inf
        weights = np.exp(logs[inside] - numerics.log_sum_exp(logs[inside]))
        efficiency = 1 / (weights @ weights) / len(points)
        if (efficiency > _GOOD_ENOUGH and (recent or not known)) or not rounds_left:
            break
        points = points[inside]
        if rounds_left > 1:
            proposal = proposal.grown(points[np.argsort(-weights)[:_NEW_PARTS]])
        recent.append(_thinned(points, weights, rng))
        points, weights = map(np.concatenate, zip(*known, *recent, strict=True))
        for _ in range(2):
            proposal = proposal.fitted(points, weights / weights.sum())
    return proposal.evened(), float(efficiency)


def _thinned(points: Array, weights: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return fewer points that stand for the same distribution, with its highest weights capped."""
    # One huge weight would shrink every part on to its point.
    weights = np.minimum(weights, np.quantile(weights, 0.998))
    copies = weights * _POINTS_A_ROUND / weights.sum()
    kept = rng.random(len(copies)) < copies
    return points[kept], np.maximum(copies[kept], 1)
