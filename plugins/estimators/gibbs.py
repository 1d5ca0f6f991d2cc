"""Bayesian estimation of von Mises and sine-skewed von Mises mixtures."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from windbench import (
    Array,
    Estimator,
    Fit,
    FitFailed,
    Mixture,
    Model,
    NotApplicable,
    Quantity,
    Sample,
    numerics,
)

from ..direction.sine_skewed import SineSkewedVonMises
from ..direction.von_mises import VonMises
from ._gibbs.chains import Chains
from ._gibbs.observations import Observations
from ._gibbs.posterior import Posterior
from ._gibbs.priors import Priors
from ._gibbs.summary import Draws

_Pairs = tuple[float, float] | tuple[tuple[float, float], ...]
# The limits of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
_HIGHEST_R_HAT, _LEAST_ESS = 1.01, 400
# Under this share of effective draws, a better proposal helps more than a longer run.
_STUCK = 0.05
_INDEPENDENCE = (
    "credible intervals assume independent observations, so are too narrow for a time series"
)


class Gibbs(Estimator):
    """The posterior of a von Mises or sine-skewed mixture, by Markov chain Monte Carlo.

    Each prior holds for all components, or is a list with one entry for each.

    Parameters
    ----------
    loss
        Gives the posterior's mean (``squared``), median (``absolute``) or mode (``zero_one``).
    chains, draws
        The number of chains, and of draws kept from each.
    max_thinning
        Until they converge, the chains run twice as long and keep every second draw, up to this
        many iterations a draw.
    mu_prior
        Von Mises: the centre in radians, and the concentration.
    kappa_prior
        Gamma: the shape and the rate.
    lam_prior
        Normal, truncated to [−1, 1]: the mean and the standard deviation.
    weight_prior
        Dirichlet: the concentration.
    """

    name = "gibbs"
    reference = "Nakhaei Rad, Bekker and Arashi (2022), Sci. Rep. 12, 11442"
    domains = ("direction",)
    on_request = True

    def __init__(
        self,
        loss: Literal["squared", "absolute", "zero_one"] = "squared",
        chains: Annotated[int, Field(ge=2, le=64)] = 4,
        draws: Annotated[int, Field(ge=10, le=100_000)] = 500,
        max_thinning: Annotated[int, Field(ge=1, le=4096)] = 8,
        mu_prior: _Pairs = (0.0, 0.0),
        kappa_prior: _Pairs = (1.0, 0.01),
        lam_prior: _Pairs = (0.0, 10.0),
        weight_prior: float | tuple[float, ...] = 1.0,
    ) -> None:
        self._loss, self._length = loss, (chains, draws, max_thinning)
        weight = np.reshape(weight_prior, (-1, 1))
        mu, kappa, lam = (np.reshape(each, (-1, 2)) for each in (mu_prior, kappa_prior, lam_prior))
        self._priors = {"weight": weight, "mu": mu, "kappa": kappa, "lam": lam}
        for name, sound, rule in (
            ("weight", weight > 0, "a concentration above 0"),
            ("mu", mu[:, 1] >= 0, "[centre, concentration], the second 0 or more"),
            ("kappa", kappa > 0, "[shape, rate], both above 0"),
            ("lam", lam[:, 1] > 0, "[mean, deviation], the second above 0"),
        ):
            if not (sound.size and sound.all() and np.isfinite(self._priors[name]).all()):
                raise ValueError(f"{name}_prior takes {rule}.")

    def objection(self, model: Model) -> str | None:
        parts = _components(model)
        kinds = {(type(each), getattr(each, "k", 0)) for each in parts}
        if len(kinds) > 1 or type(parts[0]) not in (VonMises, SineSkewedVonMises):
            return "gibbs takes von_mises or sine_skewed_von_mises, or a mixture of one of them"
        for name, rows in self._priors.items():
            if len(rows) not in (1, len(parts)):
                return f"{name}_prior has {len(rows)} entries, so it needs {len(rows)} components"
        return None

    def fit(self, model: Model, sample: Sample) -> Fit:
        if not sample.counted:
            raise NotApplicable("a posterior needs the number of observations behind the table")
        parts = _components(model)
        columns = np.hstack(
            [np.resize(rows, (len(parts), rows.shape[1])) for rows in self._priors.values()]
        )
        k = getattr(parts[0], "k", 0)
        posterior = Posterior(Observations(sample, k), Priors(*columns.T))
        # The loss is no part of this, so that all three share their chains.
        purpose = f"gibbs {k} {columns.tolist()} {self._length}"
        draws = sample.once(purpose, lambda: self._sampled(model, sample, posterior, purpose))
        if self._loss == "zero_one":
            estimate = draws.mode(posterior)
        else:
            estimate = draws.median() if self._loss == "absolute" else draws.state.mean(axis=1)
        return _fit_of(model, sample, draws, estimate)

    def _sampled(self, model: Model, sample: Sample, posterior: Posterior, purpose: str) -> Draws:
        count, length, max_thinning = self._length
        chains = Chains(posterior, sample, _likeliest(model, sample), count, sample.rng(purpose))
        raw, thinning = chains.run(length), 1
        while not _converged(draws := Draws.of(raw)) and 2 * thinning <= max_thinning:
            if np.nanmin(draws.diagnostics[1]) < _STUCK * count * length:
                chains.restart(raw.reshape(4, count * length, -1))
                raw = chains.run(length, 2 * thinning)
            else:
                raw = np.concatenate([raw, chains.run(length, thinning)], axis=2)[:, :, 1::2]
            thinning *= 2
        return draws


def _components(model: Model) -> tuple[Model, ...]:
    return model.components if isinstance(model, Mixture) else (model,)


def _rows(model: Model) -> slice:
    """Return which of weight, mu, kappa and lam are the model's parameters."""
    return slice(not isinstance(model, Mixture), 1 + len(_components(model)[0].parameters))


