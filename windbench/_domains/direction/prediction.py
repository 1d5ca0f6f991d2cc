"""What a fit predicts of future directions."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windbench._base.errors import InputError
from windbench._base.types import Array
from windbench._data.sampling.batch import VALUES_AT_ONCE
from windbench._inference.circular import mean_direction, offset
from windbench._models.distribution import Distribution
from windbench._models.evaluation import log_density
from windbench._models.fit import Fit

_MOST_DRAWS = 500
_FUTURES = 4000
_CELLS = 1440
# From here on, the mean vector of n directions is as good as normal.
_MANY = 200


class Predictive:
    """The distribution of future directions, in radians, averaged over a fit's posterior.

    A fit with no posterior counts as a single draw, so the uncertainty of its parameters is left
    out. Future directions are taken as independent of each other, which successive ones are not.

    Parameters
    ----------
    fit
        Of a direction model. Its `confidence` and `seed` settings hold here too.
    """

    def __init__(self, fit: Fit) -> None:
        if fit.model.axes != ("direction",):
            raise InputError(f"Predictive takes the fit of a direction model, not of {fit.model}.")
        if not fit.usable:
            raise InputError(f"{fit.model} predicts nothing ({fit.status}): {fit.message}")
        self._sample = fit.sample
        self._draws = [fit.distribution]
        if fit.posterior is not None:
            draws = fit.posterior.reshape(-1, len(fit.values))
            kept = draws[:: math.ceil(len(draws) / _MOST_DRAWS)]
            self._draws = [Distribution(fit.model, values) for values in kept]

    def pdf(self, theta: ArrayLike) -> Any:
        """Return the density of one future direction, per radian."""
        model, count = self._draws[0].model, len(self._draws)
        if count == 1 or not model.broadcasts or np.size(theta) == 0:
            return sum(draw.pdf(theta) for draw in self._draws) / count
        values = np.array([draw.values for draw in self._draws])
        angles, total = np.ravel(np.asarray(theta, dtype=float)), 0.0
        step = max(1, 2 * VALUES_AT_ONCE // len(angles))
        with np.errstate(all="ignore"):
            for first in range(0, count, step):
                some = [*values[first : first + step].T[:, :, None]]
                total += np.exp(log_density(model, [angles[None] % math.tau], some)).sum(axis=0)
        return np.reshape(total / count, np.shape(theta))[()]

    def rvs(self, size: int, random_state: Any = None) -> Array:
        """Return simulated directions, each from a draw of its own."""
        rng = np.random.default_rng(random_state)
        counts = np.bincount(rng.integers(len(self._draws), size=size), minlength=len(self._draws))
        parts = [draw.rvs(int(n), rng) for draw, n in zip(self._draws, counts, strict=True)]
        return rng.permutation(np.concatenate(parts))

    def mean(self) -> float:
        """Return the mean direction."""
        return float(np.angle(self._moments[:, 0].mean()) % math.tau)

    def mean_interval(self, n: int, confidence: float | None = None) -> tuple[float, float]:
        """Return the central interval for the mean direction of n future values.

        It runs clockwise through `mean`, so it starts under 0 or ends over 2π if it holds north.
        """
        if not n >= 1 or n % 1:
            raise InputError(f"n must be a whole number of 1 or more, not {n}.")
        tail = (1 - self._level(confidence)) / 2
        centre = self.mean()
        low, high = centre + np.quantile(offset(self._means(int(n)), centre), [tail, 1 - tail])
        return float(low), float(high)

    def region(self, confidence: float | None = None) -> list[tuple[float, float]]:
        """Return the shortest set of arcs that holds one future direction, to within 0.25°.

        Each runs clockwise from its first end to its second, which is over 2π if it holds north.
        """
        width = math.tau / _CELLS
        density = self.pdf((np.arange(_CELLS) + 0.5) * width)
        order = np.argsort(-density, kind="stable")
        needed = np.searchsorted(np.cumsum(density[order]), self._level(confidence) * density.sum())
        inside = np.isin(np.arange(_CELLS), order[: needed + 1])
        starts = np.flatnonzero(inside & ~np.roll(inside, 1))
        ends = np.flatnonzero(~inside & np.roll(inside, 1))
        arcs = [
            (float(at * width), float((at + ((ends - at) % _CELLS).min()) * width)) for at in starts
        ]
        return arcs or [(0.0, math.tau)]

    def _level(self, confidence: float | None) -> float:
        if confidence is not None and not 0 < confidence < 1:
            raise InputError(f"confidence must lie between 0 and 1, not {confidence}.")
        return confidence or self._sample.settings.confidence

    @cached_property
    def _moments(self) -> Any:
        return np.array([[draw.moment(1), draw.moment(2)] for draw in self._draws])

    def _means(self, n: int) -> Array:
        """Return the mean directions of simulated futures. All of one future share a draw."""
        rng = self._sample.rng("future directions")
        per_draw = math.ceil(_FUTURES / len(self._draws))
        if n <= _MANY:
            futures = [draw.rvs((per_draw, n), rng) for draw in self._draws]
            return mean_direction(np.concatenate(futures), axis=1)
        first, second = np.repeat(self._moments, per_draw, axis=0).T
        # exp(iθ) varies by (total ± |uneven|) / 2 along and across half the angle of `uneven`.
        total, uneven = 1 - np.abs(first) ** 2, second - first**2
        spreads = np.sqrt(np.maximum([total + np.abs(uneven), total - np.abs(uneven)], 0) / (2 * n))
        along, across = rng.normal(0, spreads)
        return np.angle(first + (along + 1j * across) * np.exp(0.5j * np.angle(uneven)))
