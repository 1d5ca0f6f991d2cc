"""The likelihood of many states at once.

Both factors of the density are linear in sines and cosines of the data, so each is one matrix
product. That is several times as fast as the model's own `logpdf`, which serves any family.
"""

import math

import numpy as np
from scipy import special

from windbench import Array, Sample, numerics

_FINEST = math.radians(0.1)
_NODE_SPACING = math.radians(2.5)
# exp(−2·kappa) stays a normal float up to here.
_SAFE_KAPPA = 300.0
_TERMS_AT_ONCE = 40_000


class Observations:
    """Cells with counts. A cell is an exact direction, or an interval with quadrature nodes.

    Attributes
    ----------
    counts
        Of each cell.
    harmonics
        1, cos θ and sin θ at every node, with shape (3, nodes · cells).
    waves
        The same of kθ.
    """

    def __init__(self, sample: Sample, k: int) -> None:
        self.k = k
        widths = sample.high - sample.low
        if widths.max() > 2 * _FINEST:
            count = math.ceil(widths.max() / _NODE_SPACING) + 2
            nodes, weights = numerics.gauss_panels(np.array([0.0, 1.0]), count)
            angles, self.counts = (sample.low + nodes.T * widths).ravel(), sample.counts
            self._log_weights = np.repeat(np.log(weights), len(widths))
        else:
            angles, self.counts = _pooled(sample)
            self._log_weights = np.zeros(len(angles))
        self.harmonics, self.waves = (
            np.stack([np.ones(len(angles)), np.cos(order * angles), np.sin(order * angles)])
            for order in (1, k)
        )
        self._exponents = np.vstack([self.harmonics, self._log_weights])

    def skew_factors(self, mu: Array, lam: Array) -> Array:
        """Return 1 + lam sin(k(θ − mu)), with shape (sets, components, nodes · cells)."""
        turned = self.k * mu
        return _product([1.0, -lam * np.sin(turned), lam * np.cos(turned)], self.waves)

    def terms(self, state: Array) -> tuple[Array, Array | float]:
        """Return what each component and node adds to a cell's likelihood, and a log-scale.

        The terms have shape (sets, components · nodes, cells).
        """
        weight, mu, kappa, lam = state
        height = np.log(weight / special.i0e(kappa)) - kappa
        logs = _product([height, kappa * np.cos(mu), kappa * np.sin(mu), 1.0], self._exponents)
        by_cell = logs.reshape(len(mu), -1, len(self.counts))
        scale: Array | float = 0.0
        if (kappa > _SAFE_KAPPA).any():
            peak = by_cell.max(axis=1, keepdims=True)
            by_cell -= peak
            np.maximum(logs, -2 * _SAFE_KAPPA, out=logs)
            scale = peak[:, 0] @ self.counts
        np.exp(logs, out=logs)
        if self.k:
            logs *= self.skew_factors(mu, lam)
        return by_cell, scale

    def log_likelihood(self, state: Array) -> Array:
        """Return the log-likelihood of each set, up to a constant."""
        at_once = max(1, _TERMS_AT_ONCE // (state.shape[2] * len(self._log_weights)))
        parts = (self.terms(state[:, at : at + at_once]) for at in range(0, len(state[0]), at_once))
        return np.concatenate(
            [np.log(terms.sum(axis=1)) @ self.counts + scale for terms, scale in parts]
        )


def _product(columns: list[Array | float], rows: Array) -> Array:
    shape = np.shape(columns[1])
    table = np.empty((*shape, len(columns)))
    for at, column in enumerate(columns):
        table[..., at] = column
    return (table.reshape(-1, len(columns)) @ rows).reshape(*shape, -1)


def _pooled(sample: Sample) -> tuple[Array, Array]:
    """Return the values, those of a long unrounded record pooled by tenths of a degree."""
    if len(sample.counts) <= math.tau / _FINEST + 1:
        return sample.values, sample.counts
    firsts = np.flatnonzero(np.diff(sample.values // _FINEST, prepend=-1))
    counts = np.add.reduceat(sample.counts, firsts)
    return np.add.reduceat(sample.counts * sample.values, firsts) / counts, counts
