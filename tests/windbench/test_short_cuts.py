"""Long records take quicker ways, which must give what numpy and scipy do."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import windbench
from windbench import SampleBatch, energy, numerics, testing
from windbench._data.recovery import recovery_by_month
from windbench._data.sampling.binning import _inner_edges
from windbench._data.sampling.distinct import MISSING, factorize
from windbench._data.sampling.resolution import detect_speed_step
from windbench._data.site import Series, Site
from windbench_plugins.speed.weibull import Weibull


def weibull_speeds(size):
    return 8 * np.random.default_rng(size).weibull(2, size)


@pytest.mark.parametrize("scale", [0.01, 1, 4])
def test_a_long_rows_moments_and_yield_count_calms_cut_in_and_cut_out(scale):
    knots, power = [3.0, 3.0001, 8.5, 12.0, 25.0], [20.0, 30.0, 1100.0, 2000.0, 1900.0]
    on_knots = np.repeat(knots, 3) if scale >= 1 else []
    speeds = np.concatenate([scale * weibull_speeds(5000), on_knots, np.zeros(40)])
    batch = SampleBatch([testing.sample(speeds, qc=False, max_speed=200, units="m/s")])
    expected = 8.76 * np.interp(speeds, knots, power, left=0, right=0).mean()
    found = energy.annual_yield(batch, energy.PowerCurve(knots, power))
    assert found == pytest.approx([expected], rel=1e-10)
    for order in (1, 2, 3, 0.5):
        assert batch.moment(order) == pytest.approx([np.mean(speeds**order)], rel=1e-10)


@pytest.mark.parametrize("odd", [[], [np.nan] * 3, [5.0 + 1e-9], [5.0 + 1e-9, np.nan] * 9, [-1.0]])
@pytest.mark.parametrize("jitter", [0, 1e-7])
def test_a_long_column_is_coded_by_its_distinct_values(odd, jitter):
    speeds = weibull_speeds(30_000).round(2) + jitter * (np.arange(30_000) % 2)
    column = np.concatenate([[5.0, 0.0], odd, speeds, odd, [5.0]])
    values, codes, counts = factorize(column, of_speeds=True)
    valid = ~np.isnan(column)
    expected = np.unique(column[valid], return_inverse=True, return_counts=True)
    for own, peer in zip((values, codes[valid], counts), expected, strict=True):
        np.testing.assert_array_equal(own, peer)
    assert (codes[~valid] == MISSING).all()


@pytest.mark.parametrize("unit", [1.0, 1852 / 3600, 0.44704, 1 / 3.6])
@pytest.mark.parametrize("step", [0.001, 0.0001])
def test_a_fine_step_is_found_though_no_speed_repeats(unit, step):
    speeds = np.unique(np.rint(weibull_speeds(700) / (step * unit))) * step * unit
    assert detect_speed_step(speeds).step == pytest.approx(step * unit)


def test_speeds_in_single_precision_have_no_step():
    assert detect_speed_step(weibull_speeds(700).astype(np.float32).astype(float)).step == 0


class BadlyStarted(Weibull):
    def starts(self, sample):
        return [(900.0, 1e-3)]

    def logpdf(self, v, shape, scale):
        # Flat around the start, so that a search from there alone goes nowhere.
        return np.where(shape > 50, -40.0, super().logpdf(v, shape, scale))


@pytest.mark.parametrize("model", [Weibull(), BadlyStarted()])
def test_a_model_with_one_optimum_reaches_scipys_alone_and_in_a_batch(model):
    speeds = 6 * np.random.default_rng(1).weibull(2.6, 2000)
    shape, _, scale = stats.weibull_min.fit(speeds, floc=0)
    alone = numerics.best_fit(model, testing.sample(speeds))
    together = numerics.best_fits(model, [testing.sample(speeds), testing.sample(speeds)])
    for fit in (alone, *together):
        assert fit.status == "ok" and fit.values == pytest.approx([shape, scale], rel=1e-4)


def test_each_point_of_a_grid_keeps_all_its_times_and_its_own_place():
    speeds = weibull_speeds(3 * 1000).reshape(1000, 3).astype(np.float32)
    coords = {
        "time": pd.date_range("2021-01-01", periods=1000, freq="h"),
        "elevation": ("station", np.float32([0, 1000.1, np.nan])),
    }
    data = xr.DataArray(speeds, coords, ("time", "station"), "wind_speed", {"units": "m s-1"})
    out = windbench.fit_grid(data, "weibull", qc=False)
    assert out.observed_mean_speed.values == pytest.approx(speeds.mean(axis=0, dtype=float))
    at_height = energy.air_density(elevation=1000.1)
    assert out.air_density.values == pytest.approx([1.225, at_height, 1.225], rel=1e-4)


def test_a_term_too_few_is_refused_and_not_summed():
    sample = testing.sample(np.append(weibull_speeds(500), 0.0))
    assert sample.sum_by_block(np.ones(501)).sum() == 501
    with pytest.raises(IndexError):
        sample.sum_by_block(np.ones(500))


def test_a_grids_repeated_times_count_once():
    speeds, times = weibull_speeds(600), pd.date_range("2021-01-01", periods=500, freq="h")
    coords = {"time": times.append(times[:100])}
    data = xr.DataArray(speeds, coords, "time", "wind_speed", {"units": "m s-1"})
    out = windbench.fit_grid(data.expand_dims(point=2), "weibull", qc=False)
    assert out.observed_mean_speed.values == pytest.approx([speeds[:500].mean()] * 2)
    assert out.n_dropped.values.tolist() == [100, 100]


def test_each_series_of_a_site_has_its_own_recovery():
    times, speeds = pd.date_range("2021-04-01", periods=720, freq="h"), weibull_speeds(720)
    gappy = np.where(np.arange(720) < 180, np.nan, speeds)
    site = Site(
        "mast", (Series("whole", speeds), Series("gappy", gappy)), time=times.values.astype("M8[s]")
    )
    found = [recovery_by_month(site, series)[1].tolist() for series in site.series]
    assert found == [[1.0], [0.75]]


@pytest.mark.parametrize("theta", [1.0, np.linspace(-7, 7, 1440).reshape(4, -1)])
def test_the_predictive_density_is_the_mean_of_scipys_over_the_draws(theta):
    rng = np.random.default_rng(0)
    draws = rng.uniform([0, 0.5], [6, 9], (2, 35, 2))
    sample = testing.sample(rng.uniform(0, 6, 50), "direction")
    fit = windbench.Fit(windbench.get_model("von_mises"), draws[0, 0], sample, posterior=draws)
    each = [stats.vonmises.pdf(theta, kappa, mu) for mu, kappa in draws.reshape(-1, 2)]
    assert windbench.Predictive(fit).pdf(theta) == pytest.approx(np.mean(each, axis=0), rel=1e-10)


def test_the_edges_of_the_searchs_bins_are_exactly_even():
    # Rough edges move values between bins, and a mixture's scores by a relative 1e-4.
    low, high = 0.215, 29.0
    edges = np.append(low, _inner_edges("speed", np.array([[low]]), np.array([[high]])))
    positions = 48 * edges / (high - low) + 5 * np.log(edges)
    assert len(edges) == 73 and np.diff(positions) == pytest.approx(1, rel=1e-9)
