"""The von Mises distribution."""

import math
from typing import Any

import numpy as np
from scipy import special

from windbench import Array, Parameter

from ._symmetric import MARDIA_JUPP, Symmetric, cosine


class VonMises(Symmetric):
    """The circle's normal distribution: f = exp(kappa cos(θ − mu)) / (2π I₀(kappa))."""

    name = "von_mises"
    reference = f"{MARDIA_JUPP} 3.5.4"
    parameters = (
        Parameter("mu", angle=True),
        Parameter("kappa", 0, math.inf, closed="low", typical=(0.1, 30)),
    )
    variants = tuple(f"von_mises(components={count})" for count in (2, 3, 4))

    def logpdf(self, theta: Array, mu: float, kappa: float) -> Array:
        return kappa * (cosine(theta, mu) - 1) - np.log(math.tau * special.i0e(kappa))

    def rvs(self, size: int, rng: np.random.Generator, mu: float, kappa: float) -> Array:
        return rng.vonmises(mu, kappa, size) % math.tau

    def cosine_moment(self, order: float, spread: float) -> float:
        return special.ive(order, spread) / special.i0e(spread)

    def spread_for(self, length: Any) -> Any:
        return length * (2 - length**2) / (1 - length**2)
