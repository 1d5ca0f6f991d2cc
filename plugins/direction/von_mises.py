"""The von Mises distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample


class VonMises(Model):
    """The circle's normal distribution: f = exp(kappa cos(θ − mu)) / (2π I₀(kappa))."""

    name = "von_mises"
    reference = "Mardia and Jupp (2000), Directional Statistics, Wiley, section 3.5.4"
    domains = ("direction",)
    parameters = (
        Parameter("mu", angle=True),
        Parameter("kappa", 0, math.inf, closed="low", typical=(0.1, 30)),
    )
    broadcasts = True

    def logpdf(self, theta: Array, mu: float, kappa: float) -> Array:
        cosine = np.cos(theta) * np.cos(mu) + np.sin(theta) * np.sin(mu)
        return kappa * (cosine - 1) - np.log(math.tau * special.i0e(kappa))

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        coarse = sample.coarse
        first = coarse.counts @ np.exp(1j * coarse.values) / coarse.total
        length = min(abs(first), 0.9999)
        return [(np.angle(first), length * (2 - length**2) / (1 - length**2))]
