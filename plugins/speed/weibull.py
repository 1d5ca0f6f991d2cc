"""The Weibull distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample, SpecialCase


class Weibull(Model):
    """The wind industry's standard: F = 1 − exp(−(v/scale)^shape), with k = shape, A = scale."""

    name = "weibull"
    reference = (
        "Weibull (1951), J. Appl. Mech. 18, 293; Justus et al. (1978), J. Appl. Meteor. 17, 350"
    )
    parameters = (
        Parameter("shape", 0, math.inf, typical=(0.8, 6)),
        Parameter("scale", 0, math.inf, unit="m/s", typical=(1, 15)),
    )
    special_cases = (SpecialCase("rayleigh", lambda scale: (2.0, scale)),)
    variants = ("weibull(components=2)",)
    broadcasts = True

    def logpdf(self, v: Array, shape: float, scale: float) -> Array:
        log_ratio = np.log(v) - np.log(scale)
        return np.log(shape / scale) + (shape - 1) * log_ratio - np.exp(shape * log_ratio)

    def gradient(self, v: Array, shape: float, scale: float) -> tuple[Array, Array]:
        log_ratio = np.log(v / scale)
        excess = np.expm1(shape * log_ratio)
        return 1 / shape - log_ratio * excess, shape / scale * excess

    def cdf(self, v: Array, shape: float, scale: float) -> Array:
        return -np.expm1(-((v / scale) ** shape))

    def ppf(self, q: Array, shape: float, scale: float) -> Array:
        return scale * (-np.log1p(-q)) ** (1 / shape)

    def moment(self, order: float, shape: float, scale: float) -> float:
        return scale**order * special.gamma(1 + order / shape) if order > -shape else math.inf

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        coarse = sample.coarse
        mean = coarse.average(coarse.values)
        shape = np.float64(coarse.average((coarse.values / mean - 1) ** 2)) ** -0.543
        return [(shape, mean / special.gamma(1 + 1 / shape))]
