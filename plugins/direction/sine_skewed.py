"""Symmetric families made skew, or given further peaks, by the factor 1 + lam sin(k(θ − mu))."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from windbench import Array, Model, Parameter, Sample, SpecialCase
from windbench.numerics.circular import trigonometric_moments

from ._peaks import tops
from ._symmetric import LONGEST_RESULTANT, Symmetric, cosine
from .von_mises import VonMises
from .wrapped_cauchy import WrappedCauchy

_LAM = Parameter("lam", -1, 1)
_CENTRES_PER_WAVE = 16
_MOST_STARTS = 4


class _SineSkewed(Model):
    """f = g(θ − mu) (1 + lam sin(k(θ − mu))), for an even density g and a whole number k.

    The factor is odd about 1, so g's normalising constant serves unchanged.
    """

    domains = ("direction",)
    broadcasts = True
    base: ClassVar[Symmetric]

    def __init__(self, k: Annotated[int, Field(ge=1, le=12)] = 1) -> None:
        self.k = k

    def _sine(self, theta: Array, mu: Any) -> Array:
        return cosine(self.k * theta, self.k * mu + math.pi / 2)

    def logpdf(self, theta: Array, mu: float, spread: float, lam: float) -> Array:
        factor = np.maximum(1 + lam * self._sine(theta, mu), 0)
        return self.base.logpdf(theta, mu, spread) + np.log(factor)

    def rvs(
        self, size: int, rng: np.random.Generator, mu: float, spread: float, lam: float
    ) -> Array:
        turn = self.base.rvs(size, rng, 0.0, spread)
        kept = rng.random(size) < (1 + lam * np.sin(self.k * turn)) / 2
        return (mu + np.where(kept, turn, -turn)) % math.tau

    def moment(self, order: float, mu: float, spread: float, lam: float) -> Any:
        if order != round(order):
            return NotImplemented
        under, at, over = (
            self.base.cosine_moment(abs(order + shift), spread) for shift in (-self.k, 0, self.k)
        )
        return np.exp(1j * order * mu) * (at + 0.5j * lam * (under - over))

    def starts(self, sample: Sample) -> list[tuple[float, float, float]]:
        """Return the tops of the likelihood along mu, which has a hill for each lobe of the sine.

        At each mu, the other two parameters are estimated by moments.
        """
        coarse = sample.coarse
        first = trigonometric_moments(coarse, 1)[0]
        reach = min(math.pi, 4 * math.sqrt(max(1 - abs(first), 1e-6)))
        turns = reach * np.linspace(-1, 1, _CENTRES_PER_WAVE * (self.k + 1), endpoint=False)
        mu = (np.angle(first) + turns)[:, None] % math.tau
        spread = self.base.spread_for(np.clip(abs(first) * np.cos(turns), 0.02, LONGEST_RESULTANT))
        sine = self._sine(coarse.values, mu)
        lam = np.clip(sine @ coarse.counts / (sine**2 @ coarse.counts + 1e-9), -0.9, 0.9)
        columns: Any = (mu, spread[:, None], lam[:, None])
        best = tops(self.logpdf(coarse.values, *columns) @ coarse.counts)[:_MOST_STARTS]
        return list(zip(mu[best, 0], spread[best], lam[best], strict=True))


def _unskewed(mu: float, spread: float) -> tuple[float, float, float]:
    return mu, spread, 0.0


class SineSkewedVonMises(_SineSkewed):
    """The von Mises density times 1 + lam sin(k(θ − mu))."""

    name = "sine_skewed_von_mises"
    reference = "Nakhaei Rad, Bekker and Arashi (2022), Sci. Rep. 12, 11442, eq. 1"
    base = VonMises()
    parameters = (*base.parameters, _LAM)
    special_cases = (SpecialCase(base.name, _unskewed),)
    variants = tuple(f"sine_skewed_von_mises(k={k},components=2)" for k in (1, 2))


class SineSkewedWrappedCauchy(_SineSkewed):
    """The wrapped Cauchy density times 1 + lam sin(k(θ − mu))."""

    name = "sine_skewed_wrapped_cauchy"
    reference = "Abe and Pewsey (2011), Stat. Papers 52, 683"
    base = WrappedCauchy()
    parameters = (*base.parameters, _LAM)
    special_cases = (SpecialCase(base.name, _unskewed),)
    standard = ()
