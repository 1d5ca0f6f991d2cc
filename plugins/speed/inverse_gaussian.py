"""The inverse Gaussian distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import LOG_ROOT_TAU, mean_power


class InverseGaussian(Model):
    """f = √(lam / 2πv³) exp(−lam (v − mu)² / (2 mu² v)), with mean mu."""

    name = "inverse_gaussian"
    reference = "Bardsley (1980), J. Appl. Meteor. 19, 1126"
    parameters = (
        Parameter("mu", 0, math.inf, unit="m/s", typical=(1, 15)),
        Parameter("lam", 0, math.inf, unit="m/s", typical=(2, 60)),
    )
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, mu: float, lam: float) -> Array:
        log_norm = LOG_ROOT_TAU - np.log(lam) / 2
        return -1.5 * np.log(v) - lam / 2 * (v / mu - 1) ** 2 / v - log_norm

    def cdf(self, v: Array, mu: float, lam: float) -> Array:
        root = np.sqrt(lam / v)
        below, above = root * (v / mu - 1), root * (v / mu + 1)
        # exp(2·lam/mu) Φ(−above), in a form that cannot overflow.
        mirrored = np.exp(-(below**2) / 2) * special.erfcx(above / math.sqrt(2)) / 2
        return np.minimum(special.ndtr(below) + mirrored, 1.0)

    def moment(self, order: float, mu: float, lam: float) -> float:
        return mu**order * special.kve(order - 0.5, lam / mu) / special.kve(0.5, lam / mu)

    def rvs(self, size: int, rng: np.random.Generator, mu: float, lam: float) -> Array:
        return rng.wald(mu, lam, size)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        mean = mean_power(sample, 1)
        return [(mean, 1 / max(mean_power(sample, -1) - 1 / mean, 1e-12))]
