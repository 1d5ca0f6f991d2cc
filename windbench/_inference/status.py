"""Turn the end of a search into a fit with an honest status."""

from collections.abc import Callable
from itertools import compress

import numpy as np

from windbench._base.newton import Minima
from windbench._base.types import Array, Mask
from windbench._data.sampling.sample import Sample
from windbench._inference.space import SearchSpace
from windbench._models.fit import Fit
from windbench._models.model import Model

# A curvature under this leaves a parameter open by a factor of a thousand.
_FLAT = 0.02
_NOISE_IN_CURVATURE = 2e-7


def fit_at(
    model: Model, sample: Sample, space: SearchSpace, point: Array, doubt: str | None = None
) -> Fit:
    """Return the fit at a point: `boundary` if it lies at a limit, or if there is a doubt."""
    message = "; ".join(space.at_limits(point)) or doubt or ""
    values = model.canonical(space.values(point).tolist())
    return Fit(model, values, sample, "boundary" if message else "ok", message)


def doubt_about(minima: Minima, at: int, space: SearchSpace) -> str | None:
    """Return why one problem's end is no interior optimum, or None if it is."""
    if not space.names:
        return None
    hessian = minima.hessians[at]
    if not np.isfinite(hessian).all():
        return "the optimum lies where the support ends on an observation"
    curvatures, axes = np.linalg.eigh(hessian)
    loosest = [*map(abs, axes[:, 0].tolist())]
    names = " and ".join(compress(space.names, (part > max(loosest) / 2 for part in loosest)))
    if minima.stalled[at]:
        return f"the optimum lies on an edge or a narrow ridge in {names}"
    if curvatures[0] < _least_curvature(minima.costs[at]):
        return f"the optimum is flat in {names}, which may run off to a limit"
    if not minima.converged[at]:
        return f"the fit still improves slowly along {names}, which may run off to a limit"
    return None


def interior(minima: Minima, space: SearchSpace) -> Mask:
    """Return which ends `fit_at` and `doubt_about` would find no fault with."""
    sound = minima.converged & ~space.near_limits(minima.points)
    if space.names:
        curvatures = np.linalg.eigvalsh(minima.hessians[sound])[:, 0]
        sound[sound] = curvatures >= _least_curvature(minima.costs[sound])
    return sound


def _least_curvature(costs: Array) -> Array:
    return np.maximum(_FLAT, _NOISE_IN_CURVATURE * abs(costs))


def simplex_search(
    cost: Callable[[Array], float], space: SearchSpace, point: Array, size: float = 0.02
) -> Array:
    """Return the point after Nelder-Mead, for costs with kinks or edges that stop Newton."""
    from scipy.optimize import minimize

    def bounded_cost(trial: Array) -> float:
        value = cost(np.clip(trial, space.low, space.high))
        return value if np.isfinite(value) else np.inf

    for scale in (size, size / 10):
        simplex = point + scale * np.vstack([np.zeros(len(point)), np.eye(len(point))])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-5, "adaptive": True}
        with np.errstate(all="ignore"):
            point = minimize(bounded_cost, point, method="Nelder-Mead", options=options).x
    return np.clip(point, space.low, space.high)
