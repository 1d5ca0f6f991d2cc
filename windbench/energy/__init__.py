"""Power curves, air density and yield."""

from windbench.energy._air import air_density
from windbench.energy._curve import GENERIC_CURVE, PowerCurve
from windbench.energy._reading import read_power_curve
from windbench.energy._yield import annual_yield, capacity_factor

__all__ = [
    "GENERIC_CURVE",
    "PowerCurve",
    "air_density",
    "annual_yield",
    "capacity_factor",
    "read_power_curve",
]
