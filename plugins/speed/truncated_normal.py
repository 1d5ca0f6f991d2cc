"""The normal distribution, truncated at zero."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import LOG_ROOT_TAU, mean_power


class TruncatedNormal(Model):
    """A normal with mean mu and standard deviation sigma, cut off under 0 and rescaled."""

    name = "truncated_normal"
    reference = "Carta, Ramírez and Velázquez (2009), Renew. Sustain. Energy Rev. 13, 933"
    parameters = (
        Parameter("mu", -math.inf, math.inf, unit="m/s", typical=(-1, 12)),
        Parameter("sigma", 0, math.inf, unit="m/s", typical=(1, 7)),
    )
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, mu: float, sigma: float) -> Array:
        log_norm = np.log(sigma) + LOG_ROOT_TAU + special.log_ndtr(mu / sigma)
        return -(((v - mu) / sigma) ** 2) / 2 - log_norm

    def cdf(self, v: Array, mu: float, sigma: float) -> Array:
        return -np.expm1(special.log_ndtr((mu - v) / sigma) - special.log_ndtr(mu / sigma))

    def ppf(self, q: Array, mu: float, sigma: float) -> Array:
        score = special.ndtri_exp(np.log1p(-q) + special.log_ndtr(mu / sigma))
        return np.maximum(mu - sigma * score, 0.0)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        mean = mean_power(sample, 1)
        return [(mean, math.sqrt(max(mean_power(sample, 2) - mean**2, 1e-12)))]
