"""The Kato-Jones family of 2015."""

import math
from typing import Any

import numpy as np

from windbench import Array, Model, Parameter, Sample, SpecialCase
from windbench.numerics.circular import trigonometric_moments

from ._peaks import busiest_directions, spike
from ._symmetric import cosine, half_sine


class KatoJones(Model):
    """One peak with free skewness and kurtosis.

    f = (1 + 2γ (cos(θ − mu) − rho cos nu) / (1 + rho² − 2 rho cos(θ − mu − nu))) / 2π, where mu is
    the mean direction, γ the mean resultant length, and nu the paper's λ. The density is positive
    only for γ up to (1 − rho²) / (2 (1 − rho cos nu)). `share` is γ over that limit, which gives
    every parameter bounds of its own.
    """

    name = "kato_jones"
    reference = "Kato and Jones (2015), Biometrika 102, 181"
    domains = ("direction",)
    parameters = (
        Parameter("mu", angle=True),
        Parameter("rho", 0, 1, closed="low"),
        Parameter("nu", angle=True),
        Parameter("share", 0, 1),
    )
    special_cases = (
        SpecialCase("wrapped_cauchy", lambda mu, rho: (mu, rho, 0.0, 2 * rho / (1 + rho))),
        SpecialCase("cardioid", lambda mu, rho: (mu, 0.0, 0.0, 2 * rho)),
    )
    broadcasts = True

    def logpdf(self, theta: Array, mu: float, rho: float, nu: float, share: float) -> Array:
        distance = (1 - rho) ** 2 + 4 * rho * half_sine(theta, mu + nu) ** 2
        wave = (cosine(theta, mu) - rho * np.cos(nu)) / distance
        return np.log(np.maximum(1 + 2 * share * _longest(rho, nu) * wave, 0) / math.tau)

    def moment(self, order: float, mu: float, rho: float, nu: float, share: float) -> Any:
        if order < 1 or order != round(order):
            return NotImplemented
        turn = np.exp(1j * (order * mu + (order - 1) * nu))
        return share * _longest(rho, nu) * rho ** (order - 1) * turn

    def starts(self, sample: Sample) -> list[tuple[float, float, float, float]]:
        first, second = trigonometric_moments(sample.coarse, 2)
        mu, length = np.angle(first), max(abs(first), 1e-6)
        shapes = [(min(abs(second) / length, max(length, 0.9), 0.999), np.angle(second) - 2 * mu)]
        shapes += [(0.7, peak - mu) for peak in busiest_directions(sample)]
        return [
            (mu % math.tau, rho, nu % math.tau, min(length / _longest(rho, nu), 0.95))
            for rho, nu in shapes
        ]

    def degeneracy(self, values: Any, sample: Sample) -> str | None:
        mu, rho, nu, _ = values
        return spike(2 * (1 - rho) / math.sqrt(rho), mu + nu, sample) if rho else None


def _longest(rho: Any, nu: Any) -> Any:
    """Return the largest mean resultant length at which the density is nowhere negative."""
    return (1 - rho**2) / (2 * (1 - rho * np.cos(nu)))
