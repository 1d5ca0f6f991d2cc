"""The semi-parametric Möbius model, and its kernel estimate."""

import math

import numpy as np
import pytest
from scipy import stats

import windbench
from windbench_plugins.joint._smoother import Smoother

KNOT = 1852 / 3600
TRUTH = {"radius": 30, "a": 0.2, "mu": 1.6, "gamma": 8, "beta": 2}


def draws(size, seed=0, **changes):
    speed, direction = windbench.distribution("beta3_mobius", **TRUTH | changes).rvs(size, seed).T
    return speed, np.degrees(direction)


def fitted(pairs, options="", **settings):
    return windbench.fit(pairs, f"semiparametric_mobius(radius=30,{options})", qc=False, **settings)


def distance_from_the_true_generator(fit, beta=2):
    """Return ∫|ĝ − g|."""
    w = np.linspace(0, 1, 4001)[1:-1]
    true = stats.beta(beta, 8).pdf(2 * w / (1 + w)) * 2 / (1 + w) ** 2
    return np.trapezoid(np.abs(np.exp(fit.model.log_generator(w)) - true), w)


@pytest.mark.parametrize("size", [10_000, 60_000])
def test_the_profile_recovers_the_centre_and_the_generator(size):
    fit = fitted(draws(size))
    assert fit.params == pytest.approx({"a": 0.2, "mu": 1.6}, abs=0.5 / math.sqrt(size), rel=0.015)
    assert distance_from_the_true_generator(fit) < 0.06


@pytest.mark.parametrize("calms", ["mass", "censored"])
def test_rounding_and_calms_leave_no_mark_on_the_generator(calms):
    speed, degrees = draws(20_000)
    knots = np.round(speed / KNOT)
    fit = fitted((np.where(knots < 5, 0, knots * KNOT), np.round(degrees, -1) % 360), calms=calms)
    assert fit.params == pytest.approx({"a": 0.2, "mu": 1.6}, rel=0.02)
    assert distance_from_the_true_generator(fit) < 0.06


def test_the_fixed_generator_is_a_reflected_kernel_estimate_of_r_squared():
    speed, degrees = draws(1000)
    fit = fitted((speed, degrees), "generator=fixed,bandwidth=0.02")
    w, squares = np.array([0, 0.01, 0.1, 0.3]), (speed / 30) ** 2
    kernels = stats.norm(np.concatenate([squares, -squares, 2 - squares]), 0.02).pdf(w[:, None])
    assert np.exp(fit.model.log_generator(w)) == pytest.approx(kernels.sum(axis=1) / 1000, rel=3e-3)


def test_the_fixed_generator_serves_near_the_middle_and_loses_to_the_profile_away_from_it():
    near = fitted(draws(10_000, a=0.04), "generator=fixed")
    assert near.params == pytest.approx({"a": 0.04, "mu": 1.6}, rel=0.15)
    assert distance_from_the_true_generator(near) < 0.08
    pairs = draws(2000)
    assert fitted(pairs).loglik > fitted(pairs, "generator=fixed").loglik + 50


def test_the_effective_number_of_parameters_is_the_trace_of_the_smoother():
    speed, degrees = draws(400)
    fit = fitted((speed, degrees), "generator=fixed,bandwidth=0.02")
    w = (speed / 30) ** 2
    kernel = sum(stats.norm(image, 0.02).pdf(w[:, None]) for image in (w, -w, 2 - w))
    trace = np.sum(np.diag(kernel) / kernel.sum(axis=1))
    assert fit.model.n_parameters == pytest.approx(2 + trace - 1, rel=1e-3)
    assert fitted((speed, degrees), "count=papers").model.n_parameters == 2


def test_new_rows_in_a_gap_of_the_tail_stay_possible():
    fit = fitted(draws(300))
    assert np.isfinite(fit.distribution.logpdf(np.linspace(0.1, 29.9, 300), 4.7)).all()


def test_both_bandwidths_come_near_the_best_one_for_a_normal():
    w = np.random.default_rng(0).normal(0.5, 0.05, 20_000)
    smoother, ones = Smoother(1.0), np.ones(len(w))
    best = (4 / 3) ** 0.2 * 0.05 * len(w) ** -0.2
    assert smoother.plug_in(smoother.masses(w, ones)) == pytest.approx(best, rel=0.05)
    assert smoother.cross_validated(w, ones, 1e-3) == pytest.approx(best, rel=0.4)
