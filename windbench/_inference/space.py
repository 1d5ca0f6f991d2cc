"""Coordinates in which a model's free parameters can be searched without leaving their bounds."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from windbench._base.types import Array, Mask
from windbench._models.model import Model
from windbench._models.parameter import Parameter

# How far beyond its usual range a parameter may run before it counts as 0 or infinite.
_TOWARD_BOUND, _TOWARD_INFINITY = 1e-8, 1e6
_LARGEST_LOG_ODDS = 25.0
_AT_THE_CREST, _NO_SHARE = 1e-5, 1e-7
_INSIDE = 1 - 1e-10


@dataclass(frozen=True, slots=True)
class _Map:
    """value = origin + scale·form(u), for u from low to high."""

    form: Literal["linear", "exp", "sin"]
    origin: float
    scale: float
    low: float = -math.inf
    high: float = math.inf

    def forward(self, u: Array) -> Array:
        shaped = u if self.form == "linear" else np.exp(u) if self.form == "exp" else np.sin(u)
        return shaped if (self.origin, self.scale) == (0, 1) else self.origin + self.scale * shaped

    def inverse(self, value: Array) -> Array:
        shaped = (value - self.origin) / self.scale
        if self.form == "exp":
            return np.log(np.maximum(shaped, 1e-300))
        # At the very crest of the sine there is no slope to follow back inside.
        return np.arcsin(np.clip(shaped, -0.9998, 0.9998)) if self.form == "sin" else shaped


def _map_for(parameter: Parameter) -> _Map:
    low, high = parameter.low, parameter.high
    if parameter.angle:
        return _Map("linear", 0.0, 1.0)
    if parameter.share_of:
        return _Map("exp", 0.0, 1.0, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)
    if parameter._compact:
        # A sine turns an optimum on a bound into an ordinary one (James and Roos 1975).
        return _Map("sin", (low + high) / 2, (high - low) / 2 * _INSIDE)
    usual = parameter.usual_range
    if parameter._near_low or parameter._near_high:
        origin, sign = (low, 1.0) if parameter._near_low else (high, -1.0)
        near, far = sorted(abs(end - origin) for end in usual)
        nearest = max((near or far / 100) * _TOWARD_BOUND, abs(origin) * 1e-12)
        farthest = min(far * _TOWARD_INFINITY, (high - low) * 0.999)
        return _Map("exp", origin, sign, math.log(nearest), math.log(farthest))
    middle, scale = sum(usual) / 2, (usual[1] - usual[0]) / 4
    reach = [max((low - middle) / scale * 0.999, -1e4), min((high - middle) / scale * 0.999, 1e4)]
    return _Map("linear", middle, scale, *reach)


class SearchSpace:
    """Maps a model's free parameters to points whose coordinates are all of order one.

    Fixed parameters have no coordinate, nor has the last of a group of shares.

    Attributes
    ----------
    names
        The parameter behind each coordinate.
    low, high
        The limits of each coordinate, beyond which its parameter counts as 0 or infinite.
    """

    def __init__(self, model: Model) -> None:
        self._parameters = parameters = [parameter._as_searched for parameter in model.parameters]
        self._base = np.array(
            [model.fixed.get(parameter.name, 1.0) for parameter in parameters], dtype=float
        )
        free = [at for at, parameter in enumerate(parameters) if parameter.name not in model.fixed]
        self._groups: list[tuple[list[int], float]] = []
        for label in dict.fromkeys(parameters[at].share_of for at in free):
            if label:
                members = [
                    at for at, parameter in enumerate(parameters) if parameter.share_of == label
                ]
                taken = sum(self._base[at] for at in members if at not in free)
                self._groups.append(([at for at in members if at in free], 1 - taken))
        implied = {members[-1] for members, _ in self._groups}
        self._places = [at for at in free if at not in implied]
        self._maps = [_map_for(parameters[at]) for at in self._places]
        self._angles = [at for at in free if parameters[at].angle]
        forms = [(mapping.form, mapping.origin, mapping.scale) for mapping in self._maps]
        self._all_logarithms = forms == [("exp", 0, 1)] * len(parameters)
        self.names = [parameters[at].name for at in self._places]
        self.low = np.array([mapping.low for mapping in self._maps])
        self.high = np.array([mapping.high for mapping in self._maps])

    def values(self, points: Array) -> Array:
        """Return all parameters, of shape (..., parameters), for points (..., coordinates)."""
        if self._all_logarithms:
            return np.exp(points)
        values = np.empty((*points.shape[:-1], len(self._base)))
        values[...] = self._base
        for index, (at, mapping) in enumerate(zip(self._places, self._maps, strict=True)):
            values[..., at] = mapping.forward(points[..., index])
        for members, total in self._groups:
            values[..., members] *= total / values[..., members].sum(axis=-1, keepdims=True)
        if self._angles:
            values[..., self._angles] %= math.tau
        return values

    def points(self, values: Array) -> Array:
        """Return the points for parameter values, moved inside the limits if need be."""
        if self._all_logarithms:
            return np.minimum(np.maximum(np.log(np.maximum(values, 1e-300)), self.low), self.high)
        values = np.array(values, dtype=float)
        for members, _ in self._groups:
            values[..., members] /= np.maximum(values[..., members[-1:]], 1e-10)
        points = np.empty((*values.shape[:-1], len(self._places)))
        for index, (at, mapping) in enumerate(zip(self._places, self._maps, strict=True)):
            points[..., index] = mapping.inverse(values[..., at])
        return np.minimum(np.maximum(points, self.low), self.high)

    def usual_box(self) -> tuple[Array, Array]:
        """Return the lowest and the highest point of the parameters' typical ranges."""
        ends = np.array([parameter.usual_range for parameter in self._parameters]).reshape(-1, 2).T
        box = np.sort(self.points(ends), axis=0)
        shares = [bool(self._parameters[at].share_of) for at in self._places]
        return np.where(shares, -2.0, box[0]), np.where(shares, 2.0, box[1])

    def near_limits(self, points: Array) -> Mask:
        """Return for which of the points (n, coordinates) `at_limits` may have a phrase."""
        near = (points <= self.low) | (points >= self.high)
        sines = np.array([mapping.form == "sin" for mapping in self._maps], dtype=bool)
        near |= sines & (1 - np.abs(np.sin(points)) < _AT_THE_CREST)
        shares = [at for members, _ in self._groups for at in members]
        return np.hstack([near, self.values(points)[:, shares] < _NO_SHARE]).sum(axis=1) > 0

    def at_limits(self, point: Array) -> list[str]:
        """Return a phrase for each parameter that lies at a bound or has run off."""
        values = self.values(point)
        phrases = [
            f"{self._parameters[at].name} runs off to 0"
            for members, _ in self._groups
            for at in members
            if values[at] < _NO_SHARE
        ]
        for u, at, mapping in zip(point, self._places, self._maps, strict=True):
            parameter = self._parameters[at]
            if mapping.form == "sin" and 1 - abs(math.sin(u)) < _AT_THE_CREST:
                bound = parameter.high if math.sin(u) > 0 else parameter.low
                phrases.append(f"{parameter.name} is at its limit of {bound:.4g}")
            elif not mapping.low < u < mapping.high and not parameter.share_of:
                rising = (u >= mapping.high) == (mapping.scale > 0)
                bound = parameter.high if rising else parameter.low
                phrases.append(f"{parameter.name} runs off to {bound:.4g}".replace("inf", "∞"))
        return phrases
