"""The Nakagami distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample, SpecialCase

from ._shared import gamma_shape, log_mean_and_deviation, mean_power


class Nakagami(Model):
    """v² is gamma with shape m and mean omega. m = 1 is Rayleigh."""

    name = "nakagami"
    reference = "Alavi, Mohammadi and Mostafaeipour (2016), Energy Convers. Manag. 119, 101"
    parameters = (
        Parameter("m", 0, math.inf, typical=(0.4, 4)),
        Parameter("omega", 0, math.inf, unit="m²/s²", typical=(2, 200)),
    )
    special_cases = (SpecialCase("rayleigh", lambda scale: (1.0, scale**2)),)
    single_optimum = True
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, m: float, omega: float) -> Array:
        log_norm = special.gammaln(m) - m * np.log(m / omega) - math.log(2)
        return (2 * m - 1) * np.log(v) - m / omega * v**2 - log_norm

    def cdf(self, v: Array, m: float, omega: float) -> Array:
        return special.gammainc(m, m / omega * v**2)

    def ppf(self, q: Array, m: float, omega: float) -> Array:
        return np.sqrt(omega / m * special.gammaincinv(m, q))

    def moment(self, order: float, m: float, omega: float) -> float:
        half = order / 2
        return (omega / m) ** half * special.poch(m, half) if half > -m else math.inf

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        omega = mean_power(sample, 2)
        return [(gamma_shape(math.log(omega) - 2 * log_mean_and_deviation(sample)[0]), omega)]
