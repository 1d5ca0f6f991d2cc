"""Joint fits against Nelder-Mead on the raw rows, and their growth with the rows."""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from harness import DEMO_MAST, Result, timed
from scipy import optimize, special

import windbench

RADIUS = 40.0
EVERY_MODEL = (
    "mobius",
    "beta3_mobius",
    "kummer_mobius",
    "semiparametric_mobius",
    "semiparametric_mobius(generator=fixed)",
    "abe_ley",
    "sector_weibull",
    "independent",
    "johnson_wehrly",
    "uv_normal",
    "uv_normal(components=2)",
    "mobius(components=2)",
)

cpu_timed = partial(timed, clock=time.process_time)


def disc(speed, theta, a, mu):
    """Return w, floored at 0.01 m/s from the pole, and the log-density less its generator."""
    r = speed / RADIUS
    cross = 2 * a * r * np.cos(theta - mu)
    d = 1 - cross + (a * r) ** 2
    w = np.maximum((a * a - cross + r * r) / d, (0.01 / RADIUS) ** 2)
    return w, np.log(r / d**2) + math.log((1 - a * a) ** 2 / (math.pi * RADIUS))


def mobius(speed, theta, a, mu, gamma):
    """Return the log-density as one would write it for scipy."""
    w, rest = disc(speed, theta, a, mu)
    return rest + (gamma - 1) * np.log(1 - w) + math.log(gamma)


def beta3_mobius(speed, theta, a, mu, gamma, beta):
    """Return the log-density as one would write it for scipy."""
    w, rest = disc(speed, theta, a, mu)
    g = (beta - 1) * np.log(w) + (gamma - 1) * np.log(1 - w) - (gamma + beta) * np.log(1 + w)
    return rest + g - (special.betaln(beta, gamma) - beta * math.log(2))


def kummer_mobius(speed, theta, a, mu, gamma, beta, lam):
    """Return the log-density as one would write it for scipy."""
    w, rest = disc(speed, theta, a, mu)
    integral = special.betaln(beta, gamma) + np.log(special.hyp1f1(beta, beta + gamma, -lam))
    return rest + (beta - 1) * np.log(w) + (gamma - 1) * np.log(1 - w) - lam * w - integral


def abe_ley(speed, theta, shape, scale, mu, kappa, lam):
    """Return the log-density as one would write it for scipy."""
    x = speed / scale
    constant = math.log(shape / (math.tau * scale * math.cosh(kappa)))
    skew = np.log(1 + lam * np.sin(theta - mu))
    pull = 1 - math.tanh(kappa) * np.cos(theta - mu)
    return constant + (shape - 1) * np.log(x) + skew - x**shape * pull


_POSITIVE, _ANY, _UNIT = (1e-3, None), (None, None), (0, 0.99)
PEERS = {
    "mobius(radius=40)": (mobius, [0.1, 4, 20], [_UNIT, _ANY, _POSITIVE]),
    "beta3_mobius(radius=40)": (beta3_mobius, [0.1, 4, 10, 1], [_UNIT, _ANY, *[_POSITIVE] * 2]),
    "kummer_mobius(radius=40)": (
        kummer_mobius,
        [0.1, 4, 10, 1, 10],
        [_UNIT, _ANY, *[_POSITIVE] * 3],
    ),
    "abe_ley": (
        abe_ley,
        [2, 7, 4, 0.5, -0.1],
        [_POSITIVE, _POSITIVE, _ANY, _POSITIVE, (-0.99, 0.99)],
    ),
}


def nelder_mead(speed, degrees, logpdf, start, bounds):
    """Return the log-likelihood that one search with scipy's defaults reaches, from near by."""
    theta = np.radians(degrees)
    return -optimize.minimize(
        lambda values: -logpdf(speed, theta, *values).sum(),
        start,
        method="Nelder-Mead",
        bounds=bounds,
    ).fun


def ours(speed, degrees, spec):
    """Return the log-likelihood of a fit from plain arrays."""
    return windbench.fit((speed, degrees), spec, qc=False).loglik


def ten_times(speed, degrees):
    """Return ten copies, each moved a little, so that they hold ten times the distinct pairs."""
    rng = np.random.default_rng(0)
    count = 10 * len(speed)
    moved = np.round(np.tile(speed, 10) * rng.normal(1, 0.01, count), 3)
    return moved, np.round(np.tile(degrees, 10) + rng.normal(0, 1, count), 1) % 360


def run() -> Iterator[Result]:
    """Yield each ratio."""
    mast = pd.read_csv(DEMO_MAST)
    pairs = mast["Spd40mN"].to_numpy(), mast["Dir38mS"].to_numpy()
    for spec, peer in PEERS.items():
        own, reached = cpu_timed(partial(ours, *pairs, spec), repeats=5)
        theirs, peer_reached = cpu_timed(partial(nelder_mead, *pairs, *peer), repeats=1)
        yield Result(
            f"{spec}: times as fast as Nelder-Mead",
            theirs / own,
            at_least=10,
            detail=f"{own * 1e3:.0f} ms, ln L {reached:.2f}; "
            f"scipy {theirs * 1e3:.0f} ms, ln L {peer_reached:.2f}",
        )
    longer = ten_times(*pairs)
    for spec in EVERY_MODEL:
        short, _ = cpu_timed(partial(ours, *pairs, spec), repeats=2)
        long, _ = cpu_timed(partial(ours, *longer, spec), repeats=2)
        yield Result(
            f"{spec}: time for ten times the rows",
            long / short,
            at_most=12,
            detail=f"{short * 1e3:.0f} ms, then {long * 1e3:.0f} ms",
        )
