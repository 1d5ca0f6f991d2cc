"""The gamma distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import gamma_shape, log_mean_and_deviation, mean_power


class Gamma(Model):
    """f = v^(shape−1) exp(−v/scale) / (Γ(shape) scale^shape)."""

    name = "gamma"
    reference = "Carta, Ramírez and Velázquez (2009), Renew. Sustain. Energy Rev. 13, 933"
    parameters = (
        Parameter("shape", 0, math.inf, typical=(0.8, 12)),
        Parameter("scale", 0, math.inf, unit="m/s", typical=(0.3, 6)),
    )
    broadcasts = True

    def logpdf(self, v: Array, shape: float, scale: float) -> Array:
        log_norm = special.gammaln(shape) + shape * np.log(scale)
        return (shape - 1) * np.log(v) - v / scale - log_norm

    def cdf(self, v: Array, shape: float, scale: float) -> Array:
        return special.gammainc(shape, v / scale)

    def ppf(self, q: Array, shape: float, scale: float) -> Array:
        return scale * special.gammaincinv(shape, q)

    def moment(self, order: float, shape: float, scale: float) -> float:
        return scale**order * special.poch(shape, order) if order > -shape else math.inf

    def rvs(self, size: int, rng: np.random.Generator, shape: float, scale: float) -> Array:
        return rng.gamma(shape, scale, size)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        mean = mean_power(sample, 1)
        shape = gamma_shape(math.log(mean) - log_mean_and_deviation(sample)[0])
        return [(shape, mean / shape)]
