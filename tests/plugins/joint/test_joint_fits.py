"""Maximum likelihood for the parametric joint models."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import windbench
from windbench.numerics import log_likelihood

KNOT = 1852 / 3600
TRUTHS = {
    "mobius(radius=30)": {"a": 0.2, "mu": 6.1, "gamma": 12},
    "beta3_mobius(radius=30)": {"a": 0.15, "mu": 1.6, "gamma": 7.5, "beta": 0.85},
    "kummer_mobius(radius=30)": {"a": 0.3, "mu": 4, "gamma": 1.5, "beta": 2, "lam": 6},
    "abe_ley": {"shape": 2.2, "scale": 7, "mu": 4.5, "kappa": 0.9, "lam": -0.5},
    "uv_normal": {"mean_u": 3, "mean_v": -2, "sd_u": 4, "sd_v": 3, "rho": 0.5},
    "sector_weibull(sectors=2)": {
        "weight_1": 0.3,
        "shape_1": 1.6,
        "scale_1": 5,
        "weight_2": 0.7,
        "shape_2": 2.5,
        "scale_2": 9,
    },
    "independent(gamma)": {
        "speed_shape": 3,
        "speed_scale": 2,
        "direction_mu": 2,
        "direction_kappa": 1.5,
    },
    "johnson_wehrly": {
        "speed_shape": 2,
        "speed_scale": 8,
        "direction_mu": 4,
        "direction_kappa": 1,
        "link_mu": 2,
        "link_kappa": 1.2,
    },
    "mobius(radius=30,components=2)": {
        "weight_1": 0.65,
        "a_1": 0.25,
        "mu_1": 4,
        "gamma_1": 30,
        "weight_2": 0.35,
        "a_2": 0.2,
        "mu_2": 1,
        "gamma_2": 60,
    },
}


def draws(spec, size, seed=0):
    speed, direction = windbench.distribution(spec, **TRUTHS[spec]).rvs(size, seed).T
    return speed, np.degrees(direction)


def as_reported(speed, degrees):
    """Whole knots and steps of 10°, with nothing under 3 knots."""
    knots = np.round(speed / KNOT)
    return np.where(knots < 3, 0.0, knots * KNOT), np.round(degrees, -1) % 360


def fitted(pairs, spec, **settings):
    return windbench.fit(pairs, spec, qc=False, **settings)


@pytest.mark.parametrize("spec", ["mobius", "beta3_mobius", "kummer_mobius", "abe_ley"])
def test_reference_optima_are_reached(spec, computed, demo_mast):
    spec += "(radius=40)" * (spec != "abe_ley")
    fit = fitted((demo_mast["Spd40mN"], demo_mast["Dir38mS"]), spec)
    assert fit.loglik == pytest.approx(computed["optima"]["joint"]["loglik"][spec], abs=0.05)
    assert fit.status == ("boundary" if spec.startswith("kummer") else "ok")


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("spec", TRUTHS)
def test_known_parameters_are_recovered(spec, rounded):
    pairs = draws(spec, 30_000)
    fit = fitted(as_reported(*pairs) if rounded else pairs, spec)
    assert (fit.status, fit.sample.rounded) == ("ok", rounded)
    assert fit.params == pytest.approx(TRUTHS[spec], rel=0.06, abs=0.02)
    # Twice the gain over the truth is chi-squared, if the fit is the optimum of a right likelihood.
    truth = np.array([TRUTHS[spec][name] for name in fit.params])
    gain = fit.loglik - log_likelihood(fit.model, fit.sample, truth)
    assert 0 <= 2 * gain < stats.chi2.isf(1e-4, fit.model.n_parameters)


def test_sector_weibull_equals_scipy_in_each_sector():
    speed, degrees = draws("abe_ley", 3000)
    fit = fitted((speed, degrees), "sector_weibull")
    sector = np.floor((degrees + 15) / 30) % 12 + 1
    for number in (1, 6, 9):
        shape, _, scale = stats.weibull_min.fit(speed[sector == number], floc=0)
        found = [fit.params[f"{name}_{number}"] for name in ("weight", "shape", "scale")]
        assert found == pytest.approx([np.mean(sector == number), shape, scale], rel=1e-3)
    assert fit.model.n_parameters == 35


@pytest.mark.parametrize("calms", ["mass", "censored"])
def test_sector_weibull_is_optimal_where_intervals_cross_its_edges(calms):
    fit = fitted(as_reported(*draws("abe_ley", 4000)), "sector_weibull(sectors=4)", calms=calms)

    def cost(logs):
        values = np.exp(logs)
        values[::3] /= values[::3].sum()
        return -log_likelihood(fit.model, fit.sample, values)

    polished = optimize.minimize(cost, np.log(fit.values), options={"maxiter": 20})
    assert -polished.fun == pytest.approx(fit.loglik, abs=0.01)


def test_sectors_without_wind_are_marked_and_the_rest_stand():
    speed, degrees = draws("abe_ley", 2000)
    degrees = np.append(170 + degrees[1:] / 10, 90)
    fit = fitted((speed, degrees), "sector_weibull")
    assert fit.status == "boundary"
    assert "sector 1, 2, 3, 4, 5, 6, 9, 10, 11, 12" in fit.message
    assert (fit.params["weight_1"], fit.params["weight_4"]) == pytest.approx((0, 1 / 2000))
    assert math.isfinite(fit.loglik)


def test_sectors_narrower_than_the_data_are_skipped():
    speed, degrees = draws("abe_ley", 2000)
    fit = fitted((speed, np.round(degrees / 45) * 45 % 360), "sector_weibull")
    assert fit.status == "skipped"
    assert "sectors=8" in fit.message


def test_the_independent_product_adds_the_two_likelihoods():
    speed, degrees = draws("abe_ley", 2000)
    joint = fitted((speed, degrees), "independent(gamma,von_mises(components=2))")
    parts = fitted(speed, "gamma"), fitted(degrees, "von_mises(components=2)")
    assert joint.loglik == pytest.approx(sum(each.loglik for each in parts), abs=1e-3)
    assert joint.model.n_parameters == 7
    assert fitted((speed, degrees), "johnson_wehrly(gamma)").loglik > (
        fitted((speed, degrees), "independent(gamma)").loglik
    )


@pytest.mark.parametrize(
    ("spec", "name", "value"),
    [
        ("independent(speed_shape=3)", "speed_shape", 3),
        ("johnson_wehrly(speed=weibull(shape=3))", "speed_shape", 3),
        ("sector_weibull(sectors=3,shape_2=3)", "shape_2", 3),
        ("beta3_mobius(mu=1)", "mu", 1),
        ("semiparametric_mobius(a=0.1)", "a", 0.1),
    ],
)
def test_fixed_parameters_stay(spec, name, value):
    assert fitted(draws("abe_ley", 500), spec).params[name] == value


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("independent(speed=von_mises)", "speed must be a model of speed"),
        ("johnson_wehrly(link=weibull)", "link must be a model of direction"),
        ("johnson_wehrly(sign=2)", "sign"),
        ("sector_weibull(sectors=1)", "from 2 to 72"),
        ("mobius(radius=-3)", "positive speed"),
        ("semiparametric_mobius(generator=other)", "'profile' or 'fixed'"),
        ("semiparametric_mobius(bandwidth=0)", "above 0"),
    ],
)
def test_wrong_options_are_refused(spec, cause):
    with pytest.raises(windbench.InputError, match=cause):
        windbench.get_model(spec)
