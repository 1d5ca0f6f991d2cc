"""The beta type III Möbius distribution."""

import math
from types import MappingProxyType

import numpy as np
from scipy import special

from windbench import Array, Parameter, Sample

from .disc import MobiusModel


class Beta3Mobius(MobiusModel):
    """On a disc of speeds, with g(w) = w^(beta−1) (1 − w)^(gamma−1) (1 + w)^−(gamma+beta).

    With beta > 1 the density is a ring about the centre. With beta < 1 it has a pole there.
    """

    name = "beta3_mobius"
    parameters = (
        *MobiusModel.parameters,
        Parameter("gamma", 0, math.inf, typical=(2, 25)),
        Parameter("beta", 0, math.inf, typical=(0.8, 3)),
    )
    without_pole = MappingProxyType({"beta": 1.0})

    def log_generator(self, w: Array, gamma: float, beta: float) -> Array:
        return (beta - 1) * np.log(w) + (gamma - 1) * np.log(1 - w) - (gamma + beta) * np.log(1 + w)

    def log_generator_integral(self, gamma: float, beta: float) -> float:
        return special.betaln(beta, gamma) - beta * math.log(2)

    def generator_gradient(self, w: Array, gamma: float, beta: float) -> tuple[Array, ...]:
        less, more = 1 - w, 1 + w
        by_w = (beta - 1) / w - (gamma - 1) / less - (gamma + beta) / more
        return by_w, np.log(less / more), np.log(w / more)

    def generator_rvs(
        self, size: int, rng: np.random.Generator, gamma: float, beta: float
    ) -> Array:
        first_kind = rng.beta(beta, gamma, size)
        return first_kind / (2 - first_kind)

    def starts(self, sample: Sample) -> list[tuple[float, ...]]:
        a, mu, mean = self._moment_start(sample)
        return [(a, mu, (1 / mean - 1) / 2, 1.0)]
