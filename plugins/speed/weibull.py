"""The Weibull distribution."""

import math
from typing import Any

import numpy as np
from scipy import special

from windbench import Array, Model, Sample, SpecialCase

from ._shared import SCALE, WEIBULL_SHAPE


class Weibull(Model):
    """The wind industry's standard: F = 1 − exp(−(v/scale)^shape), with k = shape, A = scale."""

    name = "weibull"
    reference = (
        "Weibull (1951), J. Appl. Mech. 18, 293; Justus et al. (1978), J. Appl. Meteor. 17, 350"
    )
    parameters = (WEIBULL_SHAPE, SCALE)
    special_cases = (SpecialCase("rayleigh", lambda scale: (2.0, scale)),)
    variants = ("weibull(components=2)", "mixture(gamma,weibull)")
    single_optimum = True
    industry_standard = True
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

    def from_lmoments(self, lmoments: Array) -> tuple[Array, list[str]]:
        """Solve l2/l1 = 1 − 2^(−1/shape) and l1 = scale·Γ(1 + 1/shape) (Hosking 1990)."""
        if self.fixed:
            return NotImplemented
        mean, l_scale = lmoments.T
        shape = -math.log(2) / np.log1p(-l_scale / mean)
        return np.column_stack([shape, mean / special.gamma(1 + 1 / shape)]), [""] * len(shape)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        coarse = sample.coarse
        mean = coarse.average(coarse.values)
        return [empirical_rule(mean, math.sqrt(coarse.average((coarse.values - mean) ** 2)))]


def empirical_rule(mean: Any, deviation: Any) -> tuple[Any, Any]:
    """Return Justus's shape (deviation/mean)^−1.086, and the scale that then gives the mean."""
    shape = np.float64(deviation / mean) ** -1.086
    return shape, mean / special.gamma(1 + 1 / shape)
