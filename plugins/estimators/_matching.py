"""Solve for the parameters at which a model's statistics equal the sample's."""

from collections.abc import Callable, Iterable

import numpy as np

from windbench import Array, Fit, FitFailed, Model, Sample, numerics

_MATCHED = 1e-5
_FAR_OFF = 1e3


def match(
    model: Model,
    sample: Sample,
    misses: Callable[[Fit], Array],
    starts: Iterable[Array],
    statistics: str,
) -> Fit:
    """Return the fit that misses nothing or, as `boundary`, the nearest that is found.

    `misses` gives a number of order one for each free parameter, and NaN where the fit's
    `statistics` diverge. Starts are tried in turn until one leads to a solution.
    """
    from scipy.optimize import least_squares

    space = numerics.SearchSpace(model)

    def misses_at(step: Array, origin: Array) -> Array:
        found = misses(Fit(model, space.values(origin + step).tolist(), sample))
        return np.clip(np.nan_to_num(found, nan=_FAR_OFF), -_FAR_OFF, _FAR_OFF)

    least, point = _FAR_OFF, None
    for origin in map(space.points, starts):
        # Measured from the start, the first step is of order one wherever the start lies.
        end = least_squares(
            misses_at,
            np.zeros(len(origin)),
            bounds=(space.low - origin, space.high - origin),
            args=(origin,),
            ftol=1e-4,
            gtol=1e-10,
            max_nfev=40,
        )
        if (miss := float(np.abs(end.fun).max())) < least:
            least, point = miss, origin + end.x
        if least <= _MATCHED:
            break
    if point is None:
        raise FitFailed(f"the model's {statistics} diverge wherever the search began")
    causes = space.at_limits(point)
    if least > _MATCHED:
        causes.append(f"no parameters were found with these {statistics}, missed by {least:.2g}")
    values = model.canonical(space.values(point).tolist())
    return Fit(model, values, sample, "boundary" if causes else "ok", "; ".join(causes))
