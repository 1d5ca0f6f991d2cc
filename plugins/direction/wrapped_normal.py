"""The wrapped normal distribution."""

import math
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebval

from windbench import Array, Parameter
from windbench.numerics.circular import offset

from ._symmetric import MARDIA_JUPP, Symmetric, cosine

# Three turns suffice under this sigma, and five harmonics over it, for an error under 1e-10.
_WIDE = 1.2
_HARMONICS = 5


class WrappedNormal(Symmetric):
    """A normal distribution wound round the circle: f = Σ φ((θ − mu + 2πj) / sigma) / sigma."""

    name = "wrapped_normal"
    reference = f"{MARDIA_JUPP} 3.5.7"
    parameters = (
        Parameter("mu", angle=True),
        Parameter("sigma", 0, math.inf, unit="rad", typical=(0.2, 2.5)),
    )
    standard = ()

    def logpdf(self, theta: Array, mu: float, sigma: float) -> Array:
        by_turns = _by_turns(offset(theta, mu), np.minimum(sigma, _WIDE))
        if np.all(sigma <= _WIDE):
            return by_turns
        wide = np.maximum(sigma, _WIDE)
        terms = np.array([self.cosine_moment(order, wide) for order in range(_HARMONICS + 1)])
        series = 2 * chebval(cosine(theta, mu), terms, tensor=False) - 1
        return np.where(sigma <= _WIDE, by_turns, np.log(series / math.tau))

    def rvs(self, size: int, rng: np.random.Generator, mu: float, sigma: float) -> Array:
        return rng.normal(mu, sigma, size) % math.tau

    def cosine_moment(self, order: float, spread: Any) -> Any:
        return np.exp(-((order * spread) ** 2) / 2)

    def spread_for(self, length: Any) -> Any:
        return np.sqrt(-2 * np.log(length))


def _by_turns(turn: Array, sigma: Array) -> Array:
    rate = -math.tau / sigma**2
    others = np.exp(rate * (math.pi - turn)) + np.exp(rate * (math.pi + turn))
    return np.log1p(others) - (turn / sigma) ** 2 / 2 - np.log(sigma * math.sqrt(math.tau))
