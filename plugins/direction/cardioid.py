"""The cardioid distribution."""

import math
from typing import Any

import numpy as np

from windbench import Array, Parameter

from ._symmetric import MARDIA_JUPP, Symmetric, cosine


class Cardioid(Symmetric):
    """One cosine wave on the uniform density: f = (1 + 2 rho cos(θ − mu)) / 2π."""

    name = "cardioid"
    reference = f"{MARDIA_JUPP} 3.5.5"
    parameters = (Parameter("mu", angle=True), Parameter("rho", 0, 0.5))
    standard = ()

    def logpdf(self, theta: Array, mu: float, rho: float) -> Array:
        return np.log(np.maximum(1 + 2 * rho * cosine(theta, mu), 0) / math.tau)

    def cdf(self, theta: Array, mu: float, rho: float) -> Array:
        return (theta + 2 * rho * (np.sin(theta - mu) + np.sin(mu))) / math.tau

    def rvs(self, size: int, rng: np.random.Generator, mu: float, rho: float) -> Array:
        turn = rng.uniform(0, math.tau, size)
        kept = rng.random(size) < 0.5 + rho * np.cos(turn)
        return (mu + np.where(kept, turn, turn + math.pi)) % math.tau

    def cosine_moment(self, order: float, spread: float) -> float:
        return spread**order if order <= 1 else 0.0

    def spread_for(self, length: Any) -> Any:
        return np.minimum(length, 0.45)
