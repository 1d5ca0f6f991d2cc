"""The negative log-likelihood and its derivatives, in search coordinates."""

from collections.abc import Sequence

import numpy as np

from windbench._base.newton import Derivatives, by_differences, stencil
from windbench._base.types import Array, Indices
from windbench._data.sampling.sample import Sample
from windbench._inference.space import SearchSpace
from windbench._models.evaluation import log_density
from windbench._models.likelihood import Likelihood
from windbench._models.model import Model


class Objective:
    """Of any model, on one sample or on a sample per problem."""

    def __init__(self, model: Model, samples: Sequence[Sample], space: SearchSpace) -> None:
        self.model, self.space = model, space
        self.likelihood = Likelihood(samples) if len(samples) > 1 else Likelihood.of(samples[0])
        self._sample = samples[0]

    def cost(self, points: Array, problems: Indices) -> Array:
        """Return the cost with shape (problems, sets), for points (problems, sets, coordinates)."""
        return -self.likelihood.total(self.model, self.space.values(points), problems)

    def derivatives(self, points: Array, problems: Indices) -> tuple[Array, Array, Array]:
        """Return the cost, its gradient and its Hessian."""
        return by_differences(self.cost)(points, problems)

    def on_rows(self, rows: Indices) -> Derivatives:
        """Return `derivatives` for problems that share samples, given the sample of each."""
        return lambda points, problems: self.derivatives(points, rows[problems])

    def slope(self, points: Array, problems: Indices) -> tuple[Array, Array]:
        """Return the cost and its gradient at one point, in as few passes as can be."""
        around = stencil(points.shape[1], second_order=False)
        values = self.space.values(points[:, None, :] + around.offsets)
        if not self._sample.rounded and not self.likelihood.has_calm_term(self.model):
            closed = self._closed_slope(values[0, 0])
            if closed is not None:
                change = values[0] - values[0, 0]
                # An angle that has just wrapped has not moved by a turn.
                wraps = [parameter.angle for parameter in self.model.parameters]
                change = np.where(wraps, np.sin(change), change)
                return closed[:1], (change @ closed[1:] @ around.gradient)[None]
        total = self.likelihood.total
        costs = -np.hstack([total(self.model, point[None, None], problems) for point in values[0]])
        return costs[:, 0], (costs - costs[:, :1]) @ around.gradient

    def _closed_slope(self, values: Array) -> Array | None:
        """Return the cost and then its derivative by each parameter, if the model has those."""
        sums = np.zeros(1 + len(values))
        for piece in self.likelihood.pieces:
            coordinates = [coordinate[piece] for coordinate in self._sample.coordinates]
            gradient = self.model.gradient(*coordinates, *values)
            if gradient is NotImplemented:
                return None
            counts = self._sample.counts[piece]
            terms = [log_density(self.model, coordinates, list(values)), *gradient]
            sums -= [np.broadcast_to(term, counts.shape) @ counts for term in terms]
        return sums
