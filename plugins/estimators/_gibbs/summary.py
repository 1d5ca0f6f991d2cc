"""From draws to diagnostics, point estimates and intervals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windbench import Array, numerics
from windbench.numerics.circular import mean_direction, offset

from .labels import Labels, unswitched
from .posterior import Posterior


@dataclass(frozen=True, eq=False)
class Draws:
    """Chains with their labels undone. Each mu is unwrapped about its mean direction.

    Attributes
    ----------
    values
        With shape (4, chains, draws, components).
    """

    values: Array

    @classmethod
    def of(cls, raw: Array) -> "Draws":
        """Return the draws in what `Chains.run` gave."""
        state = unswitched(raw.reshape(4, -1, raw.shape[-1]))
        centre = mean_direction(state[1], axis=0)
        state[1] = centre + offset(state[1], centre)
        return cls(state.reshape(raw.shape))

    @property
    def state(self) -> Array:
        """All chains' draws as one state."""
        return self.values.reshape(4, -1, self.values.shape[-1])

    @cached_property
    def diagnostics(self) -> tuple[Array, Array]:
        """The rank-normalised split R-hat, and the lesser of bulk and tail effective size.

        Both have shape (4, components), and are NaN for what the model holds constant.
        """
        from arviz_stats.base import array_stats

        r_hat, ess = np.full((2, 4, self.values.shape[-1]), np.nan)
        free = np.ptp(self.state, axis=1) > 0
        series = np.moveaxis(self.values, -1, 1)[free]
        r_hat[free] = array_stats.rhat(series)
        tail = array_stats.ess(series, method="tail", prob=(0.05, 0.95))
        ess[free] = np.minimum(array_stats.ess(series), tail)
        return r_hat, ess

    def median(self) -> Array:
        """Return each parameter's median, with the weights scaled to sum to 1."""
        median = np.median(self.state, axis=1)
        median[0] /= median[0].sum()
        return median

    def mode(self, posterior: Posterior) -> Array:
        """Return the parameters of highest posterior density, climbed to from the best draw."""

        def cost(points: Array) -> Array:
            state = posterior.state(points.reshape(-1, points.shape[-1]))
            return -posterior.of_parameters(state).reshape(points.shape[:-1])

        some = self.state[:, :: math.ceil(self.state.shape[1] / 500)]
        best = posterior.points(some[:, [np.nanargmax(posterior.of_parameters(some))]])
        mode = posterior.state(numerics.local_minima(cost, best, 30)[0])
        return Labels(self.state).applied(mode)[:, 0]
