"""Keep the fit of a Möbius model from setting its pole on an observation."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from windbench import Array, Fit, FitFailed, Sample, numerics

if TYPE_CHECKING:
    from .disc import MobiusModel

# Distances from the centre, in m/s.
FLOOR, _NARROWEST, BLUR = 0.01, 0.05, 0.3
# What one pair may owe to the pole, in log-likelihood per row of the sample.
_MOST_GAIN = {"point": 0.005, "interval": 0.03}
# With this many pairs within BLUR of the centre, some lie next to it by chance.
_CROWD = 100


def _surroundings(
    model: MobiusModel, values: Sequence[float], sample: Sample
) -> tuple[Array, Array, Array, Array]:
    """Return the speed, direction and distance of the pairs near the centre, and their gain.

    The gain is the log-likelihood that a pair would lose if the pole were as wide as a real peak.
    """
    a, mu, *shape = values
    step = sample.resolution if sample.rounded else 0.0
    narrowest, centre = max(_NARROWEST, step), a * model.radius
    reach = max(BLUR, narrowest)
    ring = np.flatnonzero(np.abs(sample.values - centre) < reach)
    speed, direction = (each[ring] for each in sample.coordinates)
    distance = np.abs(speed * np.exp(1j * (direction - mu)) - centre)
    near = distance < reach
    apart = np.append(np.clip(distance[near], max(FLOOR, step / 4), narrowest), narrowest)
    with np.errstate(all="ignore"):
        logs = model.log_generator(np.minimum(model._w_at(apart, a), 0.5), *shape)
    gain = sample.counts[ring][near] * (logs[:-1] - logs[-1])
    return speed[near], direction[near], distance[near], gain


def spike(model: MobiusModel, values: Sequence[float], sample: Sample) -> str | None:
    """Return which pair the fit has collapsed on to, or None."""
    speed, direction, _, gain = _surroundings(model, values, sample)
    most = _MOST_GAIN["interval" if sample.rounded else "point"] * sample.total
    if not gain.size or not gain.max() > max(most, 1.0):
        return None
    at = gain.argmax()
    where = f"{speed[at]:.4g} m/s from {math.degrees(direction[at]):.4g}°"
    return f"a pole that collapses on to {where} was rejected"


def _is_drawn(model: MobiusModel, values: Sequence[float], sample: Sample) -> bool:
    """Whether one pair, and not the wind as a whole, has decided where the centre is."""
    if sample.rounded:
        return spike(model, values, sample) is not None
    _, _, distance, gain = _surroundings(model, values, sample)
    on_top = len(gain) < _CROWD and ((distance < 2 * FLOOR) & (gain > 0)).any()
    return bool(on_top or (gain > 1).any())


def solve(model: MobiusModel, sample: Sample) -> Fit:
    """Return the maximum-likelihood fit or, where that climbs the pole, the best that does not."""
    free = copy.copy(model)
    free._rejects_spikes = False
    fit = numerics.maximize_likelihood(free, sample)
    if _is_drawn(model, fit.values, sample):
        fit = _off_the_pole(free, sample, fit)
    kept = replace(fit, model=model)
    kept.pointwise_loglik = fit.pointwise_loglik
    return kept


def _off_the_pole(model: MobiusModel, sample: Sample, drawn: Fit) -> Fit:
    """Take the centre from a blurred pole, and then the shape; or else do without a pole."""
    blurred = model._kept_off(max(BLUR, sample.resolution))
    a, mu, *shape = numerics.maximize_likelihood(blurred, sample).values
    held = numerics.maximize_likelihood(_fixing(model, a=a, mu=mu), sample, [(a, mu, *shape)])
    fits = [] if spike(model, held.values, sample) else [held]
    if model.without_pole and not model.without_pole.keys() & model.fixed.keys():
        plain = numerics.maximize_likelihood(_fixing(model, **model.without_pole), sample)
        setting = ", ".join(f"{name} = {value:g}" for name, value in model.without_pole.items())
        cause = spike(model, drawn.values, sample) or "a pole on an observation was rejected"
        fits.append(replace(plain, status="boundary", message=f"{cause}, so {setting}"))
    if not fits:
        raise FitFailed(spike(model, held.values, sample))
    return max(fits, key=lambda fit: fit.loglik)


def _fixing(model: MobiusModel, **values: float) -> MobiusModel:
    other = copy.copy(model)
    other.fixed = {**model.fixed, **values}
    return other
