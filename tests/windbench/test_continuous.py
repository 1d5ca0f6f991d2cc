"""Speeds that seldom repeat take a short cut, which must lead to the same samples and scores."""

import gc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

import windbench
from windbench._base.settings import Settings
from windbench._data.sampling.building import Selection
from windbench._data.sampling.continuous import continuous_samples
from windbench._data.site import Series
from windbench._domains.speed import domain

SPEEDS = st.sampled_from([np.nan, 0.0, 0.2137, 0.5, 3.14159, 7.7183]) | st.floats(0.01, 30)


@given(st.lists(st.tuples(SPEEDS, st.integers(0, 3)), max_size=60), st.sampled_from([0.0, 0.5]))
@example([(2.5, 0), (12.5, 0), (12.5, 1), (12.5, 1), (12.5, 2)], 0.0)  # Neighbours share a value.
def test_each_slice_has_the_values_counts_calms_and_order_that_numpy_finds(rows, limit):
    speeds, classes = np.array([(9.87654, 0), *rows]).T
    slices = [None, *(np.flatnonzero(classes == number) for number in range(5))]
    times = np.datetime64("2020-01-01", "s") + np.arange(len(speeds)) * np.timedelta64(1, "h")
    settings = Settings(calm_threshold=limit, likelihood="point")
    selections = [*map(Selection, slices)]
    samples = continuous_samples(Series("v", speeds), selections, times, settings, domain._BLANK)
    for chosen, sample in zip(slices, samples, strict=True):
        own, when = (column if chosen is None else column[chosen] for column in (speeds, times))
        values, counts = np.unique(own[own > limit], return_counts=True)
        calms, valid = own[own <= limit], ~np.isnan(own)
        assert (sample.values.tolist(), sample.counts.tolist()) == ([*values], [*counts])
        assert (sample.total, sample.n_calm) == (counts.sum(), len(calms))
        assert sample.calm_speed == pytest.approx(calms.mean() if len(calms) else 0)
        assert sample.largest_speed == np.nanmax(speeds)
        in_order = np.append(sample.values, -1)[sample._rows.codes]
        assert in_order.tolist() == np.where(own > limit, own, -1)[valid].tolist()
        assert sample._rows.times.tolist() == when[valid].tolist()


@pytest.fixture(scope="module")
def reanalysis():
    rng = np.random.default_rng(3)
    speeds = (8 * rng.weibull(2, 4000)).astype(np.float32)
    speeds[100:110], speeds[2000:2003] = np.nan, speeds[7]
    times = pd.date_range("2020-01-01", periods=len(speeds), freq="3h", name="time")
    return pd.DataFrame({"speed": speeds, "direction": rng.uniform(0, 360, len(speeds))}, times)


@pytest.mark.parametrize("more", [{}, {"calm_threshold": 0.5, "calms": "censored"}])
def test_scores_ties_and_errors_are_those_of_the_long_way(reanalysis, monkeypatch, more):
    def compared():
        return windbench.compare(
            reanalysis, ["weibull", "gamma"], ["mle", "wasp"], ["aic"], by="sector", **more
        ).select_dtypes("number")

    taken = []
    short_cut = domain.continuous_samples
    monkeypatch.setattr(
        domain, "continuous_samples", lambda *given: taken.append(short_cut(*given)) or taken[-1]
    )
    short = compared()
    monkeypatch.setattr(domain, "continuous_samples", lambda *given: None)
    assert all(taken) and short["gap_se"].gt(0).any()
    pd.testing.assert_frame_equal(short, compared(), rtol=1e-5)


def test_the_likelihood_of_each_block_is_scipys(reanalysis):
    grid = windbench.SampleBatch([windbench.fit(reanalysis.speed, "gamma").sample] * 2)
    fit = windbench.numerics.best_fits(windbench.get_model("weibull"), grid)[1]
    speeds = reanalysis.speed.dropna().astype(float)
    terms = pd.Series(stats.weibull_min.logpdf(speeds, fit.values[0], 0, fit.values[1]))
    days = fit.sample.settings.block_days
    blocks = ((speeds.index - speeds.index[0]) // pd.Timedelta(days=days)).to_numpy()
    assert vars(fit)["block_loglik"] == pytest.approx(terms.groupby(blocks).sum().to_numpy())


def test_a_grid_leaves_the_garbage_collector_as_it_was(reanalysis):
    before = gc.get_threshold()
    points = xr.DataArray(reanalysis.speed, name="speed").expand_dims(point=2)
    assert (windbench.fit_grid(points, "weibull").status == "ok").all()
    assert gc.get_threshold() == before
