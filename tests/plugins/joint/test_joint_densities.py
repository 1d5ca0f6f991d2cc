"""Every joint model is a density, and its draws, marginals and cells agree with it."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbench
from windbench.numerics import gauss_panels

SPECS = [
    "mobius(radius=30)",
    "beta3_mobius(radius=30)",
    "kummer_mobius(radius=30)",
    "abe_ley",
    "uv_normal",
    "sector_weibull(sectors=4)",
    "independent(gamma,von_mises(components=2))",
    "johnson_wehrly",
    "johnson_wehrly(speed=gumbel,sign=1)",
    "mixture(mobius(radius=30),abe_ley)",
    "semiparametric_mobius",
    "semiparametric_mobius(generator=fixed)",
]
SLOW_EDGES = np.concatenate([[0], np.geomspace(1e-6, 0.05, 9), np.arange(1, 80) / 16])
SPEED_EDGES = np.concatenate(
    [SLOW_EDGES, np.arange(5, 20, 0.25), np.arange(20, 80, 0.5), np.geomspace(80, 3000, 30)]
)
ANGLE_EDGES = np.linspace(0, math.tau, 73)
SPEEDS, SPEED_WEIGHTS = (each.ravel() for each in gauss_panels(SPEED_EDGES, 4))


@cache
def smoothed(spec):
    truth = windbench.distribution("beta3_mobius", radius=30, a=0.2, mu=2, gamma=8, beta=1.5)
    speed, direction = truth.rvs(600, 1).T
    return windbench.fit((speed, np.degrees(direction)), spec, qc=False).model


@st.composite
def distributions(draw, spec):
    model = smoothed(spec) if spec.startswith("semi") else windbench.get_model(spec)
    values = np.array([draw(st.floats(*each.usual_range)) for each in model.parameters])
    for label in {each.share_of for each in model.parameters} - {None}:
        shares = np.array([each.share_of == label for each in model.parameters])
        values[shares] /= values[shares].sum()
    return windbench.Distribution(model, values)


@pytest.mark.parametrize("spec", SPECS)
@settings(max_examples=4)
@given(data=st.data())
def test_everything_agrees_with_the_density(spec, data):
    joint = data.draw(distributions(spec))
    # A sharp link on a sharp direction makes a ridge about a degree wide.
    rule = gauss_panels(ANGLE_EDGES, 12 if "wehrly" in spec else 3)
    turns, turn_weights = (each.ravel() for each in rule)
    masses = joint.pdf(SPEEDS[:, None], turns) * np.outer(SPEED_WEIGHTS, turn_weights)
    assert masses.sum() == pytest.approx(1, abs=1e-3)

    for axis, nodes, weights, summed in (
        ("speed", SPEEDS, SPEED_WEIGHTS, masses.sum(axis=1)),
        ("direction", turns, turn_weights, masses.sum(axis=0)),
    ):
        marginal = joint.marginal(axis).pdf(nodes) * weights
        assert np.cumsum(marginal) == pytest.approx(np.cumsum(summed), abs=1e-3)
    assert joint.mean() == pytest.approx(SPEEDS @ masses.sum(axis=1), rel=2e-3)

    speeds, angles = np.array([0, 1, 2, 4, 6, 9, 13, 20, 39.5]), ANGLE_EDGES[::6]
    cells = np.histogram2d(
        *(each.ravel() for each in np.meshgrid(SPEEDS, turns, indexing="ij")),
        bins=(speeds, angles),
        weights=masses.ravel(),
    )[0]
    given_cells = joint.probability(speeds[:-1, None], speeds[1:, None], angles[:-1], angles[1:])
    assert given_cells == pytest.approx(cells, abs=1e-3)

    counts = np.histogram2d(*joint.rvs(20_000, 5).T, bins=(speeds, angles))[0]
    expected = 20_000 * cells
    filled = expected > 10
    pearson = np.sum((counts - expected)[filled] ** 2 / expected[filled])
    assert stats.chi2.sf(pearson, filled.sum()) > 1e-5


def test_densities_equal_the_reference(computed):
    rows = [row for row in computed["densities"]["rows"] if len(row["at"]) == 2]
    assert len(rows) == 6
    for row in rows:
        found = windbench.distribution(row["model"], **row["params"]).logpdf(*row["at"])
        assert found == pytest.approx(row["logpdf"], abs=computed["densities"]["atol"])


@given(a=st.floats(0, 0.9), mu=st.floats(0, 6.28), gamma=st.floats(0.5, 60))
def test_kummer_contains_mobius(a, mu, gamma):
    shared = {"radius": 35, "a": a, "mu": mu, "gamma": gamma}
    at = np.array([0.3, 8, 25, 34])[:, None], np.array([0.1, 2, 5])
    kummer = windbench.distribution("kummer_mobius", beta=1, lam=1e-12, **shared)
    assert kummer.logpdf(*at) == pytest.approx(
        windbench.distribution("mobius", **shared).logpdf(*at), abs=1e-9
    )


def test_abe_ley_has_a_weibull_in_each_direction():
    joint = windbench.distribution("abe_ley", shape=2.2, scale=7, mu=1, kappa=0.8, lam=0.4)
    scale = 7 * (1 - math.tanh(0.8) * math.cos(2.5 - 1)) ** (-1 / 2.2)
    speeds = np.array([1.0, 6, 15])
    assert joint.conditional(direction=2.5).cdf(speeds) == pytest.approx(
        stats.weibull_min(2.2, scale=scale).cdf(speeds), abs=1e-8
    )


def test_abe_ley_has_a_von_mises_at_each_speed():
    joint = windbench.distribution("abe_ley", shape=2, scale=7, mu=1, kappa=0.8, lam=0)
    angles = np.array([0.0, 1, 4])
    assert joint.conditional(speed=14).pdf(angles) == pytest.approx(
        stats.vonmises(4 * math.tanh(0.8), loc=1).pdf(angles)
    )


def test_uv_normal_takes_the_direction_from_which_the_wind_comes():
    joint = windbench.distribution("uv_normal", mean_u=5, mean_v=0, sd_u=2, sd_v=2, rho=0)
    assert math.degrees(joint.marginal("direction").mean()) == pytest.approx(270)
    assert joint.moment(3) == pytest.approx(stats.rice(2.5, scale=2).moment(3))


def test_johnson_wehrly_follows_its_definition_on_long_arrays_too():
    joint = windbench.distribution(
        "johnson_wehrly",
        speed_shape=2,
        speed_scale=8,
        direction_mu=4,
        direction_kappa=9,
        link_mu=1,
        link_kappa=2,
    )
    v, theta = np.linspace(0.1, 25, 3000), np.linspace(0, 6.28, 3000)
    speed, direction = stats.weibull_min(2, scale=8), stats.vonmises(9, loc=4)
    angle = math.tau * (speed.cdf(v) - direction.cdf(theta) + direction.cdf(0))
    expected = math.tau * stats.vonmises(2, loc=1).pdf(angle) * speed.pdf(v) * direction.pdf(theta)
    assert joint.pdf(v, theta) == pytest.approx(expected, rel=1e-7)
