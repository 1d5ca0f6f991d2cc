"""The Möbius distribution on the disc."""

import math

import numpy as np

from windbench import Array, Parameter, Sample

from .disc import MobiusModel


class Mobius(MobiusModel):
    """Jones's distribution on a disc of speeds, with the generator g(w) = (1 − w)^(gamma − 1)."""

    name = "mobius"
    reference = "Jones (2004), Ann. Inst. Statist. Math. 56, 733"
    parameters = (*MobiusModel.parameters, Parameter("gamma", 0, math.inf, typical=(2, 40)))
    has_pole = False

    def log_generator(self, w: Array, gamma: float) -> Array:
        return (gamma - 1) * np.log(1 - w)

    def log_generator_integral(self, gamma: float) -> float:
        return -np.log(gamma)

    def generator_gradient(self, w: Array, gamma: float) -> tuple[Array, Array]:
        return (1 - gamma) / (1 - w), np.log(1 - w)

    def generator_rvs(self, size: int, rng: np.random.Generator, gamma: float) -> Array:
        return rng.beta(1, gamma, size)

    def starts(self, sample: Sample) -> list[tuple[float, ...]]:
        a, mu, mean = self._moment_start(sample)
        return [(a, mu, 1 / mean - 1)]
