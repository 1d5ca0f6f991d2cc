"""The upper-truncated Weibull distribution."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from windbench import Array, Fit, Model, Parameter, Sample

from ._shared import SCALE, WEIBULL_SHAPE
from ._support import fit_holding, kept_over
from .weibull import Weibull

_WHOLE = Weibull()


class TruncatedWeibull(Model):
    """Weibull cut off above: F = W(v) / W(upper), where W is the Weibull cdf.

    The likeliest upper is always the largest observation, so that fit is `boundary`. Fix upper to
    avoid that, as in ``truncated_weibull(upper=40)``.
    """

    name = "truncated_weibull"
    reference = "Kantar and Usta (2015), Energy Convers. Manag. 96, 81"
    parameters: Sequence[Parameter] = (
        WEIBULL_SHAPE,
        SCALE,
        Parameter("upper", 0, math.inf, unit="m/s", typical=(10, 40)),
    )
    broadcasts = True
    standard = ()

    def support(self, shape: float, scale: float, upper: float) -> tuple[float, float]:
        return 0.0, upper

    def logpdf(self, v: Array, shape: float, scale: float, upper: float) -> Array:
        return _WHOLE.logpdf(v, shape, scale) - np.log(_kept(shape, scale, upper))

    def cdf(self, v: Array, shape: float, scale: float, upper: float) -> Array:
        return _WHOLE.cdf(v, shape, scale) / _kept(shape, scale, upper)

    def ppf(self, q: Array, shape: float, scale: float, upper: float) -> Array:
        return np.minimum(_WHOLE.ppf(q * _kept(shape, scale, upper), shape, scale), upper)

    def moment(self, order: float, shape: float, scale: float, upper: float) -> float:
        if order <= -shape:
            return math.inf
        share = special.gammainc(1 + order / shape, (upper / scale) ** shape)
        return _WHOLE.moment(order, shape, scale) * share / _kept(shape, scale, upper)

    def prepare(self, sample: Sample) -> Model:
        return kept_over(self, "upper", sample.high[-1], sample)

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        return [(*_WHOLE.starts(sample)[0], 1.05 * sample.high[-1])]

    def solve(self, sample: Sample) -> Fit | None:
        if "upper" in self.fixed:
            return None
        return fit_holding(self, sample, "upper", sample.high[-1], "upper is the largest value")


def _kept(shape: float, scale: float, upper: float) -> float:
    return -np.expm1(-((upper / scale) ** shape))