def _likeliest(model: Model, sample: Sample) -> Array:
    """Return the maximum-likelihood fit as a state, which has no set if there is no fit."""
    state = np.zeros((4, 1, len(_components(model))))
    try:
        values = numerics.best_fit(model, sample).values
    except FitFailed:
        return state[:, :0]
    state[0] = 1
    state[_rows(model), 0] = np.reshape(values, (state.shape[2], -1)).T
    return state


def _converged(draws: Draws) -> bool:
    r_hat, ess = draws.diagnostics
    return bool(np.nanmax(r_hat) < _HIGHEST_R_HAT and np.nanmin(ess) >= _LEAST_ESS)


def _fit_of(model: Model, sample: Sample, draws: Draws, estimate: Array) -> Fit:
    heaviest_first = np.argsort(-estimate[0], kind="stable")

    def by_parameter(array: Array) -> Array:
        """From shape (4, ..., components) to (..., parameters)."""
        arranged = np.moveaxis(array[_rows(model)][..., heaviest_first], 0, -1)
        return arranged.reshape(*array.shape[1:-1], -1)

    angles = np.array([each.angle for each in model.parameters])

    def wrapped(values: Array) -> Any:
        return np.where(angles, values % math.tau, values)

    posterior = by_parameter(draws.values)
    tail = (1 - sample.settings.confidence) / 2
    low, q1, median, q3, high = wrapped(
        np.quantile(posterior, [tail, 0.25, 0.5, 0.75, 1 - tail], axis=(0, 1))
    )
    r_hat, ess = map(by_parameter, draws.diagnostics)
    summary = {
        "mean": (wrapped(posterior.mean(axis=(0, 1))), "Posterior mean"),
        "sd": (posterior.std(axis=(0, 1), ddof=1), "Posterior standard deviation"),
        "q1": (q1, "Lower posterior quartile"),
        "median": (median, "Posterior median"),
        "q3": (q3, "Upper posterior quartile"),
        "r_hat": (r_hat, "Rank-normalised split R-hat"),
        "ess": (ess, "Effective draws: the lesser of bulk and tail"),
    }
    names = [each.name for each in model.parameters]
    converged = _converged(draws)
    return Fit(
        model,
        wrapped(by_parameter(estimate)),
        sample,
        "ok" if converged else "failed",
        _INDEPENDENCE if converged else _unconverged(names, r_hat, ess),
        intervals=dict(zip(names, zip(low.tolist(), high.tolist(), strict=True), strict=True)),
        posterior=posterior,
        details={
            f"posterior_{name}": Quantity(values, "", text, dims=("parameter",))
            for name, (values, text) in summary.items()
        },
    )


def _unconverged(names: list[str], r_hat: Array, ess: Array) -> str:
    return (
        f"the chains did not converge: {names[r_hat.argmax()]} has R-hat {r_hat.max():.3f} and "
        f"{names[ess.argmin()]} has {ess.min():.0f} effective draws, where under {_HIGHEST_R_HAT} "
        f"and at least {_LEAST_ESS} are needed; raise draws or max_thinning, "
        "or use fewer components"
    )
