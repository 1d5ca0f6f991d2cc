"""The contract of a family of distributions."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Concatenate, TypeVar

from windbench._base.axes import AXES
from windbench._base.plugin import Plugin
from windbench._base.quantity import Quantity
from windbench._base.types import Array
from windbench._models.parameter import Parameter

if TYPE_CHECKING:
    from numpy.random import Generator

    from windbench._data.sampling.sample import Sample
    from windbench._models.fit import Fit


R = TypeVar("R")

# Each family names its own parameters, so the methods must take any. These decorators change
# nothing when the code runs. They give type checkers the arguments before the parameters.


def _of_array(method: Callable[..., R]) -> Callable[Concatenate[Any, Array, ...], R]:
    return method


def _of_order(method: Callable[..., R]) -> Callable[Concatenate[Any, float, ...], R]:
    return method


def _of_size_and_generator(
    method: Callable[..., R],
) -> Callable[Concatenate[Any, int, Generator, ...], R]:
    return method


def _of_axis_and_array(method: Callable[..., R]) -> Callable[Concatenate[Any, str, Array, ...], R]:
    return method


@dataclass(frozen=True)
class SpecialCase:
    """A smaller model that this one contains.

    Searches also start from its fit, so the larger model never scores lower.

    Parameters
    ----------
    spec
        The smaller model, such as ``"rayleigh"``.
    embed
        Takes its parameters, in order, and returns those of the larger model.
    """

    spec: str
    embed: Callable[..., Sequence[float]]

    _build: ClassVar[Callable[[str], Model]]
    """Turns a spec into a model. The registry, which lies above the models, provides it."""

    def _model(self) -> Model:
        return SpecialCase._build(self.spec)


class Model(Plugin):
    """A family of distributions. It needs `name`, `parameters`, `reference` and `logpdf`.

    Every other method is optional: the core works out numerically whatever is left out, and
    whatever returns ``NotImplemented``. Methods get the parameters' values by position, in the
    declared order. Speeds are in m/s and directions in radians.

    Attributes
    ----------
    domains
        Any of ``"speed"`` and ``"extremes"``, or ``"direction"``, or ``"joint"``. The first is
        the one that naming the model selects.
    parameters
        Each with its bounds.
    special_cases
        Smaller models that this one contains.
    single_optimum
        True if the likelihood never has a second peak. The special cases are then fitted only if
        the search from `starts` ends in doubt.
    broadcasts
        True if `logpdf`, `cdf`, `ppf`, `support` and `log_probability` also take arrays as
        parameters, by numpy's rules. Fits are then several times as fast.
    nonparametric
        True if the density is built from a sample, in `prepare` or `solve`.
    standard
        The domains in which a run without a suite includes it when no model is named. None means
        all of its domains.
    variants
        Further specs, such as ``"weibull(components=2)"``, to include whenever it is included
        without being named.
    industry_standard
        True for the one family whose `scale` and `shape` other wind tools take as A and k. Every
        result of speed gives them.
    fixed
        Parameters that the user fixed in the spec. Set by the core.
    """

    domains: tuple[str, ...] = ("speed",)
    parameters: Sequence[Parameter]
    special_cases: Sequence[SpecialCase] = ()
    single_optimum: ClassVar[bool] = False
    broadcasts: bool = False
    nonparametric: bool = False
    standard: ClassVar[tuple[str, ...] | None] = None
    variants: ClassVar[tuple[str, ...]] = ()
    industry_standard: ClassVar[bool] = False
    fixed: Mapping[str, float] = {}
    _template: Model | None = None

    @_of_array
    def logpdf(self, *args: Any, **kwargs: Any) -> Array:
        """Return the log-density: ``(x, *values)``, or ``(speed, direction, *values)``.

        It is per m/s, per radian, or per both.
        """
        raise NotImplementedError

    def support(self, *args: Any, **kwargs: Any) -> tuple[Any, Any]:
        """Return the lowest and the highest speed with any density: ``(*values)``."""
        return 0.0, math.inf

    @_of_array
    def cdf(self, *args: Any, **kwargs: Any) -> Array:
        """Return the probability up to x: ``(x, *values)``. Directions count from 0 to 2π."""
        return NotImplemented

    @_of_array
    def ppf(self, *args: Any, **kwargs: Any) -> Array:
        """Return the inverse of `cdf`: ``(q, *values)``."""
        return NotImplemented

    @_of_order
    def moment(self, *args: Any, **kwargs: Any) -> Any:
        """Return E[v^order], or E[exp(i·order·θ)] for a direction model: ``(order, *values)``.

        A divergent moment is infinite.
        """
        return NotImplemented

    @_of_size_and_generator
    def rvs(self, *args: Any, **kwargs: Any) -> Array:
        """Return draws: ``(size, rng, *values)``. A joint model gives shape (size, 2)."""
        return NotImplemented

    @_of_array
    def gradient(self, *args: Any, **kwargs: Any) -> Sequence[Array]:
        """Return the derivative of `logpdf` by each parameter, given the same arguments."""
        return NotImplemented

    @_of_array
    def log_probability(self, *args: Any, **kwargs: Any) -> Array:
        """Return the log-probability of intervals: ``(low, high, *values)``.

        A joint model gets ``(speed_low, speed_high, direction_low, direction_high, *values)``.
        An arc across north starts under 0 or ends over 2π.
        """
        return NotImplemented

    @_of_axis_and_array
    def marginal(self, *args: Any, **kwargs: Any) -> Array:
        """Return a joint model's marginal log-density: ``(axis, x, *values)``.

        `axis` is ``"speed"`` or ``"direction"``.
        """
        return NotImplemented

    def starts(self, sample: Sample) -> Sequence[Sequence[float]]:
        """Return values from which to search. By default the typical ranges are scanned."""
        return ()

    def prepare(self, sample: Sample) -> Model:
        """Return a copy with whatever depends on the data settled: bounds, options, tables."""
        return self

    def smoothed(self) -> Model:
        """Return a stand-in for the search on binned data, if the density has a pole."""
        return self

    def solve(self, sample: Sample) -> Fit | None:
        """Return the maximum-likelihood fit, where the model has its own way to find it."""
        return None

    def canonical(self, values: Sequence[float]) -> Sequence[float]:
        """Return the usual one of several sets of values that give the same density."""
        return values

    def conflict(self, values: Sequence[float]) -> str | None:
        """Return why values that lie within their bounds give no distribution, or None.

        `logpdf` must be -inf at such values, which keeps searches away from them.
        """
        return None

    def degeneracy(self, values: Sequence[float], sample: Sample) -> str | None:
        """Return why these values are a spike on the data and no optimum, or None if sound."""
        return None

    def details(self, fit: Fit) -> Mapping[str, Quantity]:
        """Return anything more to keep in the cube, such as an option that the data settled."""
        return {}

    @property
    def n_parameters(self) -> float:
        """The number of free parameters. A smoother gives its effective number."""
        free = [parameter for parameter in self.parameters if parameter.name not in self.fixed]
        return len(free) - len({parameter.share_of for parameter in free if parameter.share_of})

    @property
    def axes(self) -> tuple[str, ...]:
        """What one observation consists of: speed, direction, or both."""
        return AXES[self.domains[0]]

    def provides(self, method: str) -> bool:
        """Whether the model has its own form of an optional method."""
        return getattr(type(self), method) is not getattr(Model, method)

    @property
    def _identity(self) -> Hashable:
        """Equal for models that give the same fit, so that one fit can serve for both."""
        return id(type(self)), self.spec or id(self._template or self)
