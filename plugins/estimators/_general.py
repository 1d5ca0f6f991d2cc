"""What the estimators for any parametric model share."""

from collections.abc import Callable
from contextlib import suppress
from typing import ClassVar

import numpy as np

from windbench import Array, Estimator, FitFailed, Model, Sample, numerics

from ..criteria._staircase import Staircase

MOST_STEPS = 5000
"""Searches join neighbours beyond this many distinct values. It moves a cdf by under 10⁻⁴."""


class Parametric(Estimator):
    """An estimator for any model of speed or of maxima that has parameters."""

    domains: ClassVar[tuple[str, ...]] = ("speed", "extremes")
    handles_fixed = True

    def objection(self, model: Model) -> str | None:
        if model.nonparametric:
            return f"{model} is nonparametric, so {self.name} has nothing to estimate; use mle"
        return None


def first_guesses(model: Model, sample: Sample) -> Array:
    """Return the likeliest values, and the model's own starts unless those are sound."""
    if numerics.warm_start(model, sample) is not None:
        return numerics.starting_values(model, sample)
    with suppress(FitFailed):
        likeliest = numerics.best_fit(model, sample)
        if likeliest.status == "ok":
            return np.array([likeliest.values])
        if likeliest.usable:
            return np.vstack([likeliest.values, numerics.starting_values(model, sample)[:2]])
    return numerics.starting_values(model, sample)


def cdf_at(
    steps: Staircase, model: Model, sample: Sample
) -> Callable[[Array], tuple[Array, Array]]:
    """Return a function from sets of values to the fitted cdf at the steps' low and high edges."""
    edges, places = np.unique(np.append(steps.low, steps.high), return_inverse=True)
    low, high = np.split(places, 2)

    def evaluate(values: Array) -> tuple[Array, Array]:
        at_edges = numerics.expected_cdf(model, sample, edges, values)
        return at_edges[:, low], at_edges[:, high]

    return evaluate
