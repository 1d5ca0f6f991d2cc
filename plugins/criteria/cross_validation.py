"""The log score on data that the fit has not seen."""

from typing import Literal

import numpy as np

from windbench import Array, Criterion, Fit, FitFailed, InputError, NotApplicable, Sample, numerics

_FEWEST_BLOCKS = 4


class CrossValidation(Criterion):
    """The held-out log score: Σ ln f(x), each x scored by a fit that did not see its block of time.

    Every fold is fitted from the start by the fit's own estimator, so it judges smoothers and
    estimators fairly, and needs no count of parameters.

    Parameters
    ----------
    folds
        The number of folds, to which the blocks are dealt in turn; or ``year``, to leave out one
        year at a time.
    """

    name = "cv"
    reference = "Stone (1974), J. R. Stat. Soc. B 36, 111; Roberts et al. (2017), Ecography 40, 913"
    higher_is_better = True
    on_request = True

    def __init__(self, folds: int | Literal["year"] = 10) -> None:
        if folds != "year" and not (isinstance(folds, int) and folds >= 2):
            raise InputError(f"cv takes folds=year, or a whole number from 2, not {folds!r}.")
        self.folds = folds

    def score(self, fit: Fit, sample: Sample) -> float:
        return float(self.by_block(fit, sample).sum())

    def by_block(self, fit: Fit, sample: Sample) -> Array:
        return sample.once((self.name, self.folds, fit), lambda: self._held_out(fit, sample))

    def _held_out(self, fit: Fit, sample: Sample) -> Array:
        if self.folds != "year" and 0 < sample.n_blocks < _FEWEST_BLOCKS:
            raise NotApplicable(
                f"too few blocks of time ({sample.n_blocks}, where {_FEWEST_BLOCKS} are needed): "
                "use a longer record, or a smaller block_days"
            )
        parts = np.zeros(sample.n_blocks)
        for number, (seen, unseen, places) in enumerate(sample.folds(self.folds), start=1):
            if not seen.total + seen.n_calm:
                raise NotApplicable("the data holds one year, and leaving one out needs two")
            (trained,) = numerics.refit(fit, [seen], warm=False)
            if not trained.usable:
                raise FitFailed(f"no fit without fold {number}: {trained.message}")
            parts[places] += trained.on(unseen).block_loglik
        return parts
