"""A model with its parameters set, under scipy's method names."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windbench._base.errors import InputError
from windbench._base.quadrature import DensityTable, invert, line_edges
from windbench._base.types import Array
from windbench._models import cylinder
from windbench._models.evaluation import closed_cdf, log_density, log_probability
from windbench._models.model import Model


class Distribution:
    """A frozen distribution of speed (m/s), of direction (radians), or of both.

    It uses the model's closed forms where there are any, and quadrature of the density elsewhere.
    A joint one takes ``speed, direction``; its moments and quantiles are those of speed.

    Parameters
    ----------
    model
        The family.
    values
        One per parameter, in the declared order.
    """

    def __init__(self, model: Model, values: Sequence[float]) -> None:
        self.model = model
        self.values = tuple(np.float64(value) for value in values)
        self._circular = model.axes == ("direction",)
        self._joint = len(model.axes) == 2

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        pairs = zip(self.model.parameters, self.values, strict=True)
        return {parameter.name: float(value) for parameter, value in pairs}

    def support(self) -> tuple[float, float]:
        """Return the lowest and the highest value with any density."""
        if self._circular:
            return 0.0, math.tau
        with np.errstate(all="ignore"):
            low, high = self.model.support(*self.values)
        return float(low), float(high)

    def logpdf(self, x: ArrayLike, direction: ArrayLike | None = None) -> Any:
        """Return the log-density, per m/s, per radian or per both."""
        return _elementwise(self._logpdf, *self._arguments(x, direction))

    def pdf(self, x: ArrayLike, direction: ArrayLike | None = None) -> Any:
        """Return the density."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x, direction))

    def cdf(self, x: ArrayLike, direction: ArrayLike | None = None) -> Any:
        """Return the probability up to x. Directions count from north, and each turn adds 1."""
        arguments = self._arguments(x, direction)
        if self._joint:
            return _elementwise(lambda *pair: cylinder.cdf(self, *pair), *arguments)
        return _elementwise(self._cdf, *arguments)

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability above x."""
        return 1 - self._along_first_axis.cdf(x)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the quantiles."""
        return _elementwise(self._along_first_axis._ppf, q)

    def probability(self, *edges: ArrayLike) -> Any:
        """Return the probability of intervals: ``low, high``, for speed and then direction."""
        return _elementwise(
            lambda *flat: np.exp(log_probability(self.model, flat, self.values)), *edges
        )

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Return random draws. A joint distribution adds a last axis: speed, direction."""
        rng = np.random.default_rng(random_state)
        shape = () if size is None else tuple(np.atleast_1d(size))
        count = math.prod(shape)
        with np.errstate(all="ignore"):
            draws = self.model.rvs(count, rng, *self.values)
        if draws is NotImplemented:
            draws = cylinder.rvs(self, count, rng) if self._joint else self.ppf(rng.random(count))
        if self._circular:
            draws = draws % math.tau
        return np.reshape(draws, (*shape, 2) if self._joint else shape)[()]

    def moment(self, order: float) -> Any:
        """Return E[v^order], infinite if it diverges; for directions, E[exp(i·order·θ)]."""
        with np.errstate(all="ignore"):
            closed = self.model.moment(order, *self.values)
        if closed is not NotImplemented:
            return complex(closed) if self._circular else float(closed)
        if self._circular:
            real = self.expect(lambda angle: np.cos(order * angle))
            return complex(real, self.expect(lambda angle: np.sin(order * angle)))
        return self.expect(lambda speed: speed**order)

    def mean(self) -> float:
        """Return the mean speed, or the mean direction."""
        first = self.moment(1)
        return float(np.angle(first) % math.tau) if self._circular else float(first)

    def var(self) -> float:
        """Return the variance of speed, or the circular variance 1 − R."""
        if self._circular:
            return 1 - abs(self.moment(1))
        second = self.moment(2)
        return second - self.moment(1) ** 2 if math.isfinite(second) else math.inf

    def std(self) -> float:
        """Return the standard deviation of speed, or the circular one √(−2 ln R)."""
        with np.errstate(divide="ignore"):
            return float(np.sqrt(-2 * np.log1p(-self.var()) if self._circular else self.var()))

    def median(self) -> float:
        """Return the quantile at one half."""
        return float(self.ppf(0.5))

    def expect(self, func: Callable[[Array], Array]) -> float:
        """Return the mean of a smooth function of speed, or of direction."""
        return self._along_first_axis._table.expect(func)

    def marginal(self, axis: str) -> Distribution:
        """Return a joint distribution's distribution of ``"speed"`` or of ``"direction"``."""
        if not self._joint or axis not in self.model.axes:
            raise InputError("marginal takes 'speed' or 'direction', on a joint distribution.")
        return Distribution(cylinder.marginal(self, axis), ())

    def conditional(
        self, *, speed: float | None = None, direction: float | None = None
    ) -> Distribution:
        """Return a joint distribution's distribution of one value, given the other."""
        if not self._joint or (speed is None) == (direction is None):
            raise InputError("conditional takes speed= or direction=, on a joint distribution.")
        return Distribution(cylinder.conditional(self, speed, direction), ())

    def _arguments(self, x: ArrayLike, direction: ArrayLike | None) -> list[ArrayLike]:
        if self._joint != (direction is not None):
            raise TypeError(f"{self.model} takes {' and '.join(self.model.axes)}")
        return [x] if direction is None else [x, direction]

    @cached_property
    def _along_first_axis(self) -> Distribution:
        return self.marginal("speed") if self._joint else self

    @cached_property
    def _edges(self) -> Array:
        return np.linspace(0, math.tau, 73) if self._circular else line_edges(*self.support())

    @cached_property
    def _table(self) -> DensityTable:
        return DensityTable(self.pdf, self._edges, open_ends=not self._circular)

    def _logpdf(self, x: Array, *rest: Array) -> Array:
        if self._circular:
            return log_density(self.model, [x % math.tau], self.values)
        angles = [angle % math.tau for angle in rest]
        low, high = self.support()
        outside = (x < low) | (x > high) | np.isinf(x)
        if outside.any():
            x = np.where(outside, np.clip(1.0, low, high), x)
        result = log_density(self.model, [x, *angles], self.values)
        # A formula such as 0·ln 0 has no value at the very edge; its limit stands in.
        undefined = np.isnan(result) & ((x == low) | (x == high))
        if undefined.any():
            inside = np.clip(x, np.nextafter(low, high) + 1e-150, np.nextafter(high, low))
            limit = log_density(self.model, [inside, *angles], self.values)
            result = np.where(undefined, np.where(np.isnan(limit), -np.inf, limit), result)
        return np.where(outside, -np.inf, result)

    def _cdf(self, x: Array) -> Array:
        if self._circular:
            turns, angle = np.divmod(x, math.tau)
            closed = self.model.cdf(angle, *self.values)
            return turns + np.clip(
                self._table.cdf(angle) if closed is NotImplemented else closed, 0, 1
            )
        closed = closed_cdf(self.model, x, self.values)
        if closed is not NotImplemented:
            return closed
        low, high = self.support()
        return np.where(x <= low, 0.0, np.where(x >= high, 1.0, np.minimum(self._table.cdf(x), 1)))

    def _ppf(self, q: Array) -> Array:
        low, high = self.support()
        result = np.where(q == 0, low, np.where(q == 1, high, np.nan))
        inside = (q > 0) & (q < 1)
        if inside.any():
            closed = self.model.ppf(q[inside], *self.values)
            if closed is NotImplemented:
                closed = invert(self._cdf, self.pdf, q[inside], self._edges)
            result[inside] = closed
        return result

    @property
    def _params_text(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        notes = dict.fromkeys(
            parameter.note for parameter in self.model.parameters if parameter.note
        )
        return "; ".join([values, *notes])

    def __repr__(self) -> str:
        return f"<Distribution {self.model}: {self._params_text}>"


def _elementwise(function: Callable[..., Array], *arguments: ArrayLike) -> Any:
    """Apply a function of flat arrays to numbers or arrays of any shape."""
    arrays = [np.asarray(argument, dtype=float) for argument in arguments]
    if len(arrays) > 1:
        arrays = [*np.broadcast_arrays(*arrays)]
    if not arrays[0].size:
        return np.empty(arrays[0].shape)
    with np.errstate(all="ignore"):
        return function(*(array.ravel() for array in arrays)).reshape(arrays[0].shape)[()]
