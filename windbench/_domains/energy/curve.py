"""A turbine's power curve."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from windbench._base.errors import InputError
from windbench._base.types import Array
from windbench._domains.energy.air import STANDARD_DENSITY

_LONG_ROW = 3000


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power against speed: straight between its points, and 0 outside them. Call it with speeds.

    Attributes
    ----------
    speeds
        In m/s, rising.
    power
        In kW.
    name
        What results call it.
    air_density
        In kg/m³, at which it holds.
    swept_area
        In m², where known.
    """

    speeds: Array
    power: Array
    _: KW_ONLY
    name: str = ""
    air_density: float = STANDARD_DENSITY
    swept_area: float | None = None

    def __post_init__(self) -> None:
        speeds, power = np.array(self.speeds, dtype=float), np.array(self.power, dtype=float)
        if speeds.ndim != 1 or speeds.shape != power.shape or len(speeds) < 2:
            raise InputError("A power curve needs two or more speeds, and a power for each.")
        if not np.isfinite(speeds + power).all() or (np.diff(speeds) <= 0).any():
            raise InputError("A power curve needs finite numbers, and speeds that rise.")
        for name, values in (("speeds", speeds), ("power", power)):
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    @cached_property
    def rated_power(self) -> float:
        """The highest power, in kW."""
        return float(self.power.max())

    def __call__(self, speed: ArrayLike) -> Array:
        """Return the power in kW at speeds in m/s."""
        return np.interp(np.asarray(speed, dtype=float), self.speeds, self.power, left=0, right=0)

    def _summed(self, rising: Array, counts: Array) -> Array | float:
        """Return the sum of power times count in each row of rising speeds.

        For one long row, it is quicker to sum the speeds on each straight piece of the curve.
        """
        if len(rising) > 1 or rising.size < _LONG_ROW:
            return np.vecdot(self(rising), counts)
        edges, intercepts, slopes = self._pieces
        cuts = rising[0].searchsorted(edges)
        filled = (cuts[1:] > cuts[:-1]).nonzero()[0]
        running = slice(cuts.item(0), cuts.item(-1))
        starts, time = cuts[filled] - running.start, counts[0, running]
        wind_run = np.add.reduceat(time * rising[0, running], starts)
        return intercepts[filled].dot(np.add.reduceat(time, starts)) + slopes[filled].dot(wind_run)

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """The edges of the straight pieces, and their intercepts and slopes."""
        slopes = np.diff(self.power) / np.diff(self.speeds)
        # The last speed itself still gives power.
        edges = np.append(self.speeds[:-1], np.nextafter(self.speeds[-1], np.inf))
        return edges, self.power[:-1] - slopes * self.speeds[:-1], slopes

    def at_density(self, air_density: float) -> PowerCurve:
        """Return the curve in other air, as for a pitch-regulated turbine (IEC 61400-12-1).

        Speeds up to rated power are multiplied by (ρ₀/ρ)^⅓. The cut-out stays where it is.
        """
        if air_density == self.air_density:
            return self
        rising = int(self.power.argmax()) + 1
        moved = self.speeds[:rising] * (self.air_density / air_density) ** (1 / 3)
        cut_out = self.speeds[np.flatnonzero(self.power > 0)[-1]]
        speeds = np.append(moved[moved < cut_out], self.speeds[self.speeds >= cut_out])
        speeds = np.union1d(speeds, self.speeds[rising - 1 :])
        below_rated = np.interp(speeds, moved, self.power[:rising], left=0)
        beyond_rated = np.interp(speeds, self.speeds[rising - 1 :], self.power[rising - 1 :])
        power = np.minimum(below_rated, beyond_rated)
        return replace(self, speeds=speeds, power=power, air_density=air_density)


def _generic_curve() -> PowerCurve:
    rated, diameter, power_coefficient, cut_in, cut_out = 3000.0, 110.0, 0.44, 3.0, 25.0
    area = math.pi * diameter**2 / 4
    per_cubed_speed = STANDARD_DENSITY / 2 * area * power_coefficient / 1000
    rated_speed = (rated / per_cubed_speed) ** (1 / 3)
    speeds = np.append(np.arange(cut_in, rated_speed, 0.1), [rated_speed, cut_out])
    power = np.minimum(per_cubed_speed * speeds**3, rated)
    return PowerCurve(speeds, power, name="a generic 3 MW curve", swept_area=area)


GENERIC_CURVE = _generic_curve()
"""P = min(½ρ·A·0.44·v³, 3 MW) from 3 to 25 m/s, for a rotor of 110 m. It is no real turbine."""
