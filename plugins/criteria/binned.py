"""Criteria on a histogram: speed bins of `bin_width`, or direction sectors."""

import math

import numpy as np

from windbench import Array, Criterion, Fit, NotApplicable, Sample, numerics

_ARIK = "Arik, Kantar and Usta (2019), Wind Struct. 28, Table 1"
_LEAST_IN_A_CELL = 5


class _Binned(Criterion):
    domains = ("speed", "direction")


class Determination(_Binned):
    """R² between the observed and the fitted density in bins."""

    name = "r2"
    reference = _ARIK
    higher_is_better = True

    def score(self, fit: Fit, sample: Sample) -> float:
        variance = sample.once("variance between bins", lambda: _variance(_observed(sample)))
        squares, bins = _squared_errors(fit, sample)
        return 1 - squares / bins / variance


class RootMeanSquareError(_Binned):
    """The root mean square error of the density in bins, per m/s or per radian."""

    name = "rmse"
    reference = _ARIK

    def score(self, fit: Fit, sample: Sample) -> float:
        squares, bins = _squared_errors(fit, sample)
        return math.sqrt(squares / bins)


class Chi(_Binned):
    """The summed squared error of the density in bins, over (bins − parameters).

    The paper prints it without the square, but its tables have it. Pearson's statistic is `chi2`.
    """

    name = "chi"
    reference = _ARIK

    def score(self, fit: Fit, sample: Sample) -> float:
        squares, bins = _squared_errors(fit, sample)
        spare = bins - fit.model.n_parameters
        if spare <= 0:
            raise NotApplicable(
                f"{bins} bins are too few for {fit.model.n_parameters:.3g} parameters"
            )
        return squares / spare


class Pearson(_Binned):
    """Pearson's χ², Σ (observed − expected)² / expected.

    Bins are joined until each holds 5 observations, so that all models meet the same cells. The
    last speed cell has no upper end, and censored calms are a cell of their own.
    """

    name = "chi2"
    reference = "Pearson (1900), Phil. Mag. 50, 157"
    needs_count = True

    def score(self, fit: Fit, sample: Sample) -> float:
        edges, observed = sample.once("cells of chi2", lambda: _cells(sample))
        if len(observed) < 2:
            raise NotApplicable(f"there are no two cells with {_LEAST_IN_A_CELL} observations")
        if sample.domain == "direction":
            expected = fit.expected.probability(edges)
        else:
            below = np.concatenate([[0.0], fit.expected.cdf(edges[1:-1]), [1.0]])
            expected = below[1:] - below[:-1]
        expected = sample.n * np.maximum(expected, 0)
        with np.errstate(divide="ignore"):
            return float(np.sum((observed - expected) ** 2 / expected))


def _histogram(sample: Sample) -> tuple[Array, Array]:
    def build() -> tuple[Array, Array]:
        edges = numerics.bin_edges(sample, sample.domain)
        return edges, numerics.histogram(sample, edges)

    return sample.once("histogram of the binned criteria", build)


def _observed(sample: Sample) -> Array:
    """Return the observed mean density in each bin."""
    edges, counts = _histogram(sample)
    return counts / (sample.n * (edges[1:] - edges[:-1]))


def _variance(densities: Array) -> float:
    if np.ptp(densities) <= 1e-12 * densities.max():
        raise NotApplicable("all bins are equally full, so there is no variance to explain")
    return float(densities.var())


def _squared_errors(fit: Fit, sample: Sample) -> tuple[float, int]:
    """Return the summed squared error of the mean density in each bin, and the number of bins."""

    def summed() -> tuple[float, int]:
        edges = _histogram(sample)[0]
        errors = _observed(sample) - fit.expected.probability(edges) / (edges[1:] - edges[:-1])
        return float(errors @ errors), len(errors)

    return sample.once(("squared errors of bins", fit.model, fit.values), summed)


def _cells(sample: Sample) -> tuple[Array, Array]:
    edges, counts = _histogram(sample)
    if sample.censored:
        edges, counts = np.append(-np.inf, edges), np.append(sample.n_calm, counts)
    firsts, held = [0], 0.0
    for at, count in enumerate(counts.tolist(), start=1):
        held += count
        if held >= _LEAST_IN_A_CELL:
            firsts.append(at)
            held = 0.0
    # What is left over joins the last full cell.
    firsts = firsts[:-1] or [0]
    return edges[[*firsts, -1]], np.add.reduceat(counts, firsts)
