"""The Abe-Ley distribution on the cylinder."""

import math

import numpy as np
from scipy import special

from windbench import Array, Model, Parameter, Sample


class AbeLey(Model):
    """A Weibull whose scale turns with the direction, which is a sine-skewed wrapped Cauchy.

    With x = (v/scale)^shape,

        f = shape x (1 + lam sin(θ−mu)) exp(−x (1 − tanh(kappa) cos(θ−mu))) / (2π v cosh kappa).
    """

    name = "abe_ley"
    reference = "Abe and Ley (2017), Econometrics and Statistics 4, 91"
    domains = ("joint",)
    parameters = (
        Parameter("shape", 0, math.inf, typical=(1.2, 4)),
        Parameter("scale", 0, math.inf, unit="m/s", typical=(2, 12)),
        Parameter("mu", angle=True),
        Parameter("kappa", 0, math.inf, closed="low", typical=(0.1, 2)),
        Parameter("lam", -1, 1),
    )
    broadcasts = True

    def logpdf(
        self,
        v: Array,
        theta: Array,
        shape: float,
        scale: float,
        mu: float,
        kappa: float,
        lam: float,
    ) -> Array:
        cosine, sine = _turned(theta, mu)
        log_ratio = np.log(v) - np.log(scale)
        return (
            np.log(shape / (math.tau * scale * np.cosh(kappa)))
            + (shape - 1) * log_ratio
            + np.log(1 + lam * sine)
            - np.exp(shape * log_ratio) * (1 - np.tanh(kappa) * cosine)
        )

    def gradient(
        self,
        v: Array,
        theta: Array,
        shape: float,
        scale: float,
        mu: float,
        kappa: float,
        lam: float,
    ) -> tuple[Array, ...]:
        cosine, sine = _turned(theta, mu)
        log_ratio, pull = np.log(v / scale), np.tanh(kappa)
        x, skew = np.exp(shape * log_ratio), 1 + lam * sine
        excess = x * (1 - pull * cosine) - 1
        return (
            1 / shape - log_ratio * excess,
            shape / scale * excess,
            pull * x * sine - lam * cosine / skew,
            (1 - pull**2) * x * cosine - pull,
            sine / skew,
        )

    def marginal(
        self, axis: str, x: Array, shape: float, scale: float, mu: float, kappa: float, lam: float
    ) -> Array:
        pull = np.tanh(kappa)
        if axis == "direction":
            cosine, sine = _turned(x, mu)
            return np.log((1 + lam * sine) / (math.tau * np.cosh(kappa) * (1 - pull * cosine)))
        power = np.minimum((x / scale) ** shape, 1e300)
        weibull = np.log(shape / scale) + special.xlogy(shape - 1, x / scale) - power * (1 - pull)
        return weibull + np.log(special.i0e(power * pull) / np.cosh(kappa))

    def moment(
        self, order: float, shape: float, scale: float, mu: float, kappa: float, lam: float
    ) -> float:
        p = 1 + order / shape
        if p <= 0:
            return math.inf
        around = special.hyp2f1(p / 2, (p + 1) / 2, 1, np.tanh(kappa) ** 2) / np.cosh(kappa)
        return scale**order * special.gamma(p) * around

    def rvs(
        self,
        size: int,
        rng: np.random.Generator,
        shape: float,
        scale: float,
        mu: float,
        kappa: float,
        lam: float,
    ) -> Array:
        turn = 2 * np.arctan(np.exp(-kappa) * rng.standard_cauchy(size))
        turn = np.where(2 * rng.random(size) < 1 + lam * np.sin(turn), turn, -turn)
        x = rng.standard_exponential(size) / (1 - np.tanh(kappa) * np.cos(turn))
        return np.column_stack([scale * x ** (1 / shape), (turn + mu) % math.tau])

    def starts(self, sample: Sample) -> list[tuple[float, ...]]:
        coarse = sample.coarse
        speed, theta = coarse.coordinates
        energy = coarse.counts * speed**2
        first = energy @ np.exp(1j * theta) / energy.sum()
        kappa = np.arctanh(np.clip(abs(first), 0.05, 0.99))
        scale = np.sqrt(energy.sum() / coarse.total) / np.cosh(kappa)
        # Skew and mu can stand in for each other, which makes an optimum on either side.
        return [(2.0, scale, np.angle(first) - lam / 2, kappa, lam) for lam in (-0.5, 0.5)]


def _turned(theta: Array, mu: float) -> tuple[Array, Array]:
    """Return the cosine and sine of θ − mu, with no trigonometry per pair of θ and mu."""
    cosine, sine = np.cos(theta), np.sin(theta)
    return cosine * np.cos(mu) + sine * np.sin(mu), sine * np.cos(mu) - cosine * np.sin(mu)
