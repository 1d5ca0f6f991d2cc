"""The normalized deviation and the error in power density by sector."""

import math

import numpy as np
import pytest
from scipy import special, stats

import windbench
from windbench_plugins.criteria.joint import NormalizedDeviation, SectorPowerDensityError

UNIFORM = "independent(speed=weibull(shape=2,scale=8),direction=von_mises(mu=0,kappa=0))"


@pytest.fixture(scope="module")
def pairs():
    rng = np.random.default_rng(0)
    return 7.5 * rng.weibull(2, 5000), np.degrees(rng.vonmises(4, 0.3, 5000)) % 360


def test_the_deviation_follows_its_definition(pairs):
    fit = windbench.fit(pairs, UNIFORM, qc=False)
    edges = np.arange(math.ceil(pairs[0].max()) + 1)
    counts = np.histogram2d(pairs[0], (pairs[1] + 15) % 360, (edges, np.arange(0, 361, 30)))[0]
    p = np.outer(np.diff(stats.weibull_min(2, scale=8).cdf(edges)), np.full(12, 1 / 12))
    deviation = (counts - 5000 * p) / np.sqrt(5000 * p * (1 - p))

    criterion = NormalizedDeviation()
    kept = {name: each.value for name, each in criterion.details(fit, fit.sample).items()}
    assert criterion.score(fit, fit.sample) == pytest.approx(
        np.sqrt(np.mean(deviation[5000 * p >= 5] ** 2))
    )
    assert kept["deviation_map"] == pytest.approx(deviation, abs=1e-5)
    assert [kept[f"deviation_{name}"] for name in ("minimum", "median", "maximum")] == (
        pytest.approx(np.quantile(deviation, [0, 0.5, 1]))
    )


@pytest.mark.parametrize("sectors", [12, 16])
def test_the_true_model_deviates_by_one_on_rounded_data_too(sectors):
    truth = windbench.distribution("abe_ley", shape=2, scale=7, mu=4, kappa=0.6, lam=0.3)
    speed, direction = truth.rvs(100_000, 0).T
    knots = np.round(speed * 3600 / 1852)
    data = np.where(knots < 3, 0, knots) * 1852 / 3600, np.round(np.degrees(direction), -1) % 360
    row = windbench.compare(data, "abe_ley", qc=False, sectors=sectors).iloc[0]
    assert row["normalized_deviation"] == pytest.approx(1, abs=0.12)
    assert row["sector_pde"] < 2


def test_too_few_rows_have_no_deviation(pairs):
    fit = windbench.fit((pairs[0][:40], pairs[1][:40]), UNIFORM, qc=False)
    with pytest.raises(windbench.NotApplicable, match="bin_width"):
        NormalizedDeviation().score(fit, fit.sample)


def test_sector_errors_do_not_cancel(pairs):
    fit = windbench.fit(pairs, UNIFORM, qc=False)
    sector = ((pairs[1] + 15) % 360 // 30).astype(int)
    observed = np.bincount(sector, pairs[0] ** 3) / 5000
    fitted = 8**3 * special.gamma(2.5) / 12
    assert SectorPowerDensityError().score(fit, fit.sample) == pytest.approx(
        100 * np.abs(fitted - observed).sum() / observed.sum()
    )


def test_an_infinite_power_density_is_infinitely_wrong(pairs):
    fit = windbench.fit(pairs, "independent(log_logistic(shape=2.5))", qc=False)
    assert SectorPowerDensityError().score(fit, fit.sample) == math.inf
