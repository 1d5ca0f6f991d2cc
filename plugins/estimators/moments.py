"""The method of moments."""

import math
from collections.abc import Sequence

import numpy as np

from windbench import Array, Fit, FitFailed, Model, NotApplicable, Sample, numerics

from ._general import Parametric, first_guesses

_HIGHEST_ORDER = 6
_MATCHED = 1e-6
_FAR_OFF = 1e3
_SCANNED = 30


class Moments(Parametric):
    """Matches the mean, the variance and so on: as many moments as there are free parameters.

    The moments are those of all rows, so calms count on both sides.
    """

    name = "moments"
    reference = "Pearson (1894), Phil. Trans. R. Soc. A 185, 71"

    def fit(self, model: Model, sample: Sample) -> Fit:
        space = numerics.SearchSpace(model)
        count = len(space.names)
        if count > _HIGHEST_ORDER:
            raise NotApplicable(f"moments beyond the sixth are too noisy for {count} parameters")
        if not count:
            return Fit(model, space.values(np.zeros(0)).tolist(), sample)
        equations = _Equations(model, sample, space)
        miss, point = equations.solve(space.points(first_guesses(model, sample)))
        causes = space.at_limits(point)
        if miss > _MATCHED:
            causes.append(f"no parameters were found with these moments, missed by {miss:.2g}")
        values = model.canonical(space.values(point).tolist())
        return Fit(model, values, sample, "boundary" if causes else "ok", "; ".join(causes))


class _Equations:
    """Fitted less observed moments, about the observed mean and in its standard deviations."""

    def __init__(self, model: Model, sample: Sample, space: numerics.SearchSpace) -> None:
        self._model, self._sample, self._space = model, sample, space
        self._orders = range(1, len(space.names) + 1)
        mean = sample.moment(1)
        deviation = math.sqrt(sample.moment(2) - mean**2)
        self._observed = np.array([sample.moment(order) for order in self._orders])
        self._standardise = np.array(
            [
                [math.comb(r, j) * (-mean) ** (r - j) / deviation**r for j in self._orders]
                for r in self._orders
            ]
        )

    def misses(self, point: Array) -> Array:
        expected = Fit(self._model, self._space.values(point).tolist(), self._sample).expected
        fitted = np.array([expected.moment(order) for order in self._orders])
        if not np.isfinite(fitted).all():
            return np.full(len(fitted), _FAR_OFF)
        # Far from the solution, moments are off by orders of magnitude.
        return np.arcsinh(self._standardise @ (fitted - self._observed))

    def solve(self, starts: Array) -> tuple[float, Array]:
        """Return the least miss that is found from these points, and where."""
        finite: Sequence[Array] = [each for each in starts if self._miss(each) < _FAR_OFF]
        if not finite:
            low, high = self._space.usual_box()
            scan = low + np.random.default_rng(0).random((_SCANNED, len(low))) * (high - low)
            finite = [min(scan, key=self._miss)]
        best = (_FAR_OFF, finite[0])
        for start in finite:
            if best[0] > _MATCHED:
                best = min(best, self._from(start), key=lambda end: end[0])
        if best[0] >= _FAR_OFF:
            raise FitFailed(f"the model's first {len(self._orders)} moments are not all finite")
        return best

    def _miss(self, point: Array) -> float:
        return float(np.abs(self.misses(point)).max())

    def _from(self, start: Array) -> tuple[float, Array]:
        from scipy.optimize import least_squares

        # Measured from the start, the first step is of order one wherever the start lies.
        end = least_squares(
            lambda step: self.misses(start + step),
            np.zeros(len(start)),
            bounds=(self._space.low - start, self._space.high - start),
            method="dogbox",
            ftol=1e-5,
            gtol=1e-13,
            max_nfev=60,
        )
        return float(np.abs(end.fun).max()), start + end.x
