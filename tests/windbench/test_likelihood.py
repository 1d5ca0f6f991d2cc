"""The rules on calms and rounding, against likelihoods written out with scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import windbench

KNOT = 1852 / 3600
TRUTH = stats.weibull_min(2.1, scale=6.0)


@pytest.fixture(scope="module")
def speeds():
    return TRUTH.rvs(20_000, random_state=1)


@pytest.fixture(scope="module")
def airport(speeds):
    knots = np.round(speeds / KNOT)
    return np.where(knots < 3, 0, knots) * KNOT


def twin(fit):
    return stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])


def test_exact_data_gets_the_sum_of_log_densities_at_its_maximum(speeds):
    fit = windbench.fit(speeds, "weibull")
    shape, _, scale = stats.weibull_min.fit(speeds, floc=0)
    assert fit.status == "ok"
    assert fit.loglik == pytest.approx(twin(fit).logpdf(speeds).sum(), abs=1e-6)
    assert fit.loglik >= stats.weibull_min.logpdf(speeds, shape, scale=scale).sum() - 1e-3


def test_zeros_move_no_parameter_and_stay_out_of_n(speeds):
    plain = windbench.fit(speeds, "weibull")
    with_calms = windbench.fit(np.append(speeds, np.zeros(500)), "weibull")
    assert with_calms.params == pytest.approx(plain.params, rel=1e-12)
    assert (with_calms.sample.n, with_calms.sample.n_calm) == (20_000, 500)


def test_calms_enter_mean_speed_and_power_density(speeds):
    row = windbench.compare(np.append(speeds, np.zeros(5000)), ["weibull"]).iloc[0]
    bare = stats.weibull_min(row.params["shape"], scale=row.params["scale"])
    assert row.mean_speed == pytest.approx(0.8 * bare.mean())
    assert row.power_density == pytest.approx(0.8 * 0.6125 * bare.moment(3))
    assert row.observed_mean_speed == pytest.approx(0.8 * speeds.mean())


def test_a_calm_threshold_truncates_the_density(speeds):
    fit = windbench.fit(speeds, "weibull", calm_threshold=2.0)
    above = speeds[speeds > 2]
    assert fit.loglik == pytest.approx((twin(fit).logpdf(above) - twin(fit).logsf(2)).sum())
    assert fit.params == pytest.approx({"shape": 2.1, "scale": 6.0}, rel=0.02)


def test_censored_calms_each_add_the_probability_under_the_limit(speeds):
    fit = windbench.fit(speeds, "weibull", calm_threshold=2.0, calms="censored")
    calms = np.count_nonzero(speeds <= 2)
    expected = twin(fit).logpdf(speeds[speeds > 2]).sum() + calms * twin(fit).logcdf(2)
    assert fit.loglik == pytest.approx(expected)
    assert fit.sample.n == len(speeds)


def test_exact_zeros_cannot_be_censored(speeds):
    fit = windbench.fit(np.append(speeds, 0), "weibull", calms="censored")
    assert fit.status == "skipped"
    assert "calm_threshold" in fit.message


def test_whole_knots_are_intervals_above_the_lowest_reported_one(airport):
    moving = airport[airport > 0]
    values, counts = np.unique(moving, return_counts=True)

    def loglik(shape, scale):
        family = stats.weibull_min(shape, scale=scale)
        shares = family.cdf(values + KNOT / 2) - family.cdf(values - KNOT / 2)
        return counts @ np.log(shares / KNOT / family.sf(2.5 * KNOT))

    fit = windbench.fit(airport, "weibull")
    best = optimize.minimize(lambda x: -loglik(*x), [2, 5], method="Nelder-Mead")
    assert fit.sample.resolution == pytest.approx(KNOT)
    assert fit.sample.calm_limit == pytest.approx(2.5 * KNOT)
    assert fit.loglik == pytest.approx(loglik(*fit.values))
    assert fit.loglik >= -best.fun - 1e-3


def test_the_choice_of_likelihood_can_be_forced(airport, speeds):
    point = windbench.fit(airport, "weibull", likelihood="point")
    assert point.loglik == pytest.approx(twin(point).logpdf(airport[airport > 0]).sum())
    tenths = np.maximum(speeds.round(1), 0.1)
    assert not windbench.fit(tenths, "weibull").sample.rounded
    assert windbench.fit(tenths, "weibull", likelihood="interval").sample.rounded


def test_directions_in_ten_degree_steps_are_arcs_and_360_is_north():
    degrees = np.round(np.degrees(stats.vonmises.rvs(3, 0.2, size=5000, random_state=2)), -1) % 360
    fit = windbench.fit(np.where(degrees == 0, 360, degrees), "von_mises")
    family, half = stats.vonmises(fit.params["kappa"], fit.params["mu"]), np.radians(5)
    arcs = family.cdf(np.radians(degrees) + half) - family.cdf(np.radians(degrees) - half)
    assert fit.loglik == pytest.approx(np.log(arcs / (2 * half)).sum())


@given(
    step=st.sampled_from([1.0, 0.5, 0.1, KNOT, 0.44704, 1 / 3.6]),
    decimals=st.sampled_from([2, 3, 6]),
    seed=st.integers(0, 1000),
)
def test_the_step_is_found_through_the_printed_precision(step, decimals, seed):
    drawn = TRUTH.rvs(3000, random_state=seed)
    recorded = (np.round(drawn / step) * step).round(decimals)
    assert windbench.fit(recorded, "rayleigh").sample.resolution == pytest.approx(step, rel=2e-3)


@pytest.mark.parametrize("step", [1, 2, 5, 10, 11.25, 22.5, 45])
@pytest.mark.parametrize("decimals", [0, 2])
def test_the_step_of_directions_is_found(step, decimals):
    drawn = np.degrees(stats.vonmises.rvs(1, 4, size=3000, random_state=3))
    recorded = (np.round(drawn / step) * step % 360).round(decimals)
    found = windbench.fit(recorded, "von_mises").sample.resolution
    assert np.degrees(found) == pytest.approx(step)


def test_a_few_values_off_the_grid_do_not_hide_it(airport):
    stray = np.append(airport, np.linspace(3.01, 9.02, 100))
    assert windbench.fit(stray, "rayleigh").sample.resolution == pytest.approx(KNOT)


@pytest.mark.parametrize(
    ("data", "reason"),
    [([5.0] * 50, "constant"), ([0.0] * 50, "calms"), ([1.2, 3.4, 5.1], "too little data")],
)
def test_data_that_cannot_be_fitted_is_skipped_with_the_reason(data, reason):
    fit = windbench.fit(data, "weibull")
    assert (fit.status, fit.params) == ("skipped", {})
    assert reason in fit.message
