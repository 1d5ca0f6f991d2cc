"""The three-parameter Weibull distribution."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from windbench import Array, Fit, FitFailed, Model, Parameter, Sample, SpecialCase, numerics

from ._shared import SCALE, WEIBULL_SHAPE
from ._support import NEAREST_TO_A_POLE, fit_holding, kept_under, pole_on_the_data
from .weibull import Weibull, empirical_rule

_TWO = Weibull()


class Weibull3(Model):
    """Weibull with a location: F = 1 − exp(−((v − loc)/scale)^shape).

    With loc under 0, the part under 0 is cut off when it meets data. With shape under 1 the
    likelihood grows without end as loc nears the smallest value: loc is then held 0.01 m/s under
    it, and the fit is `boundary`.
    """

    name = "weibull3"
    reference = "Stewart and Essenwanger (1978), J. Appl. Meteor. 17, 1633"
    parameters: Sequence[Parameter] = (
        WEIBULL_SHAPE,
        SCALE,
        Parameter("loc", -math.inf, math.inf, unit="m/s", typical=(-1, 2)),
    )
    special_cases = (SpecialCase("weibull", lambda shape, scale: (shape, scale, 0.0)),)
    broadcasts = True
    standard = ()

    def support(self, shape: float, scale: float, loc: float) -> tuple[float, float]:
        return loc, math.inf

    def logpdf(self, v: Array, shape: float, scale: float, loc: float) -> Array:
        return _TWO.logpdf(v - loc, shape, scale)

    def cdf(self, v: Array, shape: float, scale: float, loc: float) -> Array:
        return _TWO.cdf(v - loc, shape, scale)

    def ppf(self, q: Array, shape: float, scale: float, loc: float) -> Array:
        return loc + _TWO.ppf(q, shape, scale)

    def moment(self, order: float, shape: float, scale: float, loc: float) -> float:
        if order != int(order) or order < 0:
            return NotImplemented
        return sum(
            math.comb(int(order), power) * loc ** (order - power) * _TWO.moment(power, shape, scale)
            for power in range(int(order) + 1)
        )

    def prepare(self, sample: Sample) -> Model:
        return kept_under(self, "loc", sample.high[0], sample)

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        coarse = sample.coarse
        mean = coarse.average(coarse.values)
        deviation = math.sqrt(coarse.average((coarse.values - mean) ** 2))
        floor = min(sample.low[0], sample.calm_limit or 0.0) if sample.censored else sample.low[0]
        places = floor - deviation * np.array([0.03, 0.5])
        places = np.array([self.fixed["loc"]]) if "loc" in self.fixed else places
        return [(*empirical_rule(mean - loc, deviation), loc) for loc in places]

    def degeneracy(self, values: Sequence[float], sample: Sample) -> str | None:
        return None if "loc" in self.fixed else pole_on_the_data(self, values, sample)

    def solve(self, sample: Sample) -> Fit | None:
        if "loc" in self.fixed or sample.rounded:
            return None
        why = (
            f"loc collapses on to the smallest value, and is held {NEAREST_TO_A_POLE} m/s under it"
        )
        free = None
        with suppress(FitFailed):
            free = numerics.maximize_likelihood(self, sample)
        if free and free.status == "ok":
            return free
        try:
            held = fit_holding(self, sample, "loc", sample.values[0] - NEAREST_TO_A_POLE, why)
        except FitFailed:
            return free
        return free if free and free.loglik > held.loglik else held
