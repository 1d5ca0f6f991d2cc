"""Checks of a criterion."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from windbench._app.checks.check import CheckFailed, require, require_close
from windbench._app.checks.samples import sample_of, wind
from windbench._app.checks.trials import ROWS_ARE_PADDED, WEIGH_BY_COUNTS, Trial, require_untouched
from windbench._base.errors import FitFailed, NotApplicable
from windbench._inference.estimation import estimate
from windbench._inference.space import SearchSpace
from windbench._models.criterion import Criterion
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch

# In the coordinates of a search, where it is a third of a scale or 17° of an angle.
_WRONG_BY = 0.3


def _score(criterion: Criterion, fit: Fit) -> float:
    found = criterion.score(fit, fit.sample)
    if not isinstance(found, Real) or math.isnan(found):
        hint = "Return one float, or raise NotApplicable."
        raise CheckFailed(f"a number for {fit.model}", f"{found!r:.60}", hint)
    return float(found)


def score(criterion: Criterion, trial: Trial) -> None:
    """A good fit gets a finite number, the same each time, and the sample is left alone."""
    first = _score(criterion, trial.fit)
    require(math.isfinite(first), f"a finite score for {trial.model} on its own draws", f"{first}")
    require_untouched(trial.fit.sample, trial.sample())
    again = _score(criterion, replace(trial.fit, sample=trial.sample()))
    hint = "Take random numbers from sample.rng(...) only."
    require_close("the same score again", [], first, again, 1e-9 * (1 + abs(first)), hint)


def orientation(criterion: Criterion, trial: Trial) -> None:
    """The true distribution scores no worse than that of another wind."""
    elsewhere = sample_of(trial.domain, wind(trial.domain, other=True))
    wrong = estimate(trial.model, trial.estimator, elsewhere)
    if not wrong.usable:
        raise NotApplicable(wrong.message)
    good = _score(criterion, replace(trial.fit, sample=trial.sample()))
    try:
        bad = _score(criterion, replace(wrong, sample=trial.sample()))
    except FitFailed as refusal:
        raise NotApplicable(f"it gives the wrong fit no score: {refusal}") from refusal
    direction, better = (1, "higher") if criterion.higher_is_better else (-1, "lower")
    require(
        direction * (good - bad) >= -1e-6 * abs(good),
        f"a {better} score for the true {trial.model} than for a wrong one",
        f"{good:.6g} against {bad:.6g}",
        "Set `higher_is_better` the other way, or take an absolute value.",
    )


def sign(criterion: Criterion, trial: Trial) -> None:
    """An error is bad whichever way it goes: too much wind is no better than too little."""
    fit, space = trial.fit, SearchSpace(trial.fit.model)
    good = _score(criterion, fit)
    # A signed error is near 0 for a good fit, and a ratio near 1. Other scores are not judged.
    off_ideal = min(abs(good), abs(good - 1)) + 1e-6
    steps = _WRONG_BY * np.eye(len(space.names))
    for values in space.values(space.points(np.array(fit.values)) + np.vstack([steps, -steps])):
        wrong = replace(fit, values=values, sample=trial.sample())
        try:
            bad = _score(criterion, wrong)
        except (CheckFailed, FitFailed, NotApplicable):
            continue
        require(
            (bad - good if criterion.higher_is_better else good - bad) < 3 * off_ideal,
            f"no better score for {wrong.distribution} than for the truth",
            f"{bad:.6g} against {good:.6g}",
            "The score is an error with a sign. Return its absolute value or its square.",
        )


def counts(criterion: Criterion, trial: Trial) -> None:
    """A value that occurs nine times weighs as much as nine values that are nearly the same."""
    fit, samples = trial.fit, trial.repeated_and_distinct()
    if fit.posterior is not None:
        # Draws from the posterior of other data would give a score by chance, or none.
        fit = estimate(trial.model, trial.estimator, samples[0])
    repeated, distinct = (_score(criterion, replace(fit, sample=sample)) for sample in samples)
    what = "the score with repeated values told apart"
    require_close(what, [], distinct, repeated, 0.01 * abs(distinct) + 1e-9, WEIGH_BY_COUNTS)


def coarse_scores(criterion: Criterion, trial: Trial) -> None:
    """With whole knots, 10° steps and calms it gives a number, or says why not."""
    _score(criterion, replace(trial.fit, sample=trial.sample(coarse=True)))


def blocks(criterion: Criterion, trial: Trial) -> None:
    """`by_block` has a part for each block of time, and they sum to the score."""
    fit = trial.fit
    parts, whole = criterion.by_block(fit, fit.sample), _score(criterion, fit)
    if parts is NotImplemented:
        raise NotApplicable("by_block returns NotImplemented")
    wanted = (fit.sample.n_blocks,)
    require(np.shape(parts) == wanted, f"parts of shape {wanted}", f"{np.shape(parts)}")
    require_close("the sum of the parts", [], whole, parts.sum(), 1e-8 * (1 + abs(whole)))


def batch(criterion: Criterion, trial: Trial) -> None:
    """`score_batch` gives what `score` gives, though its rows differ in length and calms."""
    space = SearchSpace(trial.fit.model)
    point = space.points(np.array(trial.fit.values))

    def fits() -> list[Fit]:
        return [
            replace(trial.fit, values=[*space.values(point + 0.02 * row)], sample=sample)
            for row, sample in enumerate(trial.unlike_samples())
        ]

    alone, together = fits(), criterion.score_batch(FitBatch(fits()))
    if together is NotImplemented:
        raise NotApplicable("score_batch returns NotImplemented")
    wanted = (len(alone),)
    require(np.shape(together) == wanted, f"scores of shape {wanted}", f"{np.shape(together)}")
    # A row whose score is NaN goes to `score`.
    for row in np.flatnonzero(~np.isnan(together)):
        expected, what = _score(criterion, alone[row]), f"the score of row {row}, as from score,"
        slack = 1e-6 * abs(expected) + 1e-9
        require_close(what, [], expected, together[row], slack, ROWS_ARE_PADDED)


def checks_for(criterion: Criterion) -> Sequence[Callable[[Criterion, Trial], None]]:
    """Return the checks that apply."""
    checks = [score, orientation, sign, counts, coarse_scores]
    if type(criterion).by_block is not Criterion.by_block:
        checks.append(blocks)
    if type(criterion).score_batch is not Criterion.score_batch:
        checks.append(batch)
    return checks
