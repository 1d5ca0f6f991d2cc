"""The lognormal distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import LOG_ROOT_TAU, log_mean_and_deviation


class Lognormal(Model):
    """ln v is normal, with mean mu and standard deviation sigma for v in m/s."""

    name = "lognormal"
    reference = "Luna and Church (1974), J. Appl. Meteor. 13, 910"
    parameters = (
        Parameter("mu", -math.inf, math.inf, typical=(0, 2.7)),
        Parameter("sigma", 0, math.inf, typical=(0.2, 1)),
    )
    broadcasts = True

    def logpdf(self, v: Array, mu: float, sigma: float) -> Array:
        log_v = np.log(v)
        return -(((log_v - mu) / sigma) ** 2) / 2 - log_v - (np.log(sigma) + LOG_ROOT_TAU)

    def cdf(self, v: Array, mu: float, sigma: float) -> Array:
        return special.ndtr((np.log(v) - mu) / sigma)

    def ppf(self, q: Array, mu: float, sigma: float) -> Array:
        return np.exp(mu + sigma * special.ndtri(q))

    def moment(self, order: float, mu: float, sigma: float) -> float:
        return np.exp(order * mu + (order * sigma) ** 2 / 2)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        return [log_mean_and_deviation(sample)]
