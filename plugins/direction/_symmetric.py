"""What the symmetric families with a centre and one measure of spread have in common."""

import math
from typing import Any

import numpy as np

from windbench import Array, Model, Sample
from windbench.numerics.circular import trigonometric_moments

MARDIA_JUPP = "Mardia and Jupp (2000), Directional Statistics, Wiley, section"
LONGEST_RESULTANT = 1 - 1e-6


class Symmetric(Model):
    """A density that is even about `mu`. Its second parameter sets the spread."""

    domains = ("direction",)
    broadcasts = True

    def cosine_moment(self, order: float, spread: float) -> float:
        """Return the mean of cos(order·(θ − mu)), for a whole order of 0 or more."""
        raise NotImplementedError

    def spread_for(self, length: Any) -> Any:
        """Return about the second parameter that gives this mean resultant length."""
        raise NotImplementedError

    def moment(self, order: float, mu: float, spread: float) -> Any:
        if order != round(order):
            return NotImplemented
        return np.exp(1j * order * mu) * self.cosine_moment(abs(order), spread)

    def starts(self, sample: Sample) -> list[tuple[float, float]]:
        first = trigonometric_moments(sample.coarse, 1)[0]
        length = min(max(abs(first), 0.01), LONGEST_RESULTANT)
        return [(np.angle(first) % math.tau, self.spread_for(length))]


def cosine(theta: Array, mu: Any) -> Array:
    """Return cos(θ − mu), with no cosine taken of the whole table of angles and centres."""
    return np.cos(theta) * np.cos(mu) + np.sin(theta) * np.sin(mu)


def half_sine(theta: Array, mu: Any) -> Array:
    """Return sin((θ − mu) / 2), which keeps its digits near a sharp peak."""
    return np.sin(theta / 2) * np.cos(mu / 2) - np.cos(theta / 2) * np.sin(mu / 2)
