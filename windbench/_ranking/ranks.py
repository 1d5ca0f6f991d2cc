"""Rank the fits of each slice."""

from collections.abc import Sequence

import numpy as np

from windbench._contracts.quantity import Quantity
from windbench._cube.table import Table
from windbench._settings.comparison import LIKELIHOOD
from windbench._types import Array, Mask

_CELL = ("slice", "fit")
# Scores that agree this well differ by rounding alone.
_SAME = 1e-12


def losses(table: Table) -> Array:
    """Return the scores with lower always better, along (slice, fit, criterion)."""
    return table["score"].value * np.where(table["higher_is_better"].value, -1.0, 1.0)


def rivals(table: Table) -> Mask:
    """Return which fits are ranked against which, along (criterion, fit, fit)."""
    estimators = table["estimator"].value
    same = estimators[:, None] == estimators[None, :]
    return same | ~table["within_estimator"].value.astype(bool)[:, None, None]


def ranks(table: Table, rank_by: Sequence[str]) -> Table:
    """Return the ranks by every criterion, and the order and gaps by the first of `rank_by`.

    Equal scores share the better rank. A cell with no score has no rank.
    """
    loss, compared = losses(table), rivals(table)
    names = list(table["criterion"].value)
    rank, gap = np.empty_like(loss), np.empty_like(loss)
    with np.errstate(invalid="ignore"):
        for at, among in enumerate(compared):
            own, other = loss[:, :, None, at], loss[:, None, :, at]
            clearly = np.where(np.isinf(own), own, own - _SAME * np.abs(own))
            rank[..., at] = 1 + ((other < clearly) & among).sum(axis=2)
            gap[..., at] = loss[..., at] - np.fmin.reduce(np.where(among, other, np.nan), axis=2)
    rank[np.isnan(loss)] = np.nan
    chosen = [names.index(each) for each in rank_by]
    # Where no fit has the first criterion, as in a table of unknown size, the next one ranks.
    fallbacks = np.array([*chosen, names.index(LIKELIHOOD)])
    first = fallbacks[(~np.isnan(loss[..., fallbacks])).any(axis=1).argmax(axis=1)]
    every = np.arange(len(first))
    present = (~np.isnan(rank[..., chosen])).any(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        mean = np.where(present, rank[..., chosen], 0).sum(axis=2) / present.sum(axis=2)
    return {
        "rank": Quantity(rank, "", "Rank by each criterion", dims=(*_CELL, "criterion")),
        "overall_rank": Quantity(rank[every, :, first], "", "Rank by ranked_by", dims=_CELL),
        "gap": Quantity(gap[every, :, first], "", "Behind the best in ranked_by", dims=_CELL),
        "mean_rank": Quantity(mean, "", "Mean of the ranks by rank_by", dims=_CELL),
        "ranked_by": Quantity(
            table["criterion"].value[first], "", "Sets the order", dims=("slice",)
        ),
        "rank_by": Quantity(np.array(rank_by, dtype=object), "", "As asked", dims=("ranking",)),
    }
