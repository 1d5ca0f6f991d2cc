"""What a turbine makes of observed or of fitted wind."""

from functools import cache
from typing import overload

import numpy as np

from windbench._base.types import Array
from windbench._data.sampling.batch import VALUES_AT_ONCE, SampleBatch, padded
from windbench._data.sampling.sample import Sample
from windbench._domains.energy.curve import GENERIC_CURVE, PowerCurve
from windbench._domains.energy.curve_files import read_power_curve
from windbench._models.expected import rule_between_knots
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch

_HOURS_IN_A_YEAR = 8760

Wind = Fit | Sample | FitBatch | SampleBatch


@overload
def annual_yield(wind: Fit | Sample, curve: PowerCurve | None = None) -> float: ...
@overload
def annual_yield(wind: FitBatch | SampleBatch, curve: PowerCurve | None = None) -> Array: ...
def annual_yield(wind: Wind, curve: PowerCurve | None = None) -> float | Array:
    """Return the gross yield in MWh of 8,760 hours of this wind, calms included.

    Parameters
    ----------
    wind
        A fit, or its `sample` for the observed yield. A batch of either gives one per row.
    curve
        By default that of the setting `power_curve`, or else `GENERIC_CURVE`. It is moved to the
        sample's air density.
    """
    return _mean_power(wind, curve) * _HOURS_IN_A_YEAR / 1000


@overload
def capacity_factor(wind: Fit | Sample, curve: PowerCurve | None = None) -> float: ...
@overload
def capacity_factor(wind: FitBatch | SampleBatch, curve: PowerCurve | None = None) -> Array: ...
def capacity_factor(wind: Wind, curve: PowerCurve | None = None) -> float | Array:
    """Return the mean power over the rated power, for the same arguments as `annual_yield`."""
    if isinstance(wind, Fit | Sample):
        sample = wind.sample if isinstance(wind, Fit) else wind
        return _mean_power(wind, curve) / (curve or chosen_curve(sample)).rated_power
    batch = wind.batch if isinstance(wind, FitBatch) else wind
    curves = [curve] if curve else chosen_curves(batch)
    return _mean_power(wind, curve) / np.array([own.rated_power for own in curves])


def chosen_curves(batch: SampleBatch) -> list[PowerCurve]:
    """Return each row's `chosen_curve`."""
    return batch.once("power curves", lambda: [*map(chosen_curve, batch)])


def chosen_curve(sample: Sample) -> PowerCurve:
    """Return the curve that the sample's settings name, at its own air density."""
    path = sample.settings.power_curve
    if path is None:
        return GENERIC_CURVE
    mode = sample.settings.power_curve_mode
    return sample.once("power curve", lambda: read_power_curve(path, sample.air_density, mode))


def curve_in_air(sample: Sample, curve: PowerCurve | None = None) -> PowerCurve:
    """Return a curve, by default the chosen one, moved to the sample's air density."""
    given = curve or chosen_curve(sample)
    if given.air_density == sample.air_density:
        return given
    return sample.once(("in this air", given), lambda: given.at_density(sample.air_density))


def _mean_power(wind: Wind, curve: PowerCurve | None) -> float | Array:
    key = "mean power", curve
    if isinstance(wind, Sample):
        return wind.once(key, lambda: wind.mean_of(curve_in_air(wind, curve)))
    if isinstance(wind, Fit):
        return _fitted_power(wind, curve)
    if isinstance(wind, SampleBatch):
        return wind.once(key, lambda: _observed_powers(wind, curve))
    return wind.once(key, lambda: _fitted_powers(wind, curve))


def _curves_in_air(batch: SampleBatch, curve: PowerCurve | None) -> list[PowerCurve]:
    """Return each row's `curve_in_air`. Rows in the same air share one."""

    def moved() -> list[PowerCurve]:
        given = [curve] * len(batch) if curve else chosen_curves(batch)
        return [*map(cache(PowerCurve.at_density), given, batch._facts.air_density.tolist())]

    return batch.once(("in this air", curve), moved)


def _observed_powers(batch: SampleBatch, curve: PowerCurve | None) -> Array:
    local, *others = curves = _curves_in_air(batch, curve)
    if set(others) <= {local}:
        return batch._means(("mean power", curve), local, batch._sums(local._summed))
    return np.array([*map(Sample.mean_of, batch, curves)])


def _fitted_power(fit: Fit, curve: PowerCurve | None) -> float:
    local = curve_in_air(fit.sample, curve)
    key = "mean power", local, fit.model, fit.values
    return fit.sample.once(key, lambda: fit.expected.mean_of(local, local.speeds))


def _fitted_powers(fits: FitBatch, curve: PowerCurve | None) -> Array:
    """Integrate all rows at once, but for those whose support ends within the curve."""
    powers, alone = np.empty(len(fits)), np.ones(len(fits), dtype=bool)
    if fits._as_arrays:
        batch = fits.batch
        speeds, weights, facts = batch.once(("power rule", curve), lambda: _rules(batch, curve))
        lowest, highest, at_calm = facts.T
        above_limit, step = np.empty(len(fits)), max(1, 2 * VALUES_AT_ONCE // speeds.shape[1])
        for rows in (slice(first, first + step) for first in range(0, len(fits), step)):
            own = rows if len(speeds) > 1 else slice(None)
            above_limit[rows] = np.vecdot(fits._bare_pdf(speeds[own], rows), weights[own])
        powers = fits._with_calms(above_limit, at_calm)
        low, high = fits._support
        alone = (low[:, 0] > lowest) | (high[:, 0] < highest)
    powers[alone] = [_fitted_power(fits.fits[row], curve) for row in np.flatnonzero(alone)]
    return powers


def _rules(batch: SampleBatch, curve: PowerCurve | None) -> tuple[Array, Array, Array]:
    """Return each row's nodes, its weights times power, and its range and power at calm.

    Where all rows have the same, there is one line of each.
    """

    @cache
    def rule(local: PowerCurve, limit: float, calm: float) -> tuple[Array, Array, list[float]]:
        high = float(local.speeds[-1])
        low = min(max(float(local.speeds[0]), limit), high)
        speeds, weights = rule_between_knots(local.speeds, low, high)
        # A calm limit beyond the curve leaves no node.
        speeds, weights = np.append(speeds, high), np.append(weights, 0.0)
        return speeds, weights * local(speeds), [low, high, float(local(calm))]

    limits, calms = np.nan_to_num(batch.calm_limit).tolist(), batch._facts.calm_speed.tolist()
    rules = [*map(rule, _curves_in_air(batch, curve), limits, calms)]
    if rule.cache_info().currsize == 1:
        rules = rules[:1]
    speeds, weights, facts = zip(*rules, strict=True)
    return padded(speeds), padded(weights, fill=0.0), np.array(facts)
