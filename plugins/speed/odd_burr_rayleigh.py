"""The odd Burr-Rayleigh distribution."""

import math

import numpy as np

from windbench import Array, Model, Parameter, Sample, SpecialCase

from ._shared import log_one_minus_exp, softplus

_ALONG_THE_RIDGE = (0.02, 0.15, 0.6, 3.0)


class OddBurrRayleigh(Model):
    """1 − F = ((1−G)^a / (G^a + (1−G)^a))^b, where G = 1 − exp(−v²/2c²).

    Moments come from quadrature of the density: the paper's series (eq. 6) divides by zero, and
    its eq. 7 drops a factor of 2. The likelihood can rise along a → ∞, b → 0, and a fit that ends
    there is `boundary`.
    """

    name = "odd_burr_rayleigh"
    reference = (
        "Arik, Kantar and Usta (2019), The new odd-Burr Rayleigh distribution, Wind Struct. 28"
    )
    parameters = (
        Parameter("a", 0, math.inf, typical=(0.5, 2.5)),
        Parameter("b", 0, math.inf, typical=(0.05, 5)),
        Parameter("c", 0, math.inf, unit="m/s", typical=(1, 10)),
    )
    special_cases = (SpecialCase("rayleigh", lambda scale: (1.0, 1.0, scale / math.sqrt(2))),)
    broadcasts = True

    def logpdf(self, v: Array, a: float, b: float, c: float) -> Array:
        log_g, log_odds = _rayleigh(v, c)
        power = a * log_odds
        shared = (1 + b) * np.log1p(np.exp(-np.abs(power)))
        tails = np.minimum(power, 0) - b * np.maximum(power, 0)
        return np.log(a * b / c**2) + np.log(v) - log_g + tails - shared

    def cdf(self, v: Array, a: float, b: float, c: float) -> Array:
        return -np.expm1(-b * softplus(a * _rayleigh(v, c)[1]))

    def ppf(self, q: Array, a: float, b: float, c: float) -> Array:
        hazard = -np.log1p(-q) / b
        log_odds = (hazard + log_one_minus_exp(np.log(hazard))) / a
        return c * np.sqrt(2 * softplus(log_odds))

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        """Return, for several b, the a and c that match two observed quantiles."""
        levels = np.array([0.15, 0.85])
        low, high = sample.coarse.quantile(levels)
        a = np.geomspace(0.3, 6, 40)[:, None]
        starts = []
        for b in _ALONG_THE_RIDGE:
            unit = self.ppf(levels, a, b, 1.0)  # type: ignore[arg-type]
            best = np.abs(unit[:, 0] / unit[:, 1] - low / high).argmin()
            starts.append((a[best, 0], b, high / unit[best, 1]))
        return starts


def _rayleigh(v: Array, c: float) -> tuple[Array, Array]:
    """Return ln G and the log-odds ln(G / (1 − G))."""
    t = (v / c) ** 2 / 2
    log_g = np.log(-np.expm1(-t))
    if t.min() < 1e-300:
        log_g = log_one_minus_exp(2 * np.log(v / c) - math.log(2))
    return log_g, log_g + t
