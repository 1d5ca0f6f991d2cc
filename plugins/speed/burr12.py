"""The Burr XII distribution."""

import math

import numpy as np
from scipy import special

from windbench import Array, Fit, Model, Parameter, Sample, SpecialCase, get_model, numerics

from ._shared import SCALE, log_one_minus_exp, softplus
from .weibull import Weibull

# From here on, Burr XII and Weibull agree to 12 digits.
_VAST = 1e14


def _near_weibull(shape: float, scale: float, alpha: float = _VAST) -> tuple[float, float, float]:
    return shape, scale * alpha ** (1 / shape), alpha


class Burr12(Model):
    """F = 1 − (1 + (v/scale)^shape)^−alpha. alpha = 1 is log-logistic.

    It tends to Weibull as alpha → ∞. Wind with a lighter tail than that ends there, as `boundary`.
    """

    name = "burr12"
    reference = "Burr (1942), Ann. Math. Statist. 13, 215"
    parameters = (
        Parameter("shape", 0, math.inf, typical=(1.5, 6)),
        SCALE,
        Parameter("alpha", 0, math.inf, typical=(0.8, 20)),
    )
    special_cases = (
        SpecialCase("log_logistic", lambda shape, scale: (shape, scale, 1.0)),
        SpecialCase("weibull", _near_weibull),
    )
    broadcasts = True
    standard = ()

    def logpdf(self, v: Array, shape: float, scale: float, alpha: float) -> Array:
        log_v = np.log(v)
        log_x = shape * (log_v - np.log(scale))
        return np.log(alpha * shape) + log_x - log_v - (alpha + 1) * softplus(log_x)

    def cdf(self, v: Array, shape: float, scale: float, alpha: float) -> Array:
        return -np.expm1(-alpha * softplus(shape * np.log(v / scale)))

    def ppf(self, q: Array, shape: float, scale: float, alpha: float) -> Array:
        hazard = -np.log1p(-q) / alpha
        return scale * np.exp((hazard + log_one_minus_exp(np.log(hazard))) / shape)

    def moment(self, order: float, shape: float, scale: float, alpha: float) -> float:
        ratio = order / shape
        if not -1 < ratio < alpha:
            return math.inf
        return np.exp(order * np.log(scale) + special.betaln(alpha - ratio, 1 + ratio)) * alpha

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        return [_near_weibull(*Weibull().starts(sample)[0], 10.0)]

    def solve(self, sample: Sample) -> Fit | None:
        """Return the Weibull limit if the likelihood rises toward it, as a search is slow to."""
        if self.fixed:
            return None
        limit, heavy = (
            numerics.best_fit(get_model(c), sample) for c in ("weibull", "log_logistic")
        )
        shape, scale = limit.values
        near, end = _near_weibull(shape, scale, 1e4), _near_weibull(shape, scale)
        at_near, at_end = numerics.log_likelihood(self, sample, np.array([near, end]))
        if not at_end > max(at_near, heavy.loglik):
            return None
        return Fit(self, end, sample, "boundary", "alpha runs off to ∞, where this is Weibull")
