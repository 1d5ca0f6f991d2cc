"""The uniform distribution on the circle."""

import math
from typing import Any

import numpy as np

from windbench import Array, Model

from ._symmetric import MARDIA_JUPP


class Uniform(Model):
    """No direction is preferred: f = 1 / 2π."""

    name = "uniform"
    reference = f"{MARDIA_JUPP} 3.5.3"
    domains = ("direction",)
    parameters = ()
    standard = ()

    def logpdf(self, theta: Array) -> Array:
        return np.full(np.shape(theta), -math.log(math.tau))

    def cdf(self, theta: Array) -> Array:
        return theta / math.tau

    def ppf(self, q: Array) -> Array:
        return q * math.tau

    def moment(self, order: float) -> Any:
        return complex(order == 0) if order == round(order) else NotImplemented
