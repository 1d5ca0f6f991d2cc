"""The figures of energy, observed and fitted."""

import math

import numpy as np

from windbench._base.sharing import read_only
from windbench._base.types import Array
from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.histogram import bin_edges, histogram, sums_between
from windbench._data.sampling.sample import Sample
from windbench._domains.energy.yields import annual_yield, capacity_factor, chosen_curves
from windbench._domains.speed import variables
from windbench._models.fit_batch import FitBatch
from windbench._results.table import Table
from windbench._results.variable import Variable, columns_of

_SCAN = np.append(np.linspace(0, 1, 161), np.geomspace(1.05, 1e4, 40))
_ZOOM = np.linspace(0, 1, 33)
_POWERS = np.array([0, 3])[:, None]
_NEIGHBOURS = np.array([-1, 0, 1])[:, None, None]


def observed_energy(batch: SampleBatch, *, brief: bool = False) -> Table:
    """Return the figures of the data, and what they rest on. If `brief`, the peaks are left out."""
    peaks = None if brief else np.array([*map(_observed_peaks, batch)])
    figures = _figures(batch, batch, peaks)
    curves = chosen_curves(batch)
    return columns_of(
        {
            **{_observed(variable): column for variable, column in figures.items()},
            variables.AIR_DENSITY: batch._facts.air_density,
            variables.POWER_CURVE: [curve.name for curve in curves],
            variables.RATED_POWER: [curve.rated_power for curve in curves],
            variables.SWEPT_AREA: _swept_areas(batch),
        }
    )


def fitted_energy(fits: FitBatch, *, brief: bool = False) -> Table:
    """Return the same figures of each fit."""
    return columns_of(_figures(fits, fits.batch, None if brief else _fitted_peaks(fits)))


def _observed(figure: Variable) -> Variable:
    return getattr(variables, f"OBSERVED_{figure.upper()}")


def _figures(
    wind: FitBatch | SampleBatch, batch: SampleBatch, peaks: Array | None
) -> dict[Variable, Array]:
    power_density = batch._facts.air_density / 2 * wind.moment(3)
    figures = {variables.MEAN_SPEED: wind.moment(1), variables.POWER_DENSITY: power_density}
    if peaks is not None:
        figures[variables.MOST_PROBABLE_SPEED], figures[variables.MOST_ENERGETIC_SPEED] = peaks.T
    figures[variables.ANNUAL_YIELD] = annual_yield(wind)
    figures[variables.CAPACITY_FACTOR] = capacity_factor(wind)
    if peaks is not None and not np.isnan(areas := _swept_areas(batch)).all():
        figures[variables.SWEPT_POWER] = power_density * areas / 1000
    return figures


def _swept_areas(batch: SampleBatch) -> Array:
    pairs = zip(batch, chosen_curves(batch), strict=True)
    areas = (row.settings.swept_area or curve.swept_area for row, curve in pairs)
    return batch.once("swept areas", lambda: read_only(np.array([*areas], float)))


def _observed_peaks(sample: Sample) -> list[float]:
    """Return the centres of the bins that hold most time and most energy."""
    if not sample.total:
        return [math.nan, math.nan]
    edges, speeds = bin_edges(sample, "speed"), sample.values
    energy = sums_between(speeds, sample.counts * speeds * speeds * speeds, edges)
    fullest = [(sums / np.diff(edges)).argmax() for sums in (histogram(sample, edges), energy)]
    return [float(edges[at] + edges[at + 1]) / 2 for at in fullest]


def _fitted_peaks(fits: FitBatch) -> Array:
    """Return where f and v³f are highest: a scan, a finer one around its best, and a parabola."""
    speeds = fits.batch.once("scan for peaks", lambda: _scanned_speeds(fits.batch))

    def heights(at: Array) -> Array:
        """Return both curves along (row, curve, point)."""
        density = fits.pdf(at.reshape(len(at), -1)).reshape(at.shape)
        values = np.where(_POWERS, at * at * at, 1.0) * density
        return np.where(np.isnan(values), 0.0, values)

    def around(values: Array, places: Array) -> Array:
        """Return the values before, at and after each (row, curve)'s place, along a first axis."""
        moved = np.minimum(np.maximum(places + _NEIGHBOURS, 0), values.shape[-1] - 1)
        return values[np.arange(len(values))[:, None], np.arange(values.shape[1]), moved]

    with np.errstate(all="ignore"):
        best = heights(speeds).argmax(axis=-1)
        left, _, right = around(speeds, best)
        near = heights(left[..., None] + (right - left)[..., None] * _ZOOM)
        top = near.argmax(axis=-1)
        before, peak, after = around(near, top)
        shift = (before - after) / (2 * (before - 2 * peak + after))
    smooth = (top > 0) & (before > 0) & (after > 0) & np.isfinite(shift)
    found = left + (top + np.where(smooth, shift, 0.0)) * (right - left) * _ZOOM[1]
    return np.where(best == len(_SCAN) - 1, np.inf, found)


def _scanned_speeds(batch: SampleBatch) -> Array:
    lowest = np.nan_to_num(batch.calm_limit)[:, None, None]
    highest = np.array([sample.high[-1] for sample in batch])[:, None, None]
    return lowest + (highest - lowest) * _SCAN
