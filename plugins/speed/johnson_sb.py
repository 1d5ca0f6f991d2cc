"""The Johnson SB distribution."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample

from ._shared import LOG_ROOT_TAU
from ._support import NEAREST_TO_A_POLE, kept_over, kept_under


class JohnsonSB(Model):
    """gamma + delta·ln((v − lower)/(upper − v)) is standard normal.

    The literature's ξ is lower, and its λ is upper − lower. The likelihood has no limit as an end
    nears the data, so both ends stay 0.01 m/s away.
    """

    name = "johnson_sb"
    reference = "Johnson (1949), Biometrika 36, 149; Soukissian (2013), Appl. Energy 111, 982"
    parameters: Sequence[Parameter] = (
        Parameter("gamma", -math.inf, math.inf, typical=(-0.5, 2.5)),
        Parameter("delta", 0, math.inf, typical=(0.7, 2.5)),
        Parameter("lower", -math.inf, math.inf, unit="m/s", typical=(-2, 1)),
        Parameter("upper", 0, math.inf, unit="m/s", typical=(15, 50)),
    )
    broadcasts = True
    standard = ()

    def support(
        self, gamma: float, delta: float, lower: float, upper: float
    ) -> tuple[float, float]:
        return lower, upper

    def logpdf(self, v: Array, gamma: float, delta: float, lower: float, upper: float) -> Array:
        above, below = np.log(v - lower), np.log(upper - v)
        score = gamma + delta * (above - below)
        inside = np.log(delta * (upper - lower)) - LOG_ROOT_TAU - above - below - score**2 / 2
        return np.where((v == lower) | (v == upper), -np.inf, inside)

    def cdf(self, v: Array, gamma: float, delta: float, lower: float, upper: float) -> Array:
        return special.ndtr(gamma + delta * np.log((v - lower) / (upper - v)))

    def ppf(self, q: Array, gamma: float, delta: float, lower: float, upper: float) -> Array:
        return lower + (upper - lower) * special.expit((special.ndtri(q) - gamma) / delta)

    def prepare(self, sample: Sample) -> Model:
        model = kept_under(self, "lower", sample.high[0] - NEAREST_TO_A_POLE, sample)
        return kept_over(model, "upper", sample.low[-1] + NEAREST_TO_A_POLE, sample)

    def starts(self, sample: Sample) -> list[tuple[float, float, float, float]]:
        """Return, for near ends and for far ones, the normal fit of the transformed speeds."""
        coarse, starts = sample.coarse, []
        low, high = 0.0 if sample.censored else sample.low[0], sample.high[-1]
        for margin in (high - low) * np.array([0.02, 0.1]) + 2 * NEAREST_TO_A_POLE:
            lower = self.fixed.get("lower", low - margin)
            upper = self.fixed.get("upper", high + 3 * margin)
            odds = np.log((coarse.values - lower) / (upper - coarse.values))
            mean = coarse.average(odds)
            delta = coarse.average((odds - mean) ** 2) ** -0.5
            starts.append((-mean * delta, delta, lower, upper))
        return starts
