"""The Rayleigh distribution."""

import math

import numpy as np

from windbench import Array, Model, Sample

from ._shared import SCALE, mean_power


class Rayleigh(Model):
    """Weibull with shape 2: F = 1 − exp(−(v/scale)²). This scale is √2 times scipy's."""

    name = "rayleigh"
    reference = (
        "Arik, Kantar and Usta (2019), The new odd-Burr Rayleigh distribution, Wind Struct. 28"
    )
    parameters = (SCALE,)
    broadcasts = True

    def logpdf(self, v: Array, scale: float) -> Array:
        return np.log(v) + np.log(2 / scale**2) - (v / scale) ** 2

    def cdf(self, v: Array, scale: float) -> Array:
        return -np.expm1(-((v / scale) ** 2))

    def ppf(self, q: Array, scale: float) -> Array:
        return scale * np.sqrt(-np.log1p(-q))

    def moment(self, order: float, scale: float) -> float:
        return scale**order * math.gamma(1 + order / 2) if order > -2 else math.inf

    def starts(self, sample: Sample) -> list[tuple[float]]:
        return [(math.sqrt(mean_power(sample, 2)),)]
