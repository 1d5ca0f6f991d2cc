"""Distances between distribution functions on the circle, which do not depend on where north is."""

import numpy as np

from windbench import Array, Criterion, Fit, Sample


def _gaps(fit: Fit, sample: Sample) -> tuple[Array, Array]:
    """Return the corners of observed less fitted probability, against the fitted, over one turn.

    An exact value is a jump. Across an interval the gap runs straight, as it does if the
    observations lie within it as the model has them, so rounding counts against no fit.
    """
    fitted = np.column_stack(fit.expected.cdf_at_edges).ravel()
    observed = np.repeat(np.append(0.0, sample.cumulative), 2)[1:-1]
    gap = observed - fitted
    return np.append(fitted, fitted[0] + 1), np.append(gap, gap[0])


class Kuiper(Criterion):
    """Kuiper's V: the largest error in the probability of any arc, max(Fₙ − F) + max(F − Fₙ)."""

    name = "kuiper"
    reference = "Kuiper (1960), Indag. Math. 63, 38"
    domains = ("direction",)

    def score(self, fit: Fit, sample: Sample) -> float:
        return float(np.ptp(_gaps(fit, sample)[1]))


class Watson(Criterion):
    """Watson's U²: n times the variance of Fₙ − F under the fitted distribution."""

    name = "watson"
    reference = "Watson (1961), Biometrika 48, 109"
    domains = ("direction",)
    needs_count = True

    def score(self, fit: Fit, sample: Sample) -> float:
        fitted, gap = _gaps(fit, sample)
        gap = gap - np.trapezoid(gap, fitted)
        start, end = gap[:-1], gap[1:]
        return float(sample.n * np.diff(fitted) @ (start**2 + start * end + end**2) / 3)
