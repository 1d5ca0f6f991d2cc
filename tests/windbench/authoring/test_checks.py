"""Each mistake is caught, and by the check that names it."""

import math

import numpy as np
import pytest
from hypothesis import given
from scipy import special

import windbench
from windbench import Parameter, testing


class Sound(windbench.Model):
    """Rayleigh."""

    name, reference = "sound", "None"
    parameters = (Parameter("scale", 0, math.inf),)

    def logpdf(self, v, scale):
        return np.log(2 * v / scale**2) - (v / scale) ** 2


class OffByPi(Sound):
    def logpdf(self, v, scale):
        return super().logpdf(v, scale) - math.log(math.pi)


class OffByOnePercent(Sound):
    def logpdf(self, v, scale):
        return super().logpdf(v, scale) + math.log(1.01)


class OtherCdf(Sound):
    def cdf(self, v, scale):
        return -np.expm1(-((v / (1.05 * scale)) ** 2))


class BiasedSampler(Sound):
    def rvs(self, size, rng, scale):
        return 1.05 * scale * rng.weibull(2, size)


class WrongGradient(Sound):
    def gradient(self, v, scale):
        return [2 * v**2 / scale**3 - 1 / scale]


class NanInTheTail(Sound):
    def logpdf(self, v, scale):
        growth = np.exp((v / scale) ** 2)
        return np.log(2 * v / scale**2 * growth / growth**2)


class NotPeriodic(windbench.Model):
    """A normal density that is cut at north."""

    name, reference, domains = "not_periodic", "None", ("direction",)
    parameters = (Parameter("sigma", 1, 3),)

    def logpdf(self, theta, sigma):
        mass = special.ndtr((math.tau - 2) / sigma) - special.ndtr(-2 / sigma)
        return -(((theta - 2) / sigma) ** 2) / 2 - np.log(sigma * math.sqrt(math.tau) * mass)


def failures(plugin):
    found = {}
    for check in testing.checks(plugin, examples=4):
        try:
            check()
        except testing.CheckFailed as failure:
            found[check.name] = failure
        except windbench.NotApplicable:
            pass
    return found


def test_a_sound_model_passes():
    assert not failures(Sound)


@pytest.mark.parametrize(
    ("model", "check"),
    [
        (OffByPi, "normalisation"),
        (OffByOnePercent, "normalisation"),
        (OtherCdf, "cdf"),
        (BiasedSampler, "sampler"),
        (WrongGradient, "gradient"),
        (NotPeriodic, "periodicity"),
        (NanInTheTail, "tails"),
    ],
)
def test_a_broken_model_is_caught(model, check):
    found = failures(type(model.__name__, (model,), {"name": "broken", "__doc__": "Broken."}))
    assert found[check].params and found[check].expected != found[check].found
    assert check == "normalisation" or "normalisation" not in found


def test_an_estimator_and_a_criterion_that_are_wrong_are_caught():
    class Doubled(windbench.Estimator):
        """Twice the scale."""

        name, reference, domains = "doubled", "None", ("speed",)

        def fit(self, model, sample):
            values = windbench.numerics.best_fit(model, sample).values
            return windbench.Fit(model, [2 * each for each in values], sample)

    class UpsideDown(windbench.Criterion):
        """Lower is not better."""

        name, reference = "upside_down", "None"

        def score(self, fit, sample):
            return fit.loglik

    assert "recovery" in failures(Doubled)
    assert "orientation" in failures(UpsideDown)


@given(values=testing.parameter_values(Parameter("share", 0, 1, closed="neither")))
def test_strategies_keep_to_the_bounds(values):
    assert 0 < values < 1
