"""What an estimator returns."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from windbench._base.display import html_of
from windbench._base.errors import FitFailed
from windbench._base.quantity import Quantity
from windbench._base.sharing import read_only
from windbench._base.types import Array, Status
from windbench._data.sampling.sample import Sample
from windbench._models.distribution import Distribution
from windbench._models.expected import Expected
from windbench._models.likelihood import Likelihood
from windbench._models.model import Model

if TYPE_CHECKING:
    from windbench._models.estimator import Estimator

_DERIVED = ("distribution", "expected", "pointwise_loglik", "loglik", "block_loglik")


@dataclass(eq=False, repr=False)
class Fit:
    """A model with parameter values, and the sample that they came from.

    Parameters
    ----------
    model
        The model that was fitted.
    values
        One per parameter in the declared order, fixed ones included. Empty if there is no fit.
    sample
        What it was fitted to, and is scored on.
    status
        ``"ok"``, ``"boundary"``, ``"skipped"`` or ``"failed"``.
    message
        The cause, for every status but ``"ok"``.
    intervals
        The low and the high end, by the name of a parameter or of a derived figure.
    posterior
        Draws with shape (chain, draw, parameter), from a Bayesian estimator.
    details
        Anything more to keep in the cube.
    estimator
        The estimator that made it. Set by the core.
    """

    model: Model
    values: Sequence[float]
    sample: Sample
    status: Status = "ok"
    message: str = ""
    _: KW_ONLY
    intervals: Mapping[str, Any] = field(default_factory=dict)
    posterior: Array | None = None
    details: Mapping[str, Quantity] = field(default_factory=dict)
    estimator: Estimator | None = None

    def __post_init__(self) -> None:
        self.__dict__["values"] = tuple(map(float, self.values))

    def __setattr__(self, name: str, value: Any) -> None:
        # What was worked out from the old values must not outlive them.
        if name in ("model", "values", "sample") and name in self.__dict__:
            for derived in _DERIVED:
                self.__dict__.pop(derived, None)
        self.__dict__[name] = value

    @property
    def usable(self) -> bool:
        """Whether it has parameters, and so can be scored and ranked."""
        return self.status in ("ok", "boundary")

    @property
    def params(self) -> dict[str, float]:
        """The values by name. Angles are in radians."""
        if not self.usable:
            return {}
        return self.distribution.params

    @cached_property
    def distribution(self) -> Distribution:
        """The fitted distribution itself, with no regard to calms."""
        if not self.usable:
            raise FitFailed(f"{self.model} has no distribution ({self.status}): {self.message}")
        return Distribution(self.model, self.values)

    @cached_property
    def expected(self) -> Expected:
        """What the fit expects of its sample, calms allowed for."""
        return Expected(self.distribution, self.sample)

    @cached_property
    def pointwise_loglik(self) -> Array:
        """The log-likelihood of one observation at each distinct value and, last, of one calm."""
        with np.errstate(all="ignore"):
            terms, calm = Likelihood.of(self.sample).pointwise(self.model, np.array([self.values]))
        return read_only(np.concatenate([terms[0], calm]))

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood, per m/s, per radian or per both. NaN if there is no fit."""
        if not self.usable:
            return math.nan
        terms = self.pointwise_loglik
        calms = self.sample.n_calm * terms[-1] if self.sample.n_calm else 0.0
        with np.errstate(invalid="ignore"):
            return float(terms[:-1] @ self.sample.counts + calms)

    @cached_property
    def block_loglik(self) -> Array:
        """The log-likelihood of each of the sample's time blocks."""
        return read_only(self.sample.sum_by_block(self.pointwise_loglik))

    def on(self, sample: Sample) -> Fit:
        """Return the same parameters, to be scored on other data."""
        return Fit(self.model, self.values, sample, self.status, self.message)

    def _lent(self, model: Model | None = None) -> Fit:
        """Return a copy that a plugin may change. `model` is the same model by another spec."""
        lent = object.__new__(type(self))
        own = self.__dict__.copy()
        own["details"], own["intervals"] = {**self.details}, {**self.intervals}
        if model is not None and model is not self.model:
            own["model"] = model
            if model.spec != self.model.spec:
                own.pop("distribution", None)
        object.__setattr__(lent, "__dict__", own)
        return lent

    def _repr_html_(self) -> str | None:
        return html_of("fit", self)

    def __repr__(self) -> str:
        found = [self.distribution._params_text, f"loglik={self.loglik:.2f}"] if self.usable else []
        parts = [self.status, *found, self.message]
        return f"<Fit {self.model}: {'; '.join(part for part in parts if part)}>"
