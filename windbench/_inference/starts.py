"""Where searches begin."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windbench._base.errors import PluginError
from windbench._base.types import Array
from windbench._data.sampling.sample import Sample
from windbench._inference.space import SearchSpace
from windbench._models.fit import Fit
from windbench._models.likelihood import log_likelihood
from windbench._models.model import Model

_SCANNED_PER_COORDINATE = 40
_KEPT = 4


def begin_from(fit: Fit, sample: Sample) -> Sample:
    """Return a resample on which searches for the fit's model start from that fit."""
    return replace(sample, _warm_start=(fit.model._identity, tuple(fit.values)))


def warm_start(model: Model, sample: Sample) -> Sequence[float] | None:
    """Return the values of the full fit, if this sample is one of its resamples."""
    start = sample._warm_start
    return start[1] if start is not None and start[0] == model._identity else None


def starting_values(model: Model, sample: Sample) -> Array:
    """Return parameter values from which to search, with shape (starts, parameters).

    They are the full fit's for a resample, else the model's own, else the likeliest of a scan of
    the parameters' typical ranges.
    """
    warm = warm_start(model, sample)
    if warm is not None:
        return np.array([warm])
    with np.errstate(all="ignore"):
        own = np.array(model.starts(sample), dtype=float)
    if own.size and own.shape[1:] != (len(model.parameters),):
        raise PluginError(
            f"starts of {model} must return a list of starts with {len(model.parameters)} "
            f"values each, not shape {own.shape}"
        )
    if not math.isfinite(sum(own.flat)):
        own = own[np.isfinite(own).all(axis=-1)]
    return own if own.size else scan(model, sample)


def scan(model: Model, sample: Sample, widening: float = 0.0) -> Array:
    """Return the likeliest few of many values across the typical ranges, or beyond them."""
    space = SearchSpace(model)
    low, high = space.usual_box()
    low, high = np.maximum(low - widening, space.low), np.minimum(high + widening, space.high)
    # The same scan for every sample: the seed is for resampling, and should not move a fit.
    draws = np.random.default_rng(0).random((1 + _SCANNED_PER_COORDINATE * len(low), len(low)))
    values = space.values(low + draws * (high - low))
    scores = log_likelihood(model.smoothed(), sample.coarse, values)
    return values[np.argsort(-scores, kind="stable")[:_KEPT]]
