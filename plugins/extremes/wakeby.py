"""The Wakeby distribution."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from windbench import Array, Fit, Model, Parameter, Sample
from windbench.numerics import lmoments

from ._family import STEEPEST_T3
from ._lower_end import fit_from_lowest
from ._numerics import inverse_power_log, power_log

# Hosking and Wallis's N₁, N₂, N₃ and C₁, C₂, C₃, as weights of 1, t₃, t₄ and t₅.
_N = np.array([[3, -25, 32, 0], [-3, 5, 8, 0], [3, 5, 2, 0]])
_C = np.array([[7, -85, 203, -125], [-7, 25, 7, -25], [7, 5, -7, -5]])
_MOST_STEPS = 60
_FARTHEST = 700.0
_PARETO = "no Wakeby has these L-moments, so its special case the generalized Pareto is given"


class Wakeby(Model):
    """x(F) = loc + (alpha/beta)(1 − (1 − F)^beta) − (gamma/delta)(1 − (1 − F)^−delta).

    It needs beta + delta ≥ 0 and alpha + gamma ≥ 0, and has no density otherwise. delta < 0 bounds
    the upper tail. The density and the cdf come from inverting x(F).
    """

    name = "wakeby"
    reference = (
        "Houghton (1978), Water Resour. Res. 14, 1105; Hosking and Wallis (1997), Regional "
        "Frequency Analysis, appendix A.11"
    )
    domains = ("speed", "extremes")
    standard = ("extremes",)
    # The likelihood has no maximum where alpha + gamma → 0, or under delta = −1.
    parameters = (
        Parameter("loc", -math.inf, math.inf, unit="m/s", typical=(0, 3)),
        Parameter(
            "alpha", -math.inf, math.inf, unit="m/s", typical=(3, 30), searched=(0, math.inf)
        ),
        Parameter("beta", -math.inf, math.inf, typical=(1, 10), searched=(0, math.inf)),
        Parameter("gamma", 0, math.inf, unit="m/s", typical=(1, 6), closed="low"),
        Parameter("delta", -math.inf, math.inf, typical=(-0.4, 0.2), searched=(-1, 1)),
    )
    broadcasts = True

    def ppf(self, q: Array, loc: float, *shape: float) -> Array:
        return np.where(_valid(*shape), loc + _rise(-np.log1p(-q), *shape), np.nan)

    def cdf(self, v: Array, loc: float, *shape: float) -> Array:
        return -np.expm1(-_reduced(v - loc, *shape))

    def logpdf(self, v: Array, loc: float, *shape: float) -> Array:
        y = _reduced(v - loc, *shape)
        return np.where(y >= _FARTHEST, -np.inf, -y - np.log(_slope(y, *shape)))

    def support(self, loc: float, *shape: float) -> tuple[Any, Any]:
        alpha, beta, gamma, delta = shape
        with np.errstate(all="ignore"):
            reaches = [
                np.where(np.equal(size, 0), 0.0, np.where(rate > 0, np.divide(size, rate), np.inf))
                for size, rate in ((alpha, beta), (gamma, -delta))
            ]
        return loc, loc + reaches[0] + reaches[1]

    def moment(self, order: float, loc: float, *shape: float) -> Any:
        alpha, beta, gamma, delta = shape
        heaviest = max(-beta * (alpha > 0), delta * (gamma > 0))
        return math.inf if order * heaviest >= 1 else NotImplemented

    def from_lmoments(self, moments: Array) -> tuple[Array, Sequence[str]]:
        """Return the parameters for each row of L-moments, and why any cannot be matched."""
        if self.fixed:
            return NotImplemented
        l1, l2, t3 = moments.T[:3]
        ratios = np.vstack([np.ones(len(l1)), moments.T[2:]])
        (n1, n2, n3), (c1, c2, c3) = _N @ ratios, _C @ ratios
        a, b, c = n2 * c3 - n3 * c2, n1 * c3 - n3 * c1, n1 * c2 - n2 * c1
        half_gap = np.sqrt(b * b - 4 * a * c) / np.abs(2 * a)
        beta, delta = half_gap - b / (2 * a), half_gap + b / (2 * a)
        shared = l2 / (4 * (beta + delta))
        alpha = shared * (1 + beta) * (2 + beta) * (3 + beta) * (1 + delta - (3 - delta) * t3)
        gamma = -shared * (1 - delta) * (2 - delta) * (3 - delta) * (1 - beta - (3 + beta) * t3)
        solved = (delta < 1) & _valid(alpha, beta, gamma, delta)
        shape = np.where(solved, (alpha, beta, gamma, delta), _as_pareto(l2, t3))
        loc = l1 - shape[0] / (1 + shape[1]) - shape[2] / (1 - shape[3])
        return np.column_stack([loc, *shape]), ["" if each else _PARETO for each in solved]

    def starts(self, sample: Sample) -> Sequence[Sequence[float]]:
        loc = self.fixed.get("loc", float(sample.low[0]))
        l1, l2 = lmoments.of_samples([sample.coarse], 2)[0]
        # An exponential tail, after a rise to the mean that is slow or quick.
        rise = max(l1 - loc - 1.5 * l2, 0.1 * l2)
        return [(loc, rise * (1 + beta), beta, 1.5 * l2, 0.0) for beta in (2.0, 10.0)]

    def solve(self, sample: Sample) -> Fit | None:
        return fit_from_lowest(self, sample)


def _as_pareto(l2: Array, t3: Array) -> Array:
    """Return alpha, beta, gamma and delta of the generalized Pareto, with one pair 0."""
    t3 = np.clip(t3, -STEEPEST_T3, STEEPEST_T3)
    k = (1 - 3 * t3) / (1 + t3)
    scale, zero = (1 + k) * (2 + k) * l2, np.zeros(len(k))
    return np.where(k > 0, (scale, k, zero, zero), (zero, zero, scale, -k))


def _valid(alpha: Any, beta: Any, gamma: Any, delta: Any) -> Any:
    """Whether x(F) rises throughout."""
    return (gamma >= 0) & (alpha + gamma > 0) & ((alpha >= 0) | (beta + delta >= 0))


def _rise(y: Array, *shape: Any) -> Array:
    """Return x − loc at y = −ln(1 − F)."""
    alpha, beta, gamma, delta = shape
    return alpha * power_log(y, -beta) + gamma * power_log(y, delta)


def _slope(y: Array, *shape: Any) -> Array:
    alpha, beta, gamma, delta = shape
    return alpha * np.exp(-beta * y) + gamma * np.exp(delta * y)


def _reduced(rise: Array, *shape: Any) -> Array:
    """Invert `_rise` by Newton steps, each kept inside a bracket that it narrows."""
    alpha, beta, gamma, delta = shape
    rise = np.maximum(rise, 0.0)
    # Neither term alone can rise by more than both do, once a negative alpha is set aside.
    by_gamma = inverse_power_log((rise + np.maximum(-alpha, 0) / np.abs(beta)) / gamma, delta)
    by_alpha = np.where(alpha > 0, inverse_power_log(rise / alpha, -beta), np.inf)
    high = np.fmin(np.fmin(by_alpha, np.where(beta > 0, by_gamma, np.inf)), _FARTHEST)
    beyond = _rise(np.array(_FARTHEST), *shape) <= rise
    settled = beyond | ~_valid(*shape) | np.isnan(rise)
    low, y = np.zeros_like(high), np.minimum(high, 1.0)
    for _ in range(_MOST_STEPS):
        excess = _rise(y, *shape) - rise
        low, high = np.where(excess < 0, (y, high), (low, y))
        step = excess / _slope(y, *shape)
        inside = (y - step >= low) & (y - step <= high * (1 + 1e-12))
        y = np.where(inside, y - step, (low + high) / 2)
        if np.all(settled | (inside & (np.abs(step) <= 1e-8 * y)) | (high - low <= 1e-14 * y)):
            break
    return np.where(settled, np.where(beyond & _valid(*shape), np.inf, np.nan), y)
