"""The Birnbaum-Saunders, or fatigue-life, distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import LOG_ROOT_TAU, SCALE, mean_power


class BirnbaumSaunders(Model):
    """F = Φ((√(v/scale) − √(scale/v)) / shape), with median scale."""

    name = "birnbaum_saunders"
    reference = "Mohammadi, Alavi and McGowan (2017), Energy Convers. Manag. 143, 109"
    parameters = (Parameter("shape", 0, math.inf, typical=(0.2, 1.2)), SCALE)
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, shape: float, scale: float) -> Array:
        log_norm = np.log(2 * shape * np.sqrt(scale)) + LOG_ROOT_TAU
        squared_score = (v / scale + scale / v - 2) / shape**2
        return np.log(v + scale) - 1.5 * np.log(v) - squared_score / 2 - log_norm

    def cdf(self, v: Array, shape: float, scale: float) -> Array:
        root = np.sqrt(v / scale)
        return special.ndtr((root - 1 / root) / shape)

    def ppf(self, q: Array, shape: float, scale: float) -> Array:
        return scale * np.exp(2 * np.arcsinh(shape * special.ndtri(q) / 2))

    def moment(self, order: float, shape: float, scale: float) -> float:
        upper, lower, norm = special.kve([order + 0.5, order - 0.5, 0.5], shape**-2)
        return scale**order * (upper + lower) / (2 * norm)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        mean, harmonic = mean_power(sample, 1), 1 / mean_power(sample, -1)
        spread = max(math.sqrt(mean / harmonic) - 1, 1e-12)
        return [(math.sqrt(2 * spread), math.sqrt(mean * harmonic))]
