"""The extended generalized Lindley distribution."""

import math

import numpy as np

from windbench import Array, Model, Parameter, Sample


class ExtendedGeneralizedLindley(Model):
    """1 − F = (1 + k·y) exp(k − k·y) / (k + 1), where y = (1 + c·v)^b. b = c = 1 is Lindley."""

    name = "extended_generalized_lindley"
    reference = "Kantar, Usta, Arik and Yenilmez (2018), Renew. Energy 118, 1024"
    parameters = (
        Parameter("k", 0, math.inf, typical=(0.02, 1)),
        Parameter("b", 0, math.inf, typical=(0.8, 2.5)),
        Parameter("c", 0, math.inf, unit="s/m", typical=(0.2, 3)),
    )
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, k: float, b: float, c: float) -> Array:
        log_base = np.log1p(c * v)
        return np.log(k**2 * b * c / (k + 1)) + (2 * b - 1) * log_base - k * np.expm1(b * log_base)

    def cdf(self, v: Array, k: float, b: float, c: float) -> Array:
        hazard = np.minimum(k * np.expm1(b * np.log1p(c * v)), 1e3)
        return -np.expm1(np.log1p(hazard / (k + 1)) - hazard)

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        """Return the best of a grid of b and c, given which k has a closed form."""
        coarse = sample.coarse
        grid = np.meshgrid(np.geomspace(0.4, 6, 14), np.geomspace(0.5, 60, 6))
        b, c = grid[0].ravel(), grid[1].ravel() / coarse.average(coarse.values)
        log_base = np.log1p(c[:, None] * coarse.values)
        mean = np.expm1(b[:, None] * log_base) @ coarse.counts / coarse.total
        k = 4 / (mean - 1 + np.sqrt((mean - 1) ** 2 + 8 * mean))
        mean_log = log_base @ coarse.counts / coarse.total
        best = np.argmax(np.log(k**2 * b * c / (k + 1)) + (2 * b - 1) * mean_log - k * mean)
        return [(k[best], b[best], c[best])]
