"""How closely the P-P and the Q-Q plot follow the diagonal, at the positions (i − ½)/n."""

import numpy as np
from scipy import special

from windbench import Array, Criterion, Fit, Sample

from ._staircase import Staircase, fitted_at_values

_EXACT_QUANTILES = 256


class _PlotR2(Criterion):
    domains = ("speed", "extremes")
    higher_is_better = True

    def _r_squared(self, observed: Array, fitted: Array, sample: Sample) -> float:
        def variance() -> float:
            return sample.average((observed - sample.average(observed)) ** 2)

        spread = sample.once(("variance along the plot", self.name), variance)
        return 1 - sample.average((observed - fitted) ** 2) / spread


class ProbabilityPlot(_PlotR2):
    """R² of the P-P plot about its diagonal, which stresses the middle."""

    name = "pp_r2"
    reference = "Ouarda, Charron and Chebana (2016), Energy Convers. Manag. 124, 247"

    def score(self, fit: Fit, sample: Sample) -> float:
        at_low, at_high = fitted_at_values(fit)
        return self._r_squared(_positions(sample), (at_low + at_high) / 2, sample)


class QuantilePlot(_PlotR2):
    """R² of the Q-Q plot about its diagonal, which stresses the tails."""

    name = "qq_r2"
    reference = "Ouarda, Charron and Chebana (2016), Energy Convers. Manag. 124, 247"

    def score(self, fit: Fit, sample: Sample) -> float:
        positions = _positions(sample)
        if len(positions) <= _EXACT_QUANTILES:
            return self._r_squared(sample.values, fit.expected.ppf(positions), sample)
        # Quantiles are dear, and nearly straight against the log-odds.
        odds, nodes = sample.once("log-odds of positions", lambda: _log_odds(positions))
        quantiles = np.interp(odds, nodes, fit.expected.ppf(special.expit(nodes)))
        return self._r_squared(sample.values, quantiles, sample)


def _positions(sample: Sample) -> Array:
    """Return those of the sample's values. Censored calms raise them, but are no points."""
    return Staircase.of(sample).middles[-len(sample.counts) :]


def _log_odds(positions: Array) -> tuple[Array, Array]:
    """Return those of the positions, and even nodes across them."""
    odds = special.logit(positions)
    return odds, np.linspace(odds[0], odds[-1], _EXACT_QUANTILES)
