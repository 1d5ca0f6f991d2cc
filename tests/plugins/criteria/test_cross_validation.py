import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windbench
from windbench import _registry

SPEED = "Speed 80m [m/s]"


def rayleigh_held_out(speeds, fold_of):
    """The Rayleigh's likeliest scale is the root mean square."""
    return sum(
        stats.weibull_min.logpdf(held, 2, 0, np.sqrt(np.mean(speeds.drop(held.index) ** 2))).sum()
        for _, held in speeds.groupby(fold_of)
    )


@pytest.mark.parametrize("folds", [3, 10, "year"])
def test_the_score_is_that_of_fits_without_each_fold(make_mast, folds):
    speeds = make_mast(rows=1096, step="D")[SPEED]
    speeds *= 1 + (speeds.index.year - 2020) / 3
    fold_of = speeds.index.year if folds == "year" else np.arange(len(speeds)) // 7 % folds
    spec = f"cv(folds={folds})"
    row = windbench.compare(speeds, "rayleigh", criteria=spec, qc=False).iloc[0]
    assert row[spec] == pytest.approx(rayleigh_held_out(speeds, fold_of), abs=1e-3)
    assert row[spec] < row.loglik


def test_calms_stay_out_of_the_score(make_mast):
    speeds = make_mast()[SPEED]
    speeds.iloc[5::9] = 0
    fold_of = (np.arange(len(speeds)) // 56 % 10)[speeds > 0]
    row = windbench.compare(speeds, "rayleigh", criteria="cv", qc=False).iloc[0]
    assert row.cv == pytest.approx(rayleigh_held_out(speeds[speeds > 0], fold_of), abs=1e-3)


def test_nothing_of_a_held_out_block_reaches_its_fit(make_mast):
    speeds, seen = make_mast()[SPEED], []
    speeds.iloc[3] = 40.0

    class Watchful(type(windbench.get_model("rayleigh"))):
        """Notes what it is shown."""

        name = "watchful"

        def prepare(self, sample):
            start = windbench.numerics.warm_start(self, sample)
            seen.append((40 in sample.values, sample.largest_speed == 40, start))
            return self

    with _registry.restoring():
        windbench.register(Watchful)
        windbench.compare(speeds, "watchful", criteria="cv(folds=3)", qc=False)
    knows, blind = (True, True, None), (False, False, None)
    assert seen == [knows, blind, knows, knows]


def test_it_exposes_a_smoother_that_follows_the_noise():
    rng = np.random.default_rng(0)
    # Each day stays near one speed, so rows left out one by one would favour a narrow kernel.
    speeds = np.repeat(8 * rng.weibull(2, 150) + 0.2, 24) + rng.normal(0, 0.02, 3600)
    speeds = pd.Series(speeds, pd.date_range("2020", periods=3600, freq="h"))
    ranking = windbench.compare(speeds, ["weibull", "kernel"], criteria="cv", qc=False)
    assert ranking.model.tolist() == ["weibull", "kernel"]
    assert ranking.loglik[1] > ranking.loglik[0]


def test_it_ranks_across_estimators_with_ties_and_wins(make_mast):
    ranking = windbench.compare(
        make_mast()[SPEED], ["weibull", "lognormal"], ["mle", "moments"], "cv", bootstrap=20
    )
    assert ranking["rank"].tolist() == [1, 2, 3, 4]
    assert ranking.tied_with_best[ranking.model == "lognormal"].tolist() == [False, False]
    assert ranking.win_share[ranking.model == "weibull"].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("rows", "timed", "spec", "cause"),
    [
        (160, True, "cv", "too few blocks of time (3,"),
        (2000, True, "cv(folds=year)", "one year"),
        (2000, False, "cv(folds=year)", "no times"),
    ],
)
def test_it_says_why_it_has_no_score(make_mast, rows, timed, spec, cause):
    speeds = make_mast(rows=rows)[SPEED]
    row = windbench.compare(speeds if timed else speeds.to_numpy(), "weibull", criteria=spec).iloc[
        0
    ]
    assert row.status == "ok"
    assert np.isnan(row[spec])
    assert cause in row.message


@pytest.mark.parametrize("folds", ["1", "month", "2.5"])
def test_bad_folds_are_refused(folds):
    with pytest.raises(windbench.InputError, match="folds"):
        windbench.compare([1.0, 2.0], "weibull", criteria=f"cv(folds={folds})")
