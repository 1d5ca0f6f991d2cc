"""The kernel density estimate of directions, as a model to rank."""

import copy
import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from windbench import Array, Fit, Model, Quantity, Sample
from windbench.numerics.circular import KernelEstimate

_Bandwidth = Annotated[float, Field(ge=0.002, le=math.pi)]


class CircularKernel(Model):
    """A von Mises kernel on each direction. It is charged its effective number of parameters.

    Parameters
    ----------
    bandwidth
        The kernel's width 1/√kappa, in radians. By default it is cross-validated.
    """

    name = "circular_kernel"
    reference = "Hall, Watson and Cabrera (1987), Biometrika 74, 751"
    domains = ("direction",)
    parameters = ()
    nonparametric = True
    standard = ()
    _estimate: KernelEstimate

    def __init__(self, bandwidth: _Bandwidth | None = None) -> None:
        self._bandwidth = bandwidth

    def prepare(self, sample: Sample) -> Model:
        ready = copy.copy(self)
        ready._estimate = KernelEstimate(sample, self._bandwidth)
        return ready

    def solve(self, sample: Sample) -> Fit:
        return Fit(self, (), sample)

    def logpdf(self, theta: Array) -> Array:
        return np.log(self._estimate.pdf(theta))

    def cdf(self, theta: Array) -> Array:
        return self._estimate.cdf(theta)

    def log_probability(self, low: Array, high: Array) -> Array:
        return np.log(self.cdf(high) - self.cdf(low))

    def moment(self, order: float) -> Any:
        moments = self._estimate.moments
        if order != round(order) or not 1 <= order <= len(moments):
            return NotImplemented
        return moments[round(order) - 1]

    def details(self, fit: Fit) -> dict[str, Quantity]:
        return {"bandwidth": Quantity(self._estimate.bandwidth, "rad", "The kernel's 1/√kappa")}

    @property
    def n_parameters(self) -> float:
        return self._estimate.effective_parameters if hasattr(self, "_estimate") else 0.0
