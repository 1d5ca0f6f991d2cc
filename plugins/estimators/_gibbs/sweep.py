"""The Gibbs sweep of Nakhaei Rad, Bekker and Arashi (2022), algorithm 2."""

from collections.abc import Callable

import numpy as np
from scipy import special

from windbench import Array

from .posterior import Posterior

# The best step of a random walk in one dimension, in standard deviations.
_STEP = 2.4


def sweep(posterior: Posterior, state: Array, rng: np.random.Generator) -> Array:
    """Draw the allocations, then the weights, then each component's mu, kappa and lam.

    The last three have no standard conditional, and take a Metropolis step each. No step's size
    depends on the value that it moves, so every step is symmetric.
    """
    data, priors = posterior.observations, posterior.priors
    state = priors.labelled(state, rng)
    _, mu, kappa, lam = state
    owned = _allocations(posterior, state, rng)
    count, cosines, sines = np.moveaxis(owned @ data.harmonics.T, -1, 0)
    resultant = np.hypot(cosines, sines)

    weight = np.maximum(rng.standard_gamma(priors.concentration + count), 1e-100)

    def pull(mu: Array) -> Array:
        return cosines * np.cos(mu) + sines * np.sin(mu)

    def skew(mu: Array, lam: Array) -> Array | float:
        return np.vecdot(owned, np.log(data.skew_factors(mu, lam))) if data.k else 0.0

    information = kappa * resultant + priors.mu_kappa + count * (data.k * lam) ** 2 / 2
    mu = _metropolis(
        mu, lambda mu: kappa * pull(mu) + skew(mu, lam) + priors.of_mu(mu), information, rng
    )
    shortfall = count - pull(mu)

    def of_log_kappa(log_kappa: Array) -> Array:
        kappa = np.exp(log_kappa)
        likelihood = -kappa * shortfall - count * np.log(special.i0e(kappa))
        return likelihood + priors.of_kappa(kappa) + log_kappa

    information = priors.kappa_shape + np.minimum(2 * resultant**2 / (count + 1), count / 2)
    kappa = np.exp(_metropolis(np.log(kappa), of_log_kappa, information, rng))
    if data.k:
        information = count * data.k**2 / (2 * data.k**2 + kappa) + priors.lam_sd**-2 + 3
        lam = _metropolis(lam, lambda lam: skew(mu, lam) + priors.of_lam(lam), information, rng)
    return np.stack([weight / weight.sum(axis=1, keepdims=True), mu, kappa, lam])


def _allocations(posterior: Posterior, state: Array, rng: np.random.Generator) -> Array:
    """Return how many observations each component owns at each node.

    Equal observations take one multinomial draw. Those of an interval are spread over its nodes
    too, which makes them exact values for the rest of the sweep.
    """
    terms = posterior.observations.terms(state)[0].mT
    counts = np.rint(posterior.observations.counts).astype(int)
    owned = rng.multinomial(counts, terms / terms.sum(axis=-1, keepdims=True))
    return owned.mT.reshape(*state.shape[1:], -1).astype(float)


def _metropolis(
    value: Array,
    log_density: Callable[[Array], Array],
    information: Array,
    rng: np.random.Generator,
) -> Array:
    trial = value + _STEP * rng.standard_normal(value.shape) / np.sqrt(information + 0.5)
    return np.where(accepted(log_density(trial) - log_density(value), rng), trial, value)


def accepted(log_ratio: Array, rng: np.random.Generator) -> Array:
    """Return where a Metropolis-Hastings move is taken. NaN never is."""
    return log_ratio > -rng.standard_exponential(log_ratio.shape)
