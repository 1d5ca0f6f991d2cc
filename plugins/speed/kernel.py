"""A kernel estimate of the density."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from windbench import Array, Fit, Model, NotApplicable, Quantity, Sample, numerics

_NARROWEST = 0.05
# Kernels of this many steps' width leave no ripple on rounded values.
_STEPS = 0.6
_KNOTS_PER_BANDWIDTH = 6
_REACH, _MARGIN = 30, 7
_MOST_KNOTS = 50_000


class Kernel(Model):
    """A Gaussian kernel estimate, reflected at zero, or at the calm limit where that is higher.

    It is charged its effective number of parameters, Σ K(vᵢ, vᵢ) / (n f(vᵢ)) − 1: the sum of each
    observation's share in the density at its own place, less one since the density sums to 1.

    Parameters
    ----------
    bandwidth
        The kernel's standard deviation in m/s. By default Silverman's rule, but no less than
        0.05 m/s or 0.6 steps of the data.
    """

    name = "kernel"
    reference = (
        "Silverman (1986), Density Estimation, sections 2.10 and 3.4; Loader (1999), Local "
        "Regression and Likelihood, chapter 5"
    )
    parameters = ()
    nonparametric = True
    standard = ()

    def __init__(self, bandwidth: float | None = None) -> None:
        if bandwidth is not None and not _NARROWEST <= bandwidth <= 100:
            raise ValueError(f"bandwidth must be from {_NARROWEST} to 100 m/s.")
        self.bandwidth = bandwidth
        self._estimate: _Curve | None = None
        self._effective = 0.0

    def prepare(self, sample: Sample) -> Model:
        narrowest = max(_NARROWEST, _STEPS * sample.resolution)
        if self.bandwidth is not None and self.bandwidth < narrowest * (1 - 1e-9):
            raise NotApplicable(f"the data's step needs a bandwidth of {narrowest:.3g} m/s or more")
        ready = copy.copy(self)
        ready.bandwidth = width = self.bandwidth or max(_silverman(sample), narrowest)
        floor = sample.calm_limit or 0.0
        calms = sample.calm_share if sample.censored and floor else 0.0
        ready._estimate = curve = _smoothed(sample, floor, width, calms)
        mirrored = np.exp(-2 * ((sample.values - floor) / width) ** 2)
        own = (1 + mirrored) / (width * math.sqrt(math.tau))
        shares = own * (1 - calms) / np.exp(curve.logpdf(sample.values))
        ready._effective = max(sample.average(shares) - 1, 0.0) + bool(calms)
        return ready

    def solve(self, sample: Sample) -> Fit:
        return Fit(self, (), sample)

    @property
    def n_parameters(self) -> float:
        return self._effective

    @property
    def _curve(self) -> "_Curve":
        if self._estimate is None:
            raise NotApplicable("a kernel estimate has no density until it is fitted")
        return self._estimate

    def support(self) -> tuple[float, float]:
        return 0.0 if self._estimate is None else self._estimate.knots[0], math.inf

    def logpdf(self, v: Array) -> Array:
        return self._curve.logpdf(v)

    def cdf(self, v: Array) -> Array:
        return self._curve.cdf(v)

    def moment(self, order: float) -> float:
        points, weights = numerics.gauss_panels(self._curve.knots, 3)
        return float(np.sum(points**order * np.exp(self.logpdf(points)) * weights))

    def details(self, fit: Fit) -> Mapping[str, Quantity]:
        return {"bandwidth": Quantity(self.bandwidth, "m/s", "Standard deviation of the kernel")}


@dataclass(frozen=True, eq=False)
class _Curve:
    """A density whose logarithm is straight from each knot to the next, and on past the last."""

    knots: Array
    logs: Array
    slopes: Array

    @cached_property
    def cumulative(self) -> Array:
        """The integral up to each knot."""
        pieces = self._rise(np.arange(len(self.knots) - 1), np.diff(self.knots))
        return np.append(0.0, np.cumsum(pieces))

    def _place(self, v: Array) -> tuple[Array, Array]:
        at = np.maximum(np.searchsorted(self.knots, v, "right") - 1, 0)
        return at, v - self.knots[at]

    def _rise(self, at: Array, past: Array) -> Array:
        return np.exp(self.logs[at]) * past * special.exprel(self.slopes[at] * past)

    def logpdf(self, v: Array) -> Array:
        at, past = self._place(v)
        return self.logs[at] + self.slopes[at] * past

    def cdf(self, v: Array) -> Array:
        at, past = self._place(np.minimum(v, 1e6))
        return np.minimum(self.cumulative[at] + self._rise(at, past), 1.0)


def _silverman(sample: Sample) -> float:
    deviation = math.sqrt(sample.average((sample.values - sample.average(sample.values)) ** 2))
    lower, upper = sample.quantile(np.array([0.25, 0.75]))
    return 0.9 * (min(deviation, (upper - lower) / 1.34) or deviation) * sample.total**-0.2


def _smoothed(sample: Sample, floor: float, width: float, calms: float) -> _Curve:
    """Return the estimate above the floor, with the share of censored calms even under it."""
    spacing = max(width / _KNOTS_PER_BANDWIDTH, (sample.values[-1] - floor) / _MOST_KNOTS)
    position = (sample.values - floor) / spacing
    size = int(position[-1] + _MARGIN * width / spacing) + 2
    left, part = position.astype(np.intp), position % 1
    counts = np.bincount(left, sample.counts * (1 - part), size)
    counts = counts + np.bincount(left + 1, sample.counts * part, size)
    reach = int(_REACH * width / spacing)
    kernel = np.exp(-((np.arange(-reach, reach + 1) * spacing / width) ** 2) / 2)
    direct = np.convolve(counts, kernel)
    density, spilt = direct[reach : reach + size].copy(), direct[reach::-1][:size]
    density[: len(spilt)] += spilt
    knots, logs = floor + spacing * np.arange(size), np.log(np.maximum(density, 1e-250))
    slopes = np.diff(logs) / spacing
    slopes = np.append(slopes, slopes[-1])
    logs += math.log((1 - calms) / _Curve(knots, logs, slopes).cumulative[-1])
    if not calms:
        return _Curve(knots, logs, slopes)
    level = math.log(calms / floor)
    return _Curve(np.append(0.0, knots), np.append(level, logs), np.append(0.0, slopes))
