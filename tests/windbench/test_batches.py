"""A row of a batch gets what it would get alone."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import windbench
from windbench import FitBatch, SampleBatch, energy, numerics
from windbench._inference.estimation import estimate_batch
from windbench._registry import get_criterion
from windbench._run.scoring import Scores
from windbench_plugins.criteria.likelihood import Akaike
from windbench_plugins.estimators.mle import MaximumLikelihood

RNG = np.random.default_rng(4)
KNOT = 1852 / 3600


def sample_of(speeds, **settings):
    return windbench.fit(speeds, "rayleigh", **settings).sample


def airport(size, lowest_knots):
    """Whole knots, of which those under a limit are reported as calm."""
    knots = np.rint(5 * RNG.weibull(2, size) / KNOT)
    return np.where(knots < lowest_knots, 0, knots) * KNOT


@pytest.fixture(scope="module")
def samples():
    """Short and long, exact and rounded, with calms as a mass, censored or absent."""
    return [
        sample_of(8 * RNG.weibull(2.2, 20_000)),
        sample_of(6 * RNG.weibull(1.6, 40), air_density=1.05),
        sample_of((7 * RNG.weibull(2, 3000)).round(1)),
        sample_of(airport(4000, 1)),
        sample_of(airport(4000, 5)),
        sample_of(airport(3000, 3), calms="censored"),
        sample_of(5 * RNG.weibull(2, 900), calm_threshold=1.5, calms="censored"),
        sample_of(5 * RNG.weibull(2, 900), calm_threshold=1.0),
    ]


def test_each_row_has_its_own_calm_limit():
    records = [airport(6000, 1), airport(6000, 6)]
    fits = numerics.best_fits(windbench.get_model("weibull"), [*map(sample_of, records)])
    for speeds, fit in zip(records, fits, strict=True):
        moving = speeds[speeds > 0]

        def cost(values, moving=moving):
            cdf = stats.weibull_min(values[0], scale=values[1]).cdf
            inside = cdf(moving + KNOT / 2) - cdf(moving - KNOT / 2)
            return -np.log(inside / (1 - cdf(moving.min() - KNOT / 2))).sum()

        peer = optimize.minimize(cost, [2, 5], method="Nelder-Mead").x
        assert fit.status == "ok" and fit.values == pytest.approx(peer, rel=1e-3)


@pytest.mark.parametrize("spec", ["weibull", "gamma", "exponentiated_weibull", "burr12", "gumbel"])
def test_a_batch_gives_the_fits_and_figures_of_single_rows(samples, spec):
    model = windbench.get_model(spec)
    together = numerics.best_fits(model, samples)
    if together is NotImplemented:
        together = [numerics.best_fit(model, sample) for sample in samples]
    alone = [numerics.best_fit(model, sample) for sample in samples]
    assert [fit.status for fit in together] == [fit.status for fit in alone]
    assert [fit.loglik for fit in together] == pytest.approx([f.loglik for f in alone], abs=1e-3)

    fits = FitBatch([windbench.Fit(model, fit.values, fit.sample) for fit in together])
    fresh = [windbench.Fit(model, fit.values, fit.sample) for fit in together]
    speeds = np.tile([0.2, 1.2, 3.0, 9.0, 30.0], (len(fresh), 1))
    for found, expected in [
        (fits.loglik, [fit.loglik for fit in fresh]),
        (fits.pdf(speeds), [fit.expected.pdf(speeds[0]) for fit in fresh]),
        (fits.cdf(speeds), [fit.expected.cdf(speeds[0]) for fit in fresh]),
        (fits.moment(3), [fit.expected.moment(3) for fit in fresh]),
        (energy.annual_yield(fits), [energy.annual_yield(fit) for fit in fresh]),
    ]:
        assert found == pytest.approx(np.array(expected), rel=1e-7, abs=1e-12)
    for batched, single in zip(fits, fresh, strict=True):
        assert batched.block_loglik == pytest.approx(single.block_loglik)
    for criterion in map(get_criterion, ["aic", "aicc", "ks", "pde", "mean_error", "yield_error"]):
        expected = [criterion.score(fit, fit.sample) for fit in fresh]
        assert criterion.score_batch(fits) == pytest.approx(expected, rel=1e-7, abs=1e-5)


def test_the_ks_distance_of_a_batch_is_scipys():
    records = [8 * RNG.weibull(2, size) for size in (15, 700, 30_000)]
    fits = FitBatch([windbench.fit(speeds, "gamma") for speeds in records])
    peers = [
        stats.kstest(speeds, stats.gamma(fit.values[0], scale=fit.values[1]).cdf).statistic
        for speeds, fit in zip(records, fits, strict=True)
    ]
    assert get_criterion("ks").score_batch(fits) == pytest.approx(peers, rel=1e-9)


def test_short_rows_are_padded_with_no_weight():
    batch = SampleBatch(
        [
            windbench.Sample("speed", [1, 2, 1], None, points=[2.0, 5.0, 9.0]),
            windbench.Sample("speed", [3], {"calms": "censored"}, 1, 0.5, points=[4.0]),
        ]
    )
    assert batch.values.tolist() == [[2, 5, 9], [4, 4, 4]]
    assert batch.counts.tolist() == [[1, 2, 1], [3, 0, 0]]
    assert batch.n.tolist() == [4, 4] and batch.moment(1).tolist() == [21 / 4, 3]


def test_an_author_builds_a_sample_by_hand():
    speeds, counts = [2.0, 5.0, 6.5, 9.0], [1, 4, 3, 2]
    sample = windbench.Sample("speed", counts, None, points=speeds)
    shape, _, scale = stats.weibull_min.fit(np.repeat(speeds, counts), floc=0)
    fit = numerics.best_fit(windbench.get_model("weibull"), sample)
    assert fit.values == pytest.approx([shape, scale], rel=1e-4)
    with pytest.raises(windbench.InputError, match="points="):
        windbench.Sample("speed", counts, None)


def test_a_subclass_that_replaces_the_single_form_loses_the_inherited_batch_form(samples):
    class Stretched(MaximumLikelihood):
        def fit(self, model, sample):
            shape, scale = super().fit(model, sample).values
            return windbench.Fit(model, (shape, 2 * scale), sample)

    weibull, rows = windbench.get_model("weibull"), samples[1:3]
    fits = estimate_batch(weibull, Stretched(), SampleBatch(rows))
    doubled = [2 * numerics.best_fit(weibull, row).values[1] for row in rows]
    assert [fit.values[1] for fit in fits] == pytest.approx(doubled)

    class Constant(Akaike):
        def score(self, fit, sample):
            return 7.0

    plan = SimpleNamespace(criteria=[Constant()], foreign_criteria=[True], rank_by=())
    assert Scores(FitBatch(fits), plan).values.tolist() == [[7.0], [7.0]]


def test_a_density_that_changes_its_argument_gets_a_copy_of_shared_speeds(samples):
    class Careless(windbench.Model):
        name, reference, broadcasts = "careless", "None", True
        parameters = (windbench.Parameter("scale", 0, np.inf),)

        def logpdf(self, v, scale):
            v *= -1
            return v / scale - np.log(scale)

    model, speeds = Careless(), np.array([[1.0, 2.0], [3.0, 4.0]])
    fits = FitBatch([windbench.Fit(model, [5.0], sample) for sample in samples[:2]])
    assert fits.pdf(speeds) == pytest.approx(stats.expon.pdf([[1, 2], [3, 4]], scale=5))
    assert speeds.tolist() == [[1, 2], [3, 4]]
