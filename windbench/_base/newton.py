"""A trust-region Newton method that solves many small problems as one array.

scipy's optimisers take one problem at a time, and their overhead exceeds the whole cost of a
likelihood on a few hundred bins. Starting points and resamples are both rows of the array here.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from windbench._base.types import Array, Indices, Mask

Derivatives = Callable[[Array, Indices], tuple[Array, Array, Array]]
"""From points (n, d) and the problems they belong to: cost, gradient and Hessian."""

_CENTRAL_STEP, _FORWARD_STEP = 2e-4, 2e-7
_DAMPINGS = np.append(0.0, 2.0 ** np.arange(-24, 1))[:, None]
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-7, 4.0


@dataclass(frozen=True)
class Stencil:
    """Offsets at which to evaluate, and the weights that turn the results into derivatives."""

    offsets: Array
    gradient: Array
    hessian: Array


@cache
def stencil(size: int, *, second_order: bool) -> Stencil:
    """Return central differences up to the Hessian, or forward ones for the gradient alone."""
    unit, zero = np.eye(size), np.zeros((1, size))
    if not second_order:
        offsets = np.vstack([zero, unit])
        return Stencil(offsets * _FORWARD_STEP, offsets / _FORWARD_STEP, np.zeros((size + 1, 0)))
    pairs = list(itertools.combinations(range(size), 2))
    diagonals = np.array([unit[i] + unit[j] for i, j in pairs]).reshape(len(pairs), size)
    offsets = np.vstack([zero, unit, -unit, diagonals, -diagonals])
    gradient = np.vstack([zero, unit, -unit, 0 * diagonals, 0 * diagonals]) / 2
    hessian = np.zeros((len(offsets), size, size))
    for i in range(size):
        hessian[[1 + i, 1 + size + i], i, i] = 1
    for at, (i, j) in enumerate(pairs, start=1 + 2 * size):
        mixed = -(hessian[:, i, i] + hessian[:, j, j]) / 2
        mixed[[at, at + len(pairs)]] = 0.5
        hessian[:, i, j] = hessian[:, j, i] = mixed
    return Stencil(
        offsets * _CENTRAL_STEP,
        gradient / _CENTRAL_STEP,
        hessian.reshape(len(offsets), -1) / _CENTRAL_STEP**2,
    )


def by_differences(cost: Callable[[Array, Indices], Array]) -> Derivatives:
    """Return the derivatives of a cost that maps points (n, sets, d) to values (n, sets)."""

    def derivatives(points: Array, problems: Indices) -> tuple[Array, Array, Array]:
        count, size = points.shape
        around = stencil(size, second_order=True)
        values = cost(points[:, None, :] + around.offsets, problems)
        change = values - values[:, :1]
        hessian = (change @ around.hessian).reshape(count, size, size)
        return values[:, 0], change @ around.gradient, hessian

    return derivatives


@dataclass(frozen=True)
class Minima:
    """Where each problem ended. The cost is infinite for one that had no valid start."""

    points: Array
    costs: Array
    hessians: Array
    converged: Mask
    stalled: Mask
    """No step helped, as at a kink or at the edge of a support."""

    @property
    def merits(self) -> Array:
        """Lowest for the best end. Of several ends at one optimum, a converged one is best."""
        return self.costs - 1e-4 * self.converged

    def take(self, problems: Indices | slice) -> "Minima":
        """Return the ends of some problems."""
        return Minima(*(array[problems] for array in vars(self).values()))

    @staticmethod
    def joined(parts: Sequence["Minima"]) -> "Minima":
        """Return the ends of several searches, one after another."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Minima(*map(np.concatenate, columns))


def minimize(
    derivatives: Derivatives,
    starts: Array,
    low: Array,
    high: Array,
    *,
    steps: int = 100,
    tolerance: float = 1e-5,
) -> Minima:
    """Minimise from each row of `starts`, until a step would gain less than `tolerance`."""
    with np.errstate(all="ignore"):
        points = np.array(starts, dtype=float)
        costs, gradients, hessians = derivatives(points, np.arange(len(points)))
        smooth = _all_finite(costs, gradients, hessians)
        costs = np.where(np.isfinite(costs), costs, np.inf)
        radii = np.where(smooth, 1.0, 0.0)
        converged = np.full(len(points), not points.shape[1]) & smooth
        going = np.flatnonzero(smooth & ~converged)
        for _ in range(steps):
            if not len(going):
                break
            at, radius = points[going], radii[going]
            step, gain, settled = _step(at, gradients[going], hessians[going], radius, low, high)
            trial = np.minimum(np.maximum(at + step, low), high)
            length = np.sqrt(np.vecdot(step, step))
            done = settled & (gain < tolerance + 1e-13 * np.abs(costs[going]))
            if np.count_nonzero(done):
                # A short last step doubles the correct digits, and needs no check.
                short = done & (length < 0.01)
                points[going[short]] = trial[short]
                converged[going[done]] = True
                if not len(going := going[~done]):
                    break
                trial, gain, length = trial[~done], gain[~done], length[~done]
            cost, gradient, hessian = derivatives(trial, going)
            ratio = np.where(_all_finite(cost, gradient, hessian), (costs[going] - cost) / gain, -1)
            better = slice(None) if ratio.min() > 0 else ratio > 0
            moved = going[better]
            points[moved], costs[moved] = trial[better], cost[better]
            gradients[moved], hessians[moved] = gradient[better], hessian[better]
            grown = np.minimum(
                np.maximum(radii[going], 2.5 * length * (ratio > 0.7)), _LARGEST_RADIUS
            )
            radii[going] = np.where(ratio > 0.2, grown, length / 3)
            going = going[radii[going] > _SMALLEST_RADIUS]
    return Minima(points, costs, hessians, converged, ~converged & ~(radii > _SMALLEST_RADIUS))


def _all_finite(costs: Array, gradients: Array, hessians: Array) -> Mask:
    return np.isfinite(costs + gradients.sum(axis=1) + hessians.sum(axis=(1, 2)))


def _step(
    at: Array, gradient: Array, hessian: Array, radius: Array, low: Array, high: Array
) -> tuple[Array, Array, Mask]:
    """Return each step, the gain that it promises, and whether a small gain means the end."""
    held = ((at <= low) & (gradient > 0)) | ((at >= high) & (gradient < 0))
    if np.count_nonzero(held):
        gradient = np.where(held, 0.0, gradient)
        hessian = np.where(held[:, :, None] | held[:, None, :], np.eye(at.shape[1]), hessian)
    curvatures, axes = np.linalg.eigh(hessian)
    slopes = (gradient[:, None, :] @ axes)[:, 0]
    # Taking curvatures by their size walks away from saddles, which mixtures are full of.
    sizes = np.abs(curvatures) + 1e-9
    along = slopes / sizes
    whole = np.vecdot(along, along) <= radius * radius
    if np.count_nonzero(whole) < len(whole):
        strongest = np.sqrt(np.vecdot(slopes, slopes)) / radius
        damped = slopes[:, None, :] / (sizes[:, None, :] + strongest[:, None, None] * _DAMPINGS)
        inside = np.vecdot(damped, damped) <= (radius * radius * 1.001)[:, None]
        along = damped[np.arange(len(at)), inside.argmax(axis=1)]
    gain = np.vecdot(along, slopes - curvatures * along / 2)
    no_saddle = curvatures[:, 0] > -0.05 - 1e-7 * curvatures[:, -1]
    settled = (whole | (radius > 0.1)) & (no_saddle | (gain < 1e-14))
    return -(axes @ along[:, :, None])[:, :, 0], gain, settled
