"""The distance, binned and energy criteria, against their definitions."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import windbench

KNOT = 1852 / 3600
MODEL, TWIN = "weibull(shape=2,scale=7)", stats.weibull_min(2, scale=7)


def scores(data, model=MODEL, criteria=None, **settings):
    return windbench.compare(data, model, criteria=criteria, qc=False, **settings).iloc[0]


def draws(size):
    return np.sort(np.random.default_rng(size).gamma(3.5, 1.8, size))


@pytest.mark.parametrize("size", [40, 3000])
def test_the_distances_on_exact_values(size):
    speeds = draws(size)
    found, fitted = scores(speeds), TWIN.cdf(speeds)
    positions = (np.arange(size) + 0.5) / size
    assert found["ks"] == pytest.approx(stats.kstest(speeds, TWIN.cdf).statistic)
    assert found["cvm"] == pytest.approx(stats.cramervonmises(speeds, TWIN.cdf).statistic)
    logs = TWIN.logcdf(speeds) + TWIN.logsf(speeds[::-1])
    assert found["ad"] == pytest.approx(-size - 2 * positions @ logs)
    many = TWIN.ppf((np.arange(400_000) + 0.5) / 400_000)
    assert found["wasserstein"] == pytest.approx(stats.wasserstein_distance(speeds, many), rel=1e-3)
    assert 1 - found["pp_r2"] == pytest.approx(np.mean((fitted - positions) ** 2) / positions.var())
    assert 1 - found["qq_r2"] == pytest.approx(
        np.mean((TWIN.ppf(positions) - speeds) ** 2) / speeds.var(), rel=1e-3
    )


def test_ties_count_as_often_as_they_occur():
    speeds = np.repeat(draws(200), np.random.default_rng(0).integers(1, 6, 200))
    found = scores(speeds)
    assert found["ks"] == pytest.approx(stats.kstest(speeds, TWIN.cdf).statistic)
    assert found["cvm"] == pytest.approx(stats.cramervonmises(speeds, TWIN.cdf).statistic)


@pytest.mark.parametrize(
    ("step", "least", "calms"),
    [(KNOT, 3, "mass"), (KNOT, 3, "censored"), (1.0, 1, "mass"), (0.1, 1, "mass")],
)
def test_rounding_and_calms_are_no_misfit(step, least, calms):
    steps = np.round(TWIN.ppf((np.arange(50_000) + 0.5) / 50_000) / step)
    found = scores(np.where(steps < least, 0, steps) * step, calms=calms)
    assert found["ks"] < 2e-4
    assert found["wasserstein"] < 1e-3
    assert max(found["cvm"], found["ad"], found["chi2"]) < 0.2
    assert min(found["r2"], found["pp_r2"], found["qq_r2"]) > 0.9998


def test_the_distances_on_intervals_are_the_integrals():
    speeds = np.round(draws(400) / 2) * 2 + 2
    edges = np.arange(1.0, speeds.max() + 2, 2)
    knots = np.concatenate([[0], TWIN.cdf(edges), [1]])
    observed = np.concatenate([[0], [np.mean(speeds < each) for each in edges], [1]])

    def integral(weight):
        def integrand(u):
            return 400 * (np.interp(u, knots, observed) - u) ** 2 * weight(u)

        return integrate.quad(integrand, 0, 1, points=knots[1:-1], limit=200)[0]

    found = scores(speeds)
    assert found["ks"] == pytest.approx(np.abs(observed - knots).max())
    assert found["cvm"] == pytest.approx(integral(lambda u: 1))
    assert found["ad"] == pytest.approx(integral(lambda u: 1 / (u * (1 - u))), rel=1e-3)


def test_the_binned_criteria():
    speeds = draws(3000)
    edges = np.arange(math.ceil(speeds.max()) + 1)
    observed = np.histogram(speeds, edges, density=True)[0]
    shape, scale = windbench.fit(speeds, "weibull", qc=False).values
    errors = observed - np.diff(stats.weibull_min.cdf(edges, shape, scale=scale))
    found = scores(speeds, "weibull")
    assert found["rmse"] == pytest.approx(math.sqrt(np.mean(errors**2)))
    assert found["r2"] == pytest.approx(1 - np.mean(errors**2) / observed.var())
    assert found["chi"] == pytest.approx(np.sum(errors**2) / (len(errors) - 2))


def test_pearsons_statistic_joins_thin_bins_and_keeps_the_tail():
    rng = np.random.default_rng(0)
    counts = [2, 6, 20, 9, 3, 2, 1]
    speeds = np.concatenate([4 * (at + rng.random(count)) for at, count in enumerate(counts)])
    expected = 43 * np.diff(TWIN.cdf([0, 8, 12, 16, np.inf]))
    assert scores(speeds, bin_width=4)["chi2"] == pytest.approx(
        stats.chisquare([8, 20, 9, 6], expected).statistic
    )


def test_the_binned_criteria_by_sector():
    angles = np.random.default_rng(0).vonmises(1, 0.8, 4000)
    edges = np.radians(np.arange(-15, 346, 30))
    counts = np.histogram((angles - edges[0]) % math.tau + edges[0], edges)[0]
    shares = np.diff(stats.vonmises(1, 1.2).cdf(edges))
    found = scores(np.degrees(angles) % 360, "von_mises(mu=1.2,kappa=1)")
    assert found["chi2"] == pytest.approx(stats.chisquare(counts, 4000 * shares).statistic)
    errors = (counts / 4000 - shares) / math.radians(30)
    assert found["rmse"] == pytest.approx(math.sqrt(np.mean(errors**2)))


def test_the_errors_in_mean_and_power_density_count_the_calms():
    speeds = np.append(draws(900), np.zeros(100))
    found = scores(speeds)
    assert found["mean_error"] == pytest.approx(100 * abs(0.9 * TWIN.mean() / speeds.mean() - 1))
    assert found["pde"] == pytest.approx(100 * abs(0.9 * TWIN.moment(3) / np.mean(speeds**3) - 1))


def test_a_heavy_tail_has_an_infinite_error_in_power_density_and_a_finite_one_in_yield():
    found = scores(draws(500), "log_logistic(shape=2.7)")
    assert found["pde"] == math.inf
    assert found["yield_error"] < 50


def test_the_published_information_criteria(published):
    table = published["information_criteria"]
    for row in table["rows"]:
        speeds = np.resize(draws(100), row["n"])
        model = {3: "generalized_gamma", 4: "max_entropy"}[row["p"]]
        found = scores(speeds, model, ["aic", "aicc", "bic", "hqc"])
        shift = 2 * (found["loglik"] - row["loglik"])
        for name in ("aic", "bic", "hqc"):
            assert found[name] + shift == pytest.approx(row[name], abs=table["atol"])
        correction = 2 * row["p"] * (row["p"] + 1) / (row["n"] - row["p"] - 1)
        assert found["aicc"] - found["aic"] == pytest.approx(correction, abs=1e-8)


def test_the_suite_arik2019_runs_the_papers_protocol():
    speed = windbench.run("arik2019")["speed"]
    assert {"all", "DJF", "2016"} <= set(speed["period"].values)
    assert len(set(speed["model"].values)) == 5
    six = speed["score"].sel(criterion=["r2", "ks", "rmse", "chi", "aic", "pde"])
    # The turbine's clock puts its last hour in 2016, which is too little for a slice.
    assert (np.isfinite(six).all(["fit", "criterion"]) == (speed["n"] > 6)).all()
