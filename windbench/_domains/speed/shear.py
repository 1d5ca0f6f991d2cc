"""The power law v ∝ height^α: its exponent at a site, and a series scaled to hub height."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from windbench._base.errors import InputError
from windbench._base.settings import Settings
from windbench._base.types import Array, Indices
from windbench._data.sampling.factorizing import FactorizedSeries
from windbench._data.sampling.resolution import Grid
from windbench._data.site import Series, Site

# A sensor with less than this share of the best one's rows would leave too few in common.
_LEAST_SHARE = 0.5


@dataclass(frozen=True)
class Profile:
    """The mean-speed series of a site, in the rows in which all of them have a value."""

    series: Sequence[Series]
    speeds: Sequence[Array]
    """Of each series, with 0 where any of them has no value."""
    shared: Array | None
    """The weight of each row: its duration, or 0 where any series has no value. None for ones."""

    @classmethod
    def of(cls, site: Site) -> Profile | None:
        """Return the profile, or None if the site has no two heights."""
        columns = {
            column: column.speed
            for column in site.series
            if column.kind == "mean" and column.speed is not None and not column.bins
            if column.height is not None and column.height > 0
        }
        if len({column.height for column in columns}) < 2:
            return None
        series = _well_filled(columns)
        if len({column.height for column in series}) < 2:
            series = [*columns]
        speeds = [columns[column] for column in series]
        durations = [column.duration for column in series if column.duration is not None]
        if not durations and all(column.n_valid == len(column.valid) for column in series):
            return cls(series, speeds, None)
        shared = np.logical_and.reduce([column.valid for column in series])
        weights = shared * np.max(durations, axis=0) if durations else shared.astype(float)
        return cls(series, [np.where(shared, own, 0.0) for own in speeds], weights)

    def means(self, rows: Indices | None = None) -> Array:
        """Return each series' mean over the shared ones of these rows, or NaN if there are none."""
        chosen = slice(None) if rows is None else rows
        speeds = [own[chosen] for own in self.speeds]
        if self.shared is None:
            return np.array([own.sum() for own in speeds]) / (len(speeds[0]) or math.nan)
        weights = self.shared[chosen]
        return np.array([own @ weights for own in speeds]) / (weights.sum() or math.nan)

    def exponent(self, rows: Indices | None = None) -> float:
        """Return the least-squares slope of ln(mean speed) on ln(height), or NaN."""
        means = self.means(rows)
        if not (means > 0).all():
            return math.nan
        heights = np.log(np.array([column.height for column in self.series], dtype=float))
        heights -= heights.mean()
        return float(heights @ np.log(means) / (heights @ heights))


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaled(Series):
    """A measured series times a factor."""

    measured: Series
    factor: float
    exponent: float

    def recode(self, factorized: FactorizedSeries) -> FactorizedSeries:
        """Scale the measured series' coding, so that its calms and its rounding carry over."""
        axis, factor = factorized.axes[0], self.factor
        scaled = replace(
            axis,
            values=axis.values * factor,
            low=axis.low * factor,
            high=axis.high * factor,
            grid=Grid(axis.grid.step * factor, axis.grid.offset * factor),
        )
        return replace(
            factorized, axes=(scaled,), calm_limit=(factorized.calm_limit or 0.0) * factor
        )


def at_hub_height(site: Site, measured: Sequence[Series], settings: Settings) -> list[Scaled]:
    """Return the series nearest to `hub_height` scaled to that height, if it is set."""
    hub = settings.hub_height
    if hub is None or not measured:
        return []
    speeds = {column: column.speed for column in measured if column.speed is not None}
    heights = {column: column.height for column in speeds if column.height and column.height > 0}
    if not heights:
        raise InputError(
            f"hub_height needs the height of the speeds of {site.name}. Give it as --set height=M."
        )
    exponent = settings.shear_exponent
    if exponent is None:
        profile = Profile.of(site)
        exponent = profile.exponent() if profile else math.nan
    if math.isnan(exponent):
        raise InputError(
            f"hub_height needs speeds at two heights at the same times, which {site.name} lacks. "
            "Name more columns with --speed, or set shear_exponent."
        )
    candidates = _well_filled({column: speeds[column] for column in heights})
    source = min(candidates, key=lambda column: abs(math.log(hub / heights[column])))
    factor = (hub / heights[source]) ** exponent
    own: dict[str, Any] = {field.name: getattr(source, field.name) for field in fields(Series)} | {
        "name": f"{source.name} at {hub:g} m",
        "speed": speeds[source] * factor,
        "height": hub,
        "derived": True,
        "removed_peaks": (),
        "bins": source.bins and replace(source.bins, speed_edges=source.bins.speed_edges * factor),
    }
    return [Scaled(**own, measured=source, factor=factor, exponent=exponent)]


def _well_filled(speeds: Mapping[Series, Array]) -> list[Series]:
    """Return the series with enough valid rows, the fullest first."""
    rows = {column: np.count_nonzero(~np.isnan(values)) for column, values in speeds.items()}
    enough = _LEAST_SHARE * max(rows.values())
    return sorted(
        (column for column in rows if rows[column] >= enough), key=lambda column: -rows[column]
    )
