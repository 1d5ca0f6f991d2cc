"""The observed cdf of a sample, and its distances from a fitted one.

Criteria report these distances and estimators minimise them. Fitted probabilities may have leading
axes, one entry per set of parameters.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbench import Array, Fit, Sample, numerics

_NODES, _WEIGHTS = (part[0] for part in numerics.gauss_panels(np.array([0.0, 1.0]), 4))
_BELOW_ONE = 1 - 2.0**-53
# A likelihood hardly feels steps of 0.1 m/s, but they would add about 0.006 to every KS distance.
_FINEST_STEP = 0.049


@dataclass(frozen=True, eq=False)
class Staircase:
    """Steps at which the observed cdf rises, with flats between them.

    A step is an exact value, or an interval: a rounded value, or all censored calms. Within an
    interval the observations count as spread like the fit, since the record says no more. On exact
    values every statistic is the textbook one.
    """

    low: Array
    high: Array
    counts: Array

    @classmethod
    def of(cls, sample: Sample) -> Staircase:
        """Return the staircase of the sample's `n` observations."""

        def build() -> Staircase:
            low, high = intervals_of(sample)
            if not sample.censored:
                return cls(low, high, sample.counts)
            return cls(
                np.append(-np.inf, low),
                np.append(sample.calm_limit or 0.0, high),
                np.append(sample.n_calm, sample.counts),
            )

        return sample.once("staircase", build)

    @cached_property
    def n(self) -> float:
        """The number of observations."""
        return float(self.counts.sum())

    @cached_property
    def flats(self) -> Array:
        """The observed cdf before each step, and after the last."""
        cumulative = np.cumsum(self.counts)
        return np.append(0.0, cumulative / cumulative[-1])

    @cached_property
    def middles(self) -> Array:
        """Each step's plotting position: (i − ½)/n, averaged over ties."""
        return (self.flats[:-1] + self.flats[1:]) / 2

    @cached_property
    def wide(self) -> Array:
        """The places of the steps that are intervals."""
        return np.flatnonzero(self.high > self.low)

    def merged(self, most: int) -> Staircase:
        """Return about `most` steps or fewer, by joining neighbours. The tails stay finest."""
        if len(self.counts) <= most:
            return self
        levels = (1 - np.cos(np.linspace(0, np.pi, most))) / 2
        places = np.searchsorted(self.flats, levels[:-1], "right") - 1
        firsts = np.unique(np.concatenate([places, [0, 1, len(self.counts) - 1]]))
        lasts = np.append(firsts[1:], len(self.counts)) - 1
        return Staircase(self.low[firsts], self.high[lasts], np.add.reduceat(self.counts, firsts))

    def kolmogorov_smirnov(self, at_low: Array, at_high: Array) -> Array:
        """Return max |Fₙ − F|, given the fitted cdf at each step's edges."""
        before, after = np.abs(self.flats[:-1] - at_low), np.abs(self.flats[1:] - at_high)
        return np.maximum(before.max(axis=-1), after.max(axis=-1))

    def cramer_von_mises(self, at_low: Array, at_high: Array) -> Array:
        """Return n ∫ (Fₙ − F)² dF."""
        before, after = self.flats[:-1] - at_low, self.flats[1:] - at_high
        # By parts, the flats drop out, and each step gives its height times its mean square.
        return (before * before + before * after + after * after) @ self.counts / 3

    def anderson_darling(self, at_low: Array, at_high: Array) -> Array:
        """Return n ∫ (Fₙ − F)² / (F (1 − F)) dF."""
        low, before, after = _inside(at_low), self.flats[:-1], self.flats[1:]
        if at_low is at_high:
            # Exact values need half the logarithms.
            rises, sums = after - before, after + before
            return -self.n * (1 + (np.log(low) * sums + np.log1p(-low) * (2 - sums)) @ rises)
        high = _inside(at_high)
        on_flats = (
            np.log(low) @ before**2
            - np.log(high) @ after**2
            - np.log1p(-low) @ (1 - before) ** 2
            + np.log1p(-high) @ (1 - after) ** 2
        ) - 1
        low, high = low[..., self.wide, None], high[..., self.wide, None]
        fitted = low + (high - low) * _NODES
        observed = before[self.wide, None] + (after - before)[self.wide, None] * _NODES
        integrand = (observed - fitted) ** 2 / (fitted * (1 - fitted)) + 1
        return self.n * (on_flats + (((high - low) * integrand) @ _WEIGHTS).sum(axis=-1))


def intervals_of(sample: Sample) -> tuple[Array, Array]:
    """Return the low and the high edge of what each distinct value stands for."""
    if sample.rounded or sample.resolution < _FINEST_STEP or sample.settings.likelihood == "point":
        return sample.low, sample.high
    values, half = sample.values, sample.resolution / 2
    floor = -np.inf if sample.calm_limit is None else sample.calm_limit
    between = np.concatenate([[floor], (values[:-1] + values[1:]) / 2, [np.inf]])
    return np.maximum(values - half, between[:-1]), np.minimum(values + half, between[1:])


def fitted_at_values(fit: Fit) -> tuple[Array, Array]:
    """Return the fitted cdf at the edges that `intervals_of` gives for the fit's sample."""
    low, high = intervals_of(fit.sample)
    if high is fit.sample.high:
        return fit.expected.cdf_at_edges
    return fit.expected.cdf(low), fit.expected.cdf(high)


def fitted_at_steps(fit: Fit) -> tuple[Array, Array]:
    """Return the fitted cdf at the low and the high edge of each step of the fit's sample."""
    at_low, at_high = fitted_at_values(fit)
    if not fit.sample.censored:
        return at_low, at_high
    return np.append(0.0, at_low), np.append(fit.expected.calm_share, at_high)


def _inside(probability: Array) -> Array:
    """Keep a cdf that has rounded to 0 or 1 from making a logarithm infinite."""
    return np.minimum(np.maximum(probability, 1e-300), _BELOW_ONE)
