import itertools
import math

import numpy as np
import pytest
from scipy import stats

import windbench
from windbench import _registry
from windbench.numerics import lmoments

EVEN = (np.arange(20_000) + 0.5) / 20_000


def fit(data, model, **settings):
    return windbench.fit(data, model, "lmoments", return_intervals=False, **settings)


def test_sample_lmoments_are_means_over_all_subsets_also_with_ties():
    data = np.array([21.0, 22, 22, 22, 25, 26, 26, 30, 31, 38, 24])
    weights = [[1], [-1 / 2, 1 / 2], [1 / 3, -2 / 3, 1 / 3], [-1 / 4, 3 / 4, -3 / 4, 1 / 4]]
    l1, l2, l3, l4 = (
        np.mean(list(itertools.combinations(np.sort(data), len(each))), axis=0) @ each
        for each in weights
    )
    found = lmoments.of_samples([fit(data, "gumbel").sample])[0]
    assert found == pytest.approx([l1, l2, l3 / l2, l4 / l2])


def test_lmoments_of_quantiles():
    euler, ln2 = np.euler_gamma, math.log(2)
    gumbel = [euler, ln2, math.log(9 / 8) / ln2, 16 - 10 * math.log2(3)]
    assert lmoments.of_quantiles(stats.gumbel_r.ppf) == pytest.approx(gumbel, rel=1e-9)
    heavy = lmoments.of_quantiles(stats.genpareto(0.5).ppf, 3)
    assert heavy == pytest.approx([2, 4 / 3, 0.6], rel=1e-6)
    assert np.isnan(lmoments.of_quantiles(stats.cauchy.ppf)).all()


@pytest.mark.parametrize(
    ("model", "domain", "params"),
    [
        ("kappa", "extremes", {"loc": 25, "scale": 3, "k": 0.15, "h": -0.4}),
        ("kappa(k=0.15)", "extremes", {"loc": 25, "scale": 3, "k": 0.15, "h": -0.4}),
        ("gev", "extremes", {"loc": 25, "scale": 3, "k": -0.1}),
        ("gev(k=0.1)", "extremes", {"loc": 25, "scale": 3, "k": 0.1}),
        ("gumbel", "extremes", {"loc": 25, "scale": 3}),
        ("generalized_pareto", "extremes", {"loc": 25, "scale": 3, "k": 0.2}),
        ("generalized_pareto(loc=25)", "extremes", {"loc": 25, "scale": 3, "k": 0.2}),
        ("generalized_logistic", "extremes", {"loc": 25, "scale": 2, "k": -0.15}),
        ("pearson3", "extremes", {"loc": 25, "scale": 3, "skew": -0.6}),
        ("wakeby", "speed", {"loc": 1, "alpha": 18, "beta": 5, "gamma": 5, "delta": -0.25}),
        ("weibull", "speed", {"shape": 2.3, "scale": 8}),
        ("weibull(shape=2)", "speed", {"shape": 2, "scale": 8}),
        ("rayleigh", "speed", {"scale": 8}),
        ("lognormal", "speed", {"mu": 1.5, "sigma": 0.4}),
    ],
)
def test_recovers_known_parameters(model, domain, params):
    data = windbench.distribution(model.split("(")[0], **params).ppf(EVEN)
    found = fit(data, model, domain=domain)
    assert found.status == "ok"
    assert found.params == pytest.approx(params, rel=0.01, abs=0.003)


@pytest.mark.parametrize(
    ("model", "params"),
    [("weibull", {"shape": 2, "scale": 6}), ("gev", {"loc": 4, "scale": 3, "k": 0.1})],
)
def test_calms_cut_the_model_too(model, params):
    data = windbench.distribution(model, **params).ppf(EVEN)
    found = fit(np.maximum(data, 0), model, domain="speed", calm_threshold=2)
    assert found.params == pytest.approx(params, rel=0.01)


def test_a_strangers_density_is_enough():
    class Frechet(windbench.Model):
        """The Fréchet distribution."""

        name = "frechet"
        reference = "Fréchet (1927)"
        domains = ("extremes",)
        parameters = (
            windbench.Parameter("shape", 0, math.inf),
            windbench.Parameter("scale", 0, math.inf),
        )

        def logpdf(self, v, shape, scale):
            log_ratio = np.log(v / scale)
            return np.log(shape / v) - shape * log_ratio - np.exp(-shape * log_ratio)

    with _registry.restoring():
        windbench.register(Frechet)
        found = fit(stats.invweibull(9, scale=22).ppf(EVEN), "frechet")
    assert found.params == pytest.approx({"shape": 9, "scale": 22}, rel=0.002)


def test_lmoments_out_of_reach_are_never_ok():
    # No Weibull has an L-skewness under −0.17, and these data have −1/3.
    data = 30 - stats.expon(scale=2).ppf(EVEN)
    found = fit(data, "weibull3")
    assert found.status == "boundary"
    assert "L-moments" in found.message


def test_too_many_parameters_are_skipped():
    found = fit(stats.weibull_min(2, scale=8).ppf(EVEN), "weibull(components=3)")
    assert found.status == "skipped"
