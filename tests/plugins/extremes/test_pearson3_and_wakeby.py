import numpy as np
import pytest
from scipy import stats

import windbench

LEVELS = np.array([1e-4, 0.01, 0.3, 0.7, 0.98, 1 - 1e-6])
WAKEBYS = [
    {"loc": 15, "alpha": 25, "beta": 4.5, "gamma": 7, "delta": -0.3},
    {"loc": 15, "alpha": 200, "beta": 30, "gamma": 1.5, "delta": 0.25},
    {"loc": 15, "alpha": -2, "beta": 3, "gamma": 4, "delta": 0.1},
]


def wakeby_quantile(q, loc, alpha, beta, gamma, delta):
    return loc + alpha / beta * (1 - (1 - q) ** beta) - gamma / delta * (1 - (1 - q) ** -delta)


@pytest.mark.parametrize("skew", [-1.5, -0.005, 0, 0.005, 0.02, 0.7, 1.9])
def test_pearson3_agrees_with_scipy(skew):
    ours = windbench.distribution("pearson3", loc=25, scale=4, skew=skew)
    theirs = stats.pearson3(skew, 25, 4)
    x = theirs.ppf(LEVELS[:-1])
    assert ours.ppf(LEVELS[:-1]) == pytest.approx(x, rel=1e-5)
    assert ours.cdf(x) == pytest.approx(LEVELS[:-1], abs=2e-7)
    assert ours.logpdf(x) == pytest.approx(theirs.logpdf(x), abs=1e-7)


@pytest.mark.parametrize("params", WAKEBYS)
def test_wakeby_density_inverts_its_quantiles(params):
    ours, step = windbench.distribution("wakeby", **params), 1e-4 * np.minimum(LEVELS, 1 - LEVELS)
    x = wakeby_quantile(LEVELS, **params)
    rise = wakeby_quantile(LEVELS + step, **params) - wakeby_quantile(LEVELS - step, **params)
    assert ours.ppf(LEVELS) == pytest.approx(x)
    assert ours.cdf(x) == pytest.approx(LEVELS, rel=1e-9)
    assert ours.pdf(x) == pytest.approx(2 * step / rise, rel=1e-4)


@pytest.mark.parametrize("params", WAKEBYS)
def test_wakeby_comes_back_from_its_lmoments(params):
    loc, alpha, beta, gamma, delta = params.values()

    def higher(size, shape):
        """The generalized Pareto's ℓ₂ to ℓ₅ (Hosking and Wallis 1997, A.11)."""
        steps = [(r - 2 - shape) / (r + shape) for r in (3, 4, 5)]
        return size / ((1 + shape) * (2 + shape)) * np.cumprod([1, *steps])

    l2, *rest = higher(alpha, beta) + higher(gamma, -delta)
    l1 = loc + alpha / (1 + beta) + gamma / (1 - delta)
    values, messages = windbench.get_model("wakeby").from_lmoments(
        np.array([[l1, l2, *(rest / l2)]])
    )
    assert values[0] == pytest.approx(list(params.values()))
    assert messages == [""]


def test_wakeby_refuses_a_quantile_function_that_falls():
    with pytest.raises(windbench.InputError, match=r"alpha \+ gamma > 0"):
        windbench.distribution("wakeby", loc=0, alpha=-5, beta=2, gamma=1, delta=0.1)


@pytest.mark.parametrize(("model", "parameters"), [("wakeby", 5), ("generalized_pareto", 3)])
def test_a_loc_on_the_lowest_value_is_never_ok_and_still_counts(model, parameters):
    maxima = wakeby_quantile(np.random.default_rng(1).random(60), **WAKEBYS[0])
    fit = windbench.fit(maxima, model, domain="extremes", return_intervals=False)
    assert (fit.status, fit.params["loc"]) == ("boundary", maxima.min())
    assert fit.model.n_parameters == parameters
