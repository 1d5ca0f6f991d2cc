"""Distances between the observed and the fitted cdf. Rounded values count as intervals."""

import math

import numpy as np

from windbench import Array, Criterion, Fit, FitBatch, Sample, numerics

from ._largest_gap import largest_gaps
from ._staircase import Staircase, fitted_at_steps, fitted_at_values, intervals_of

_TAIL_EDGES = np.append(0.0, np.geomspace(2e-3, 1e6, 30))
_WIDE_FLAT = 1 / 128


class _OfSpeeds(Criterion):
    domains = ("speed", "extremes")


class KolmogorovSmirnov(_OfSpeeds):
    """The Kolmogorov-Smirnov distance, max |Fₙ − F|."""

    name = "ks"
    reference = "Massey (1951), J. Am. Stat. Assoc. 46, 68"

    def score(self, fit: Fit, sample: Sample) -> float:
        return float(Staircase.of(sample).kolmogorov_smirnov(*fitted_at_steps(fit)))

    def score_batch(self, fits: FitBatch) -> Array:
        # A lone fit's whole cdf is cheap, and the other distances share it.
        return largest_gaps(fits) if len(fits) > 1 else super().score_batch(fits)


class CramerVonMises(_OfSpeeds):
    """The Cramér-von Mises statistic, n ∫ (Fₙ − F)² dF."""

    name = "cvm"
    reference = "Anderson and Darling (1952), Ann. Math. Statist. 23, 193"
    needs_count = True

    def score(self, fit: Fit, sample: Sample) -> float:
        return float(Staircase.of(sample).cramer_von_mises(*fitted_at_steps(fit)))


class AndersonDarling(_OfSpeeds):
    """The Anderson-Darling statistic, n ∫ (Fₙ − F)² / (F (1 − F)) dF, which stresses the tails."""

    name = "ad"
    reference = "Anderson and Darling (1952), Ann. Math. Statist. 23, 193"
    needs_count = True

    def score(self, fit: Fit, sample: Sample) -> float:
        if fit.loglik == -math.inf:
            return math.inf
        return float(Staircase.of(sample).anderson_darling(*fitted_at_steps(fit)))


class Wasserstein(_OfSpeeds):
    """The Wasserstein distance, ∫ |Fₙ − F| dv: how far the quantiles are off on average."""

    name = "wasserstein"
    reference = "Vallender (1974), Theory Probab. Appl. 18, 784"
    unit = "m/s"

    def score(self, fit: Fit, sample: Sample) -> float:
        if math.isinf(fit.distribution.moment(1)):
            return math.inf
        (low, high), (at_low, at_high) = intervals_of(sample), fitted_at_values(fit)
        flats = sample.once("flats of wasserstein", lambda: _Flats(sample))
        after, area = sample.cumulative, 0.0
        if high[0] > low[0]:
            area += _mean_size(flats.before - at_low, after - at_high) @ (high - low)
        area += _mean_size(after[:-1] - at_high[:-1], after[:-1] - at_low[1:]) @ flats.narrow_widths
        if len(flats.wide_widths):
            excess = flats.wide_levels - fit.expected.cdf(flats.wide_nodes)
            area += _mean_size(excess[:, :-1], excess[:, 1:]).mean(axis=1) @ flats.wide_widths
        return float(area + flats.area_beyond_the_data(fit))


class _Flats:
    """Where the observed cdf is level: between its steps, and beyond them."""

    def __init__(self, sample: Sample) -> None:
        low, high = intervals_of(sample)
        self.before = sample.cumulative - sample.counts / sample.n
        widths, span = low[1:] - high[:-1], high[-1] - low[0]
        # Across a wide flat the fitted cdf is no straight line.
        wide = np.flatnonzero(widths > _WIDE_FLAT * span)
        self.wide_widths, self.wide_levels = widths[wide], sample.cumulative[wide, None]
        self.wide_nodes = high[wide, None] + widths[wide, None] * np.linspace(0, 1, 17)
        widths[wide] = 0.0
        self.narrow_widths = widths
        outward = span * _TAIL_EDGES
        floor = -math.inf if sample.calm_limit is None else min(sample.calm_limit, low[0])
        edges = np.append(np.maximum(low[0] - outward[::-1], floor), high[-1] + outward)
        self._points, self._weights = numerics.gauss_panels(edges, 4)

    def area_beyond_the_data(self, fit: Fit) -> float:
        """Return the area between the two cdfs under the lowest value and over the highest."""
        fitted, middle = fit.expected.cdf(self._points), len(_TAIL_EDGES) - 1
        under = np.abs(fitted[:middle] - self.before[0]) * self._weights[:middle]
        # A cdf from quadrature may end a hair short of 1, which must not add up over the long tail.
        over = (fitted[-1, -1] - fitted[middle + 1 :]) * self._weights[middle + 1 :]
        return float(under.sum() + over.sum())


def _mean_size(first: Array, last: Array) -> Array:
    """Return the mean of |d| where d runs straight from `first` to `last`."""
    total = np.abs(first) + np.abs(last)
    return total / 2 + np.minimum(first * last, 0) / np.maximum(total, 1e-300)
