"""The observations of one slice, as fits and scores see them."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from windbench._base.axes import AXES
from windbench._base.errors import InputError, NotApplicable, unknown_name
from windbench._base.settings import Settings, validated
from windbench._base.sharing import Memoized, read_only
from windbench._base.types import Array, Indices, Mask
from windbench._data.sampling.axis import Axis
from windbench._data.sampling.binning import Points, summarise
from windbench._data.sampling.resolution import Grid
from windbench._data.sampling.rows import Rows

S = TypeVar("S", bound="Sample")


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Memoized):
    """Sorted distinct values with their counts. Built once per slice by the core, and shared.

    Speeds are in m/s and directions in radians. Calms are not among the values.

    Attributes
    ----------
    domain
        ``"speed"``, ``"direction"``, ``"joint"`` or ``"extremes"``.
    counts
        How often each value occurs. Weights make these fractional.
    settings
        The settings of the run, as attributes. A dict or None will do to build a sample.
    n_calm
        The number of calms.
    calm_limit
        The speed under which the record says nothing but "calm". None for directions and maxima.
    calm_speed
        The mean recorded speed of the calms, where their mass is placed.
    largest_speed
        Of the whole series, so that it is the same in every slice.
    threshold
        The speed that every storm peak exceeds. None for other samples.
    air_density
        In kg/m³.
    counted
        False for a frequency table of unknown size, whose counts are per mille.
    points
        To build a sample by hand: the distinct values, rising, or ``[speeds, directions]``.
    """

    domain: str
    counts: Array
    settings: Settings
    n_calm: float = 0.0
    calm_limit: float | None = None
    calm_speed: float = 0.0
    largest_speed: float = math.nan
    threshold: float | None = None
    air_density: float = 1.225
    counted: bool = True
    _: KW_ONLY
    points: InitVar[ArrayLike | None] = None
    _total: float = field(default=0.0, init=False)
    _axes: tuple[Axis, ...] = ()
    _rows: Rows | None = None
    _label: str = ""
    _warm_start: tuple[Hashable, tuple[float, ...]] | None = None
    """On a resample: the identity of a model, and its values in the fit to the full sample."""
    _reference: object = None
    """What a study judges the fits against: held-out data, or the truth behind a simulation."""

    def __post_init__(self, points: ArrayLike | None) -> None:
        if not self._axes:
            self._take_points(points)
        # Every fit and criterion of a slice shares these, so none may change them.
        vars(self)["_total"] = float(read_only(self.counts).sum())
        for axis in self._axes:
            axis.freeze()

    def _take_points(self, points: ArrayLike | None) -> None:
        """Complete a sample that a plugin's author builds by hand."""
        if self.domain not in AXES:
            raise unknown_name("domain", self.domain, AXES)
        names, counts = AXES[self.domain], np.array(self.counts, dtype=float)
        columns = np.array([] if points is None else points, dtype=float, ndmin=2)
        if columns.shape != (len(names), len(counts)) or (np.diff(columns[0]) < 0).any():
            raise InputError(
                f"A Sample needs points=, with the {' and the '.join(names)} for each of its "
                "counts, rising. windbench.testing.sample builds one from observations."
            )
        axes = tuple(map(Axis.of_points, names, columns, [Grid()] * len(names)))
        settings: Any = self.settings or {}
        if not isinstance(settings, Settings):
            settings = validated(Settings, settings)
        vars(self).update(_axes=axes, counts=counts, settings=settings)

    def _extended(self, kind: type[S], **more: Any) -> S:
        """Return the same observations as a kind with more fields, or with other facts about them.

        It is ten times as quick as `replace`, and a grid does this for every slice of every point.
        """
        known, fields = vars(self) | more, kind.__dataclass_fields__.keys()
        if not known.keys() <= fields:
            known = {name: known[name] for name in known.keys() & fields}
        extended = object.__new__(kind)
        object.__setattr__(extended, "__dict__", known)
        return extended

    @property
    def values(self) -> Array:
        """The distinct values, rising. In the joint domain, the speed of each distinct pair."""
        return self._axes[0].values

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """The leading arguments of a model's `logpdf`: the values, or speeds and directions."""
        return tuple(axis.values for axis in self._axes)

    @property
    def low(self) -> Array:
        """The lower edge of each value's interval, or the value itself if it is exact."""
        return self._axes[0].low

    @property
    def high(self) -> Array:
        """The upper edge of each value's interval, or the value itself if it is exact."""
        return self._axes[0].high

    @property
    def resolution(self) -> float:
        """The step of the values, or 0 if they show none."""
        return self._axes[0].grid.step

    @property
    def rounded(self) -> bool:
        """Whether the likelihood takes the observations as intervals."""
        return self._axes[0].rounded or self._axes[-1].rounded

    @property
    def censored(self) -> bool:
        """Whether calms are terms of the likelihood, and not a mass beside it."""
        return self.calm_limit is not None and self.settings.calms == "censored"

    @property
    def total(self) -> float:
        """The number of observations that are not calms."""
        return self._total

    @property
    def n(self) -> float:
        """The number of terms in the likelihood."""
        return self.total + self.n_calm if self.censored else self.total

    @property
    def calm_share(self) -> float:
        """The calms' share of all valid rows."""
        return self.n_calm / (self.total + self.n_calm) if self.n_calm else 0.0

    @cached_property
    def cumulative(self) -> Array:
        """The share of the `n` observations up to each value. It matches `Expected.cdf`."""
        return read_only((self.n - self.total + np.cumsum(self.counts)) / self.n)

    def mean_of(self, function: Callable[[Array], Array]) -> float:
        """Return the observed mean of a function of speed, calms included."""
        rows = self._rows
        if rows is not None and rows.speeds is not None:
            return float(np.average(function(rows.speeds), weights=rows.weights))
        calms = self.n_calm * function(np.array([self.calm_speed]))[0] if self.n_calm else 0.0
        return float((function(self.values) @ self.counts + calms) / (self.total + self.n_calm))

    def moment(self, order: float) -> float:
        """Return the observed mean of speed to a power, calms included."""
        return self.once(("moment", order), lambda: self.mean_of(lambda v: power(v, order)))

    def average(self, per_value: Array) -> float:
        """Return the mean over the observations that are not calms, given a term per value."""
        return float(self.counts.dot(per_value)) / self._total

    def quantile(self, q: Array | float) -> Array:
        """Return the lowest value with at least this share of the non-calm observations."""
        cumulative = np.cumsum(self.counts)
        places = np.searchsorted(cumulative, np.asarray(q) * cumulative[-1] * (1 - 1e-12))
        return self.values[places]

    @cached_property
    def coarse(self) -> Sample:
        """A few hundred weighted points that give nearly the same likelihood, or the sample."""
        return self._summarised(summarise([(self._axes, self.counts)])[0])

    def _summarised(self, summary: Points | None) -> Sample:
        if summary is None:
            return self
        axes, counts = summary
        for axis in axes:
            axis.freeze()
        total = float(read_only(counts).sum())
        return self._extended(type(self), _axes=axes, counts=counts, _total=total, _rows=None)

    def reweighted(self, counts: Array, n_calm: float | None = None) -> Sample:
        """Return the same values with other counts. Those with a count of 0 drop out."""
        kept = counts > 0
        return replace(
            self,
            _axes=tuple(axis.take(kept) for axis in self._axes),
            counts=counts[kept],
            n_calm=self.n_calm if n_calm is None else float(n_calm),
            _rows=None,
        )

    @property
    def _ordered(self) -> Rows:
        if self._rows is None:
            raise NotApplicable("the data has no order in time, so it has no blocks")
        return self._rows

    @property
    def _speeds_in_order(self) -> Array | None:
        """The speeds in time order, where they can stand for the distinct values at no cost."""
        if self._rows is None or self.n_calm or self.total > 1.1 * len(self.counts):
            return None
        speeds = self._rows.exact_speeds
        return speeds if speeds is not None and len(speeds) == self.total else None

    @property
    def n_blocks(self) -> int:
        """The number of blocks of time; 0 for a frequency table or a resample."""
        return 0 if self._rows is None else len(self._rows.block_starts)

    def sum_by_block(self, per_value: Array) -> Array:
        """Return each block's sum, given a term for each distinct value and, last, for a calm."""
        return self._ordered.sum_by_block(per_value)

    @cached_property
    def block_shares(self) -> Array:
        """Each block's share of the `n` terms of the likelihood."""
        rows = self._ordered
        if rows.weights is None and (self.censored or not self.n_calm):
            return read_only(rows.block_lengths / self.n)
        in_likelihood = np.append(np.ones(len(self.counts)), self.censored)
        return read_only(self.sum_by_block(in_likelihood) / self.n)

    def take_blocks(self, repeats: Array | Indices) -> Sample:
        """Return the sample with each block taken this many times: a resample, or a fold."""
        counts = self._ordered.counts(len(self.counts) + 1, repeats)
        return self.reweighted(counts[:-1], counts[-1] if self.n_calm else 0.0)

    def folds(self, count: int | Literal["year"]) -> Iterator[tuple[Sample, Sample, Indices]]:
        """Yield the data to fit, the data held out, and the places of the latter's blocks.

        The blocks are dealt in turn to `count` folds, or each year is a fold.
        """
        rows = self._ordered
        if count == "year":
            if (fold_of := rows.years()) is None:
                raise NotApplicable("the data has no times, so it has no years")
        else:
            of_blocks = (np.arange(self.n_blocks) % count).astype(np.min_scalar_type(count))
            fold_of = np.repeat(of_blocks, rows.block_lengths)
        for fold in np.flatnonzero(np.bincount(fold_of)):
            held = fold_of == fold
            places = np.flatnonzero(np.logical_or.reduceat(held, rows.block_starts))
            yield self._of_rows(~held), self._of_rows(held), places

    def _of_rows(self, chosen: Mask) -> Sample:
        """Return the sample of some rows, which knows nothing of the others' values."""
        rows = self._ordered
        weights = None if rows.weights is None else rows.weights[chosen]
        counts = np.bincount(rows.codes[chosen], weights, len(self.counts) + 1).astype(float)
        part = self.reweighted(counts[:-1], counts[-1] if self.n_calm else 0.0)
        new_codes = np.append(np.cumsum(counts[:-1] > 0) - 1, len(part.counts))
        largest = math.nan if math.isnan(self.largest_speed) else part.values.max(initial=0.0)
        return replace(part, _rows=rows.take(chosen, new_codes), largest_speed=float(largest))

    def rng(self, purpose: str) -> np.random.Generator:
        """Return a generator that depends on the seed, the slice and the purpose alone."""
        digest = hashlib.sha256(f"{self._label}\0{purpose}".encode()).digest()
        return np.random.default_rng([self.settings.seed, int.from_bytes(digest[:16])])

    def __repr__(self) -> str:
        return (
            f"<Sample of {self.domain}: n={self.n:g}, {len(self.counts)} distinct, "
            f"{self.n_calm:g} calms>"
        )


def power(speeds: Array, order: float) -> Array:
    """Return speeds to a power. numpy takes a cube through pow, which is ten times as slow."""
    return speeds if order == 1 else speeds * speeds * speeds if order == 3 else speeds**order
