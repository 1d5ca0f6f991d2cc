"""What the core works out for a joint model that gives only its log-density."""

import math

import numpy as np
import pytest
from scipy import stats

import windbench
from windbench import _registry

SPEED, DIRECTION = stats.weibull_min(1.7, scale=6), stats.vonmises(3, loc=0.5)


class Bare(windbench.Model):
    """A Weibull times a von Mises."""

    name = "bare"
    reference = "None"
    domains = ("joint",)
    parameters = (
        windbench.Parameter("scale", 0, math.inf),
        windbench.Parameter("mu", angle=True),
    )

    def logpdf(self, speed, direction, scale, mu):
        x = speed / scale
        weibull = np.log(1.7 / scale) + 0.7 * np.log(x) - x**1.7
        return weibull + 3 * np.cos(direction - mu) - np.log(math.tau * np.i0(3))


JOINT = windbench.Distribution(Bare(), (6, 0.5))


def test_marginals_and_conditionals():
    speeds, angles = np.array([0.2, 5, 20]), np.array([0.1, 3, 6])
    for speed in JOINT.marginal("speed"), JOINT.conditional(direction=2):
        assert speed.cdf(speeds) == pytest.approx(SPEED.cdf(speeds), rel=1e-6)
    for direction in JOINT.marginal("direction"), JOINT.conditional(speed=4):
        assert direction.pdf(angles) == pytest.approx(DIRECTION.pdf(angles), rel=1e-6)
    assert JOINT.moment(3) == pytest.approx(SPEED.moment(3))
    assert JOINT.median() == pytest.approx(SPEED.median())


def test_the_cdf_counts_from_north():
    expected = SPEED.cdf(7) * (DIRECTION.cdf(2) - DIRECTION.cdf(0))
    found = JOINT.cdf([7, 0, 7, np.inf, np.nan], [2, 2, 0, math.tau, 1])
    assert found == pytest.approx([expected, 0, 0, 1, np.nan], abs=1e-6, nan_ok=True)


def test_a_cell_across_north():
    expected = (SPEED.cdf(5) - SPEED.cdf(4)) * (DIRECTION.cdf(0.3) - DIRECTION.cdf(-0.3))
    assert JOINT.probability(4, 5, -0.3, 0.3) == pytest.approx(expected)


def test_draws():
    speed, direction = JOINT.rvs(20_000, 0).T
    assert stats.kstest(speed, SPEED.cdf).pvalue > 0.01
    assert stats.kstest(direction, lambda x: DIRECTION.cdf(x) - DIRECTION.cdf(0)).pvalue > 0.01


def test_there_is_no_conditional_without_density():
    with pytest.raises(windbench.InputError, match="no density at speed -1"):
        JOINT.conditional(speed=-1)


def test_it_is_fitted_and_scored_like_a_built_in():
    speed, direction = JOINT.rvs(2000, 0).T
    same = "independent(weibull(shape=1.7),von_mises(kappa=3))"
    with _registry.restoring():
        windbench.register(Bare)
        table = windbench.compare((speed, np.degrees(direction)), ["bare", same], qc=False)
    for column in ("aic", "pde", "yield_error", "sector_pde", "normalized_deviation"):
        assert table[column][0] == pytest.approx(table[column][1], abs=0.01)
