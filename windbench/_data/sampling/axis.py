"""One coordinate of a sample."""

from __future__ import annotations

from dataclasses import dataclass

from windbench._base.sharing import read_only
from windbench._base.types import Array, Indices, Mask
from windbench._data.sampling.resolution import Grid


@dataclass(eq=False, slots=True)
class Axis:
    """The speed or the direction of each distinct observation, and the interval it stands for."""

    name: str
    values: Array
    low: Array
    high: Array
    grid: Grid
    rounded: bool
    """Whether the values are intervals. If not, `low` and `high` equal `values`."""

    @classmethod
    def of_points(cls, name: str, values: Array, grid: Grid) -> Axis:
        """Return an axis whose values are exact."""
        return cls(name, values, values, values, grid, False)

    def freeze(self) -> None:
        """Make the arrays read-only."""
        for array in (self.values, self.low, self.high) if self.rounded else (self.values,):
            read_only(array)

    def take(self, chosen: Indices | Mask | slice) -> Axis:
        """Return the axis with some of its values."""
        if not self.rounded:
            return Axis.of_points(self.name, self.values[chosen], self.grid)
        return Axis(
            self.name, self.values[chosen], self.low[chosen], self.high[chosen], self.grid, True
        )
