"""Mixtures and the sampler on one vane, against pycircstat2 and scipy."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import DEMO_MAST, Result, timed
from pycircstat2.clustering import MovM
from scipy import optimize, special

import windbench

COMPONENTS = (2, 3, 4)
SKEWED = "sine_skewed_von_mises(k=2,components=2)"


def run() -> Iterator[Result]:
    """Yield the gains in speed, with the likelihoods and the diagnostics."""
    degrees = pd.read_csv(DEMO_MAST)["Dir38mS"].to_numpy()
    with warnings.catch_warnings(action="ignore"):
        yield from _mixtures(degrees)
        yield from _sampler(degrees)


def _density(theta: np.ndarray, mu: float, kappa: float, lam: float = 0.0) -> np.ndarray:
    peak = np.exp(kappa * (np.cos(theta - mu) - 1)) / (math.tau * special.i0e(kappa))
    return peak * (1 + lam * np.sin(2 * (theta - mu)))


def _mixtures(degrees: np.ndarray) -> Iterator[Result]:
    theta, models = np.radians(degrees), [f"von_mises(components={n})" for n in COMPONENTS]
    ours, table = timed(lambda: windbench.compare(degrees, models, criteria=["aic"]), 5)
    peers = [MovM(n_clusters=n, unit="radian", random_seed=0) for n in COMPONENTS]
    theirs, _ = timed(lambda: [each.fit(theta) for each in peers], 1)
    yield Result(
        "Von Mises mixtures of 2, 3 and 4: times as fast as pycircstat2",
        theirs / ours,
        at_least=30,
        detail=f"{ours:.3f} s against {theirs:.1f} s",
    )
    own = table.set_index("model")["loglik"][models].to_numpy()
    other = [
        np.log(
            sum(w * _density(theta, m, k) for w, m, k in zip(p.p_, p.m_, p.kappa_, strict=True))
        ).sum()
        for p in peers
    ]
    yield Result(
        "Their least gain in log-likelihood",
        float(min(own - other)),
        at_least=0,
        detail="; ".join(f"{a:.1f} against {b:.1f}" for a, b in zip(own, other, strict=True)),
    )


def _sampler(degrees: np.ndarray) -> Iterator[Result]:
    theta = np.radians(degrees)

    def cost(values: np.ndarray) -> float:
        first, second = _density(theta, *values[1:4]), _density(theta, *values[4:])
        return -np.log(values[0] * first + (1 - values[0]) * second).sum()

    bounds = [(0, 1), *[(0, math.tau), (0.01, 50), (-1, 1)] * 2]
    ours, fit = timed(lambda: windbench.fit(degrees, SKEWED, "gibbs"), 1)
    theirs, peer = timed(lambda: optimize.differential_evolution(cost, bounds, seed=0), 1)
    yield Result(
        "A converged posterior by gibbs: times as fast as scipy's differential evolution",
        theirs / ours,
        at_least=1,
        detail=f"{ours:.1f} s against {theirs:.1f} s; "
        f"loglik {fit.loglik:.1f} against {-peer.fun:.1f}",
    )
    yield Result("Its highest R-hat", fit.details["posterior_r_hat"].value.max(), at_most=1.01)
    yield Result(
        "Its fewest effective draws", fit.details["posterior_ess"].value.min(), at_least=400
    )
