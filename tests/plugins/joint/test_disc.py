"""The general Möbius class: its radius, its pole, and new members."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import windbench
from windbench import _registry
from windbench_plugins.joint.disc import MobiusModel

KNOT = 1852 / 3600


def beta3(**values):
    usual = {"radius": 30, "a": 0.1, "mu": 4, "gamma": 10, "beta": 0.7}
    return windbench.distribution("beta3_mobius", **usual | values)


def draws(size, seed=0, **values):
    speed, direction = beta3(**values).rvs(size, seed).T
    return speed, np.degrees(direction)


def distance_to_the_nearest_pair(fit):
    speed, direction = fit.sample.coordinates
    centre = fit.model.radius * fit.params["a"] * np.exp(1j * fit.params["mu"])
    return np.abs(speed * np.exp(1j * direction) - centre).min()


def test_the_radius_is_by_default_a_quarter_above_the_largest_speed():
    speed, degrees = draws(200)
    fit = windbench.fit((speed, degrees), "mobius", qc=False)
    assert fit.distribution.support() == (0, pytest.approx(1.25 * speed.max()))


@pytest.mark.parametrize("spec", ["mobius(radius=21.5)", "kummer_mobius(radius=9,components=2)"])
def test_a_radius_that_the_data_reaches_is_refused(spec):
    speed, degrees = draws(200)
    fit = windbench.fit((np.append(speed[1:], 21.5), degrees), spec, qc=False)
    assert fit.status == "failed"
    assert "largest speed, 21.5 m/s" in fit.message


def test_a_distribution_needs_its_radius():
    with pytest.raises(windbench.InputError, match=r"mobius\(radius=40\)"):
        windbench.distribution("mobius", a=0.1, mu=1, gamma=5).pdf(3, 1)


def test_the_cartesian_density_is_that_of_the_paper():
    a, mu, gamma, x, y = 0.22, 1.59, 12.14, 0.1, -0.2
    joint = windbench.distribution("mobius", radius=35, a=a, mu=mu, gamma=gamma)
    d = 1 - 2 * a * (x * math.cos(mu) + y * math.sin(mu)) + a * a * (x * x + y * y)
    on_unit_disc = gamma * ((1 - a * a) / d) ** (gamma + 1) * (1 - x * x - y * y) ** (gamma - 1)
    found = joint.model.cartesian_logpdf(np.array([35 * x, 36]), 35 * y, *joint.values)
    assert np.exp(found) == pytest.approx([on_unit_disc / math.pi / 35**2, 0])


@pytest.mark.parametrize("beta", [0.2, 0.6])
def test_the_pole_is_finite_and_keeps_its_mass(beta):
    joint = beta3(a=0, beta=beta)
    assert math.isfinite(beta3(beta=beta).logpdf(3, 4))
    near = integrate.quad(lambda v: math.tau * joint.pdf(v, 0), 0, 0.1, points=[0.01])[0]
    w = (0.1 / 30) ** 2
    assert near == pytest.approx(stats.beta(beta, 10).cdf(2 * w / (1 + w)), rel=1e-4)


def test_a_cell_gains_nothing_from_where_the_pole_lies_in_it():
    edges = np.arange(0, 30.1, 0.5)[:, None], np.radians(np.arange(0, 361, 10))
    for a in np.linspace(0.1, 0.1166, 7):
        joint = beta3(a=a, mu=math.radians(235), beta=0.6)
        cells = joint.probability(edges[0][:-1], edges[0][1:], edges[1][:-1], edges[1][1:])
        assert cells.sum() == pytest.approx(1, abs=5e-5)


def test_a_heap_on_the_rim_counts_in_the_moments():
    joint = windbench.distribution("mobius", radius=10, a=0, mu=0, gamma=0.05)
    assert joint.moment(2) == pytest.approx(100 / 1.05, rel=5e-3)


@pytest.mark.parametrize("likelihood", ["interval", "point"])
def test_rounded_data_gives_the_true_pole(likelihood):
    speed, degrees = draws(8000)
    pairs = np.round(speed / KNOT) * KNOT, np.round(degrees, -1) % 360
    fit = windbench.fit(pairs, "beta3_mobius(radius=30)", qc=False, likelihood=likelihood)
    assert fit.status == "ok"
    assert fit.params["beta"] == pytest.approx(0.7, abs=0.03)
    assert distance_to_the_nearest_pair(fit) > 0.05


@pytest.mark.parametrize("seed", range(4))
def test_a_few_rows_do_not_draw_the_pole(seed):
    fit = windbench.fit(draws(40, seed, beta=0.6), "beta3_mobius(radius=30)", qc=False)
    assert distance_to_the_nearest_pair(fit) > 0.02


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("spec", ["beta3_mobius", "kummer_mobius"])
def test_a_repeated_pair_is_named_and_gets_no_pole(spec, rounded):
    speed, degrees = draws(2000, beta=0.9)
    speed[:400], degrees[:400] = 6 * KNOT, 230
    if rounded:
        speed, degrees = np.round(speed / KNOT) * KNOT, np.round(degrees, -1) % 360
    fit = windbench.fit((speed, degrees), spec, qc=False)
    assert (fit.status, fit.params["beta"]) == ("boundary", 1)
    assert "3.087 m/s from 230°" in fit.message


def test_kummer_never_scores_under_mobius():
    speed, direction = (
        windbench.distribution("mobius", radius=30, a=0.2, mu=1, gamma=9).rvs(300, 3).T
    )
    table = windbench.compare(
        (speed, np.degrees(direction)), ["mobius", "kummer_mobius"], criteria="loglik", qc=False
    )
    assert list(table["model"]) == ["kummer_mobius", "mobius"]


def test_the_airport(corpus):
    models = ["beta3_mobius", "kummer_mobius", "semiparametric_mobius", "sector_weibull"]
    table = windbench.compare(corpus / "formats/iem_asos_jfk.txt", models).set_index("model")
    assert np.isfinite(table["loglik"]).all()
    assert table.loc["beta3_mobius", "params"]["beta"] > 1
    assert table.loc["sector_weibull", "rank"] == 1


class OnlyAGenerator(MobiusModel):
    """The beta type III generator, with none of its closed forms."""

    name = "only_a_generator"
    parameters = (
        *MobiusModel.parameters,
        windbench.Parameter("gamma", 0, math.inf),
        windbench.Parameter("beta", 0, math.inf),
    )

    def log_generator(self, w, gamma, beta):
        return (beta - 1) * np.log(w) + (gamma - 1) * np.log1p(-w) - (gamma + beta) * np.log1p(w)


def test_a_new_member_needs_only_its_generator():
    with _registry.restoring():
        windbench.register(OnlyAGenerator)
        for beta in (0.3, 4):
            known = beta3(beta=beta)
            new = windbench.distribution("only_a_generator(radius=30)", **known.params)
            assert new.logpdf([2, 20], [1, 4]) == pytest.approx(known.logpdf([2, 20], [1, 4]))
            assert (
                stats.ks_2samp(new.rvs(20_000, 0)[:, 0], known.rvs(20_000, 1)[:, 0]).pvalue > 0.01
            )
        table = windbench.compare(draws(2000, beta=1.4), ["only_a_generator", "beta3_mobius"])
    assert np.ptp(table["loglik"]) < 0.01
