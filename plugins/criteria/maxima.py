"""Criteria for maxima that need no likelihood, and so hold where a fit's support is too narrow."""

import math

import numpy as np

from windbench import Criterion, Fit, Sample
from windbench.numerics import lmoments

# Fits that match t₃ and t₄ by construction should tie, whatever the quadrature leaves.
_DECIMALS = 5


class LMomentDistance(Criterion):
    """The distance from the sample's (t₃, t₄) to the fit's, in the L-moment ratio diagram.

    It is 0 for any fit that matches four L-moments, and infinite for one that has no mean.
    """

    name = "lmoment_distance"
    reference = "Hosking and Wallis (1997), Regional Frequency Analysis, chapter 5"
    domains = ("extremes",)

    def score(self, fit: Fit, sample: Sample) -> float:
        fitted = lmoments.of_quantiles(fit.distribution.ppf)
        if np.isnan(fitted).any():
            return math.inf
        return round(math.dist(fitted[2:], lmoments.of_samples([sample])[0, 2:]), _DECIMALS)


class QuantileError(Criterion):
    """The root mean square gap between the ordered maxima and the fit's quantiles at i/(n + 1)."""

    name = "quantile_error"
    reference = "Moses and Parida (2016), eq. 8 and table 3"
    domains = ("extremes",)
    unit = "m/s"

    def score(self, fit: Fit, sample: Sample) -> float:
        observed = np.repeat(sample.values, np.rint(sample.counts).astype(np.intp))
        n = len(observed)
        fitted = fit.distribution.ppf(np.arange(1, n + 1) / (n + 1))
        return math.sqrt(np.mean((fitted - observed) ** 2))
