"""The wrapped Cauchy distribution."""

import math
from typing import Any

import numpy as np

from windbench import Array, Parameter, Sample

from ._peaks import busiest_directions
from ._symmetric import MARDIA_JUPP, Symmetric, half_sine


class WrappedCauchy(Symmetric):
    """A sharp peak with heavy tails: f = (1 − rho²) / (2π (1 + rho² − 2 rho cos(θ − mu)))."""

    name = "wrapped_cauchy"
    reference = f"{MARDIA_JUPP} 3.5.7"
    parameters = (Parameter("mu", angle=True), Parameter("rho", 0, 1, closed="low"))

    def logpdf(self, theta: Array, mu: float, rho: float) -> Array:
        distance = (1 - rho) ** 2 + 4 * rho * half_sine(theta, mu) ** 2
        return np.log((1 - rho**2) / math.tau / distance)

    def cdf(self, theta: Array, mu: float, rho: float) -> Array:
        return _arc(np.zeros(1), theta, mu, rho)

    def log_probability(self, low: Array, high: Array, mu: float, rho: float) -> Array:
        return np.log(_arc(low, high, mu, rho))

    def rvs(self, size: int, rng: np.random.Generator, mu: float, rho: float) -> Array:
        return (mu + 2 * np.arctan((1 - rho) / (1 + rho) * rng.standard_cauchy(size))) % math.tau

    def cosine_moment(self, order: float, spread: float) -> float:
        return spread**order

    def spread_for(self, length: Any) -> Any:
        return length

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        return [*super().starts(sample), (busiest_directions(sample)[0], 0.7)]


def _arc(low: Array, high: Array, mu: float, rho: float) -> Array:
    """Return the probability of arcs of up to one turn."""
    half = (high - low) / 2
    along = (1 + rho**2) * np.cos(half) - 2 * rho * np.cos(low + half - mu)
    return np.arctan2((1 - rho**2) * np.abs(np.sin(half)), along) / math.pi
