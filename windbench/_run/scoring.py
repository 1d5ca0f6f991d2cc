"""Score a batch of fits. A criterion that fails costs its own score, and leaves a remark."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from windbench._base.errors import FitFailed, NotApplicable
from windbench._base.plugin import has_batch_form
from windbench._base.types import Array
from windbench._inference.dependence import dependence_of
from windbench._inference.estimation import status_of
from windbench._models.criterion import Criterion
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._results.block_parts import packed
from windbench._results.table import Table
from windbench._run.isolation import own_details
from windbench._run.suite.plan import DomainPlan


class Scores:
    """The scores along (row, criterion), and the remarks on each row."""

    def __init__(self, fits: FitBatch, plan: DomainPlan) -> None:
        self._fits, self._plan = fits, plan
        self.remarks = [[fit.message] for fit in fits]
        self.had_errors = False
        # Another person's criterion gets copies, which it may change.
        self._lent = [fits._lent() if foreign else fits for foreign in plan.foreign_criteria]
        self.values = np.array([*map(self._column, plan.criteria, self._lent)]).T.copy()
        for row in dict.fromkeys(np.isinf(self.values).nonzero()[0].tolist()):
            self.remarks[row] += self._on_infinities(row)

    def details(self, row: int) -> Table:
        """Return what the criteria add to a cell."""
        table: Table = {}
        for criterion, fits, score in zip(
            self._plan.criteria, self._lent, self.values[row], strict=True
        ):
            if type(criterion).details is not Criterion.details and not math.isnan(score):
                with self._noting(criterion, row):
                    details = criterion.details(fits.fits[row], fits.fits[row].sample)
                    table |= own_details(details, self._plan.handler, self.remarks[row])
        return table

    def block_parts(self) -> Table:
        """Return the blocks' parts of each finite score that is a sum over observations."""
        criteria, fits = self._plan.criteria, self._fits.fits
        judged = np.isfinite(self.values)
        judged &= np.array([[not dependence_of(fit.sample).objection] for fit in fits])
        declared = np.array([criterion.loglik_multiple for criterion in criteria], dtype=float)
        multiples = np.where(judged, declared, np.nan)
        own_parts: dict[int, dict[int, Array]] = {}
        for at, criterion in enumerate(criteria):
            if type(criterion).by_block is not Criterion.by_block and math.isnan(declared[at]):
                for row in np.flatnonzero(judged[:, at]).tolist():
                    with self._noting(f"ties by {criterion}", row):
                        if (parts := _by_block(criterion, self._lent[at].fits[row])) is not None:
                            own_parts.setdefault(row, {})[at] = parts
        rows = {*np.isfinite(multiples).nonzero()[0].tolist(), *own_parts}
        return packed({row: fits[row] for row in rows}, multiples, own_parts) if rows else {}

    def _column(self, criterion: Criterion, fits: FitBatch) -> Array:
        scores = np.full(len(fits), np.nan)
        if has_batch_form(criterion, Criterion, "score", "score_batch"):
            with suppress(Exception):
                scores[:] = criterion.score_batch(fits)
        if criterion.needs_count:
            scores[fits.batch._facts.counted == 0] = np.nan
        for row in np.isnan(scores).nonzero()[0].tolist():
            fit = fits.fits[row]
            if criterion.needs_count and not fits.batch.samples[row].counted:
                continue
            try:
                scores[row] = float(criterion.score(fit, fit.sample))
                if math.isnan(scores[row]):
                    raise FitFailed("the score is NaN")
            except Exception as error:
                self._note(criterion, row, error, needed=criterion.spec in self._plan.rank_by)
        return scores

    @contextmanager
    def _noting(self, what: object, row: int) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._note(what, row, error, needed=False)

    def _note(self, what: object, row: int, error: Exception, *, needed: bool) -> None:
        if needed or not isinstance(error, NotApplicable):
            self.remarks[row].append(f"no {what}: {status_of(error)[1]}")
            self.had_errors = True

    def _on_infinities(self, row: int) -> list[str]:
        by_cause: dict[str, list[str]] = {}
        for criterion, score in zip(self._plan.criteria, self.values[row], strict=True):
            if math.isinf(score):
                outside = self._fits.fits[row].loglik == -math.inf or score < 0
                cause = "observations lie outside the support" if outside else "it diverges"
                by_cause.setdefault(cause, []).append(str(criterion))
        return [f"infinite {', '.join(names)}: {cause}" for cause, names in by_cause.items()]


def _by_block(criterion: Criterion, fit: Fit) -> Array | None:
    parts = criterion.by_block(fit, fit.sample)
    if parts is NotImplemented:
        return None
    if np.shape(parts) != (fit.sample.n_blocks,) or not np.isfinite(parts).all():
        raise FitFailed("by_block must give a finite number for each block")
    return np.asarray(parts, dtype=float)
