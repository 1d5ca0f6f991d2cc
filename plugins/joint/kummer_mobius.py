"""The Kummer beta Möbius distribution."""

import math
from types import MappingProxyType

import numpy as np
from scipy import special

from windbench import Array, Fit, Parameter, Sample, SpecialCase

from .disc import MobiusModel

_VANISHING = 0.1


class KummerMobius(MobiusModel):
    """On a disc of speeds, with g(w) = w^(beta−1) (1 − w)^(gamma−1) exp(−lam·w).

    It is `mobius` for beta = 1 and lam = 0. Where speeds stay far from the rim, gamma and lam do
    nearly the same, so one of them often ends at its limit.
    """

    name = "kummer_mobius"
    parameters = (
        *MobiusModel.parameters,
        # Nearer to 0, gamma would only heap probability on the rim.
        Parameter("gamma", 0, math.inf, typical=(2, 25), searched=(0.001, math.inf)),
        Parameter("beta", 0, math.inf, typical=(0.8, 3)),
        Parameter("lam", 0, math.inf, closed="low", typical=(0.5, 20)),
    )
    standard = ()
    without_pole = MappingProxyType({"beta": 1.0})

    def __init__(self, radius: float | None = None) -> None:
        super().__init__(radius)
        smaller = "mobius" if radius is None else f"mobius(radius={radius!r})"
        self.special_cases = (SpecialCase(smaller, lambda a, mu, gamma: (a, mu, gamma, 1.0, 0.0)),)

    def log_generator(self, w: Array, gamma: float, beta: float, lam: float) -> Array:
        return (beta - 1) * np.log(w) + (gamma - 1) * np.log(1 - w) - lam * w

    def log_generator_integral(self, gamma: float, beta: float, lam: float) -> float:
        return special.betaln(beta, gamma) + np.log(special.hyp1f1(beta, beta + gamma, -lam))

    def generator_gradient(
        self, w: Array, gamma: float, beta: float, lam: float
    ) -> tuple[Array, ...]:
        return (beta - 1) / w - (gamma - 1) / (1 - w) - lam, np.log(1 - w), np.log(w), -w

    def generator_rvs(
        self, size: int, rng: np.random.Generator, gamma: float, beta: float, lam: float
    ) -> Array:
        # The series of exp(lam (1 − w)) makes g a mixture of the betas (beta, gamma + k).
        k = np.arange(lam + 12 * math.sqrt(lam) + 40)
        logs = special.xlogy(k, lam) - special.gammaln(k + 1) + special.betaln(beta, gamma + k)
        return rng.beta(beta, gamma + rng.choice(k, size, p=special.softmax(logs)))

    def solve(self, sample: Sample) -> Fit | None:
        fit = super().solve(sample)
        if fit and fit.status == "ok" and "gamma" not in self.fixed and fit.values[2] < _VANISHING:
            fit.status, fit.message = "boundary", "gamma runs off toward 0, held only by the rim"
        return fit

    def starts(self, sample: Sample) -> list[tuple[float, ...]]:
        a, mu, mean = self._moment_start(sample)
        return [(a, mu, (1 / mean - 1) / 2, 1.0, 0.5 / mean)]
