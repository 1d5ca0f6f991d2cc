"""Find the wind in a dataset by its attributes, and read it a block of points at a time."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windbench import Array, InputError, Note, ReadingSettings, Record

from .._language.meaning import WIND
from .._table.columns import Column, Texts, columns_of
from .._table.selection import Selection, select, why_unused
from .._table.services import Conventions
from .._table.speed_units import UnitFinder
from .._table.values import channels_of
from .._text.preamble import Place, Preamble
from . import rotation
from .places import at_points, coordinate_names, is_level, level_text
from .times import time_axis
from .variables import blank_invalid, flag_variable, flagged_rows, meaning_of_variable

# ERA5 puts final and preliminary values side by side, each blank where the other is not.
_RELEASE = "expver"
# Maps turn into rows twice as fast in pieces that fit the cache.
_TIMES_AT_ONCE = 256


class CfGrid:
    """A dataset's wind along time, levels and places. It keeps the contract of `windbench.Grid`."""

    def __init__(
        self, dataset: Any, settings: ReadingSettings, notes: Sequence[str], *, in_file: bool
    ) -> None:
        wind = _wind_variable(dataset, settings)
        self.time_dim, self._time = time_axis(dataset, wind, settings)
        if self._time is not None:
            # All points share them. Read-only, they are checked once and not for each point.
            self._time = self._time.copy()
            self._time.setflags(write=False)
        self.point_dims = tuple(d for d in _flat_dims(dataset, wind) if d != self.time_dim)
        self._notes = list(notes)
        self._levels: dict[Column, dict[str, int]] = {}
        meanings = self._meanings(dataset)
        self._chosen = select(meanings, Preamble(), settings, self._notes)
        self._unused = {c.name: why_unused(m) for c, m in meanings.items() if c not in self._chosen}
        self._finder = UnitFinder(settings, Preamble(), Conventions(), {}, None, in_file)
        self.level_dims = tuple(dict.fromkeys(d for c in self._chosen for d in self._levels[c]))
        self._flags = {
            column: flags
            for column, meaning in self._chosen.items()
            if meaning.quantity in WIND and (flags := flag_variable(dataset, column.heading))
        }
        self._coordinates = coordinate_names(dataset, self.point_dims, self.time_dim)
        self._labels = [
            name
            for name in settings.label_columns
            if name in dataset.variables and {*dataset[name].dims} <= {*wind.dims}
        ]
        self._turned, self._grid_north = self._rotation(dataset)
        needed = [
            *(column.heading for column in self._chosen),
            *self._flags.values(),
            *self._labels,
        ]
        needed += [name for name in (*self._coordinates, *rotation.ROTATION_VARIABLES) if name]
        self.data = dataset[[name for name in dict.fromkeys(needed) if name in dataset.variables]]

    @property
    def bytes_per_point(self) -> int:
        """What one point's values take in memory."""
        return 8 * len(self._chosen) * self.data.sizes[self.time_dim]

    def records(self, block: Any) -> Iterator[Record]:
        """Yield a record for every point of a slice of `data`, the last dimension fastest."""
        values = {c: self._rows(block, c.heading, self._levels[c]) for c in self._chosen}
        for column, own in values.items():
            blank_invalid(own, self.data.variables[column.heading])
        count = len(next(iter(values.values())))
        places = [
            at_points(block, name, self.point_dims) if name else np.full(count, np.nan)
            for name in self._coordinates
        ]
        for east, north in self._turned:
            rotation.turn(values[east], values[north], self._bearings(block, *places[:2]))
        flagged = {
            column: flagged_rows(
                self._rows(block, name, self._levels[column]),
                self.data[name].attrs,
                self.data.attrs,
            )
            for column, name in self._flags.items()
        }
        labels = {name: self._label_rows(block, name) for name in self._labels}
        # By way of text, a single-precision 52.1 stays 52.1.
        positions = zip(*(axis.astype(str).astype(float).tolist() for axis in places), strict=True)
        for point, position in enumerate(positions):
            notes = list(self._notes)
            own_values = {column: rows[point] for column, rows in values.items()}
            channels, decisions = channels_of(self._chosen, own_values, self._finder, notes)
            for column, rows in flagged.items():
                wrong, suspect = rows["wrong"][point], rows["suspect"][point]
                channels[column] = replace(channels[column], wrong=wrong, suspect=suspect)
                decisions[self._flags[column]] = f"flags of {column.heading}"
            place = Place.on_earth(*position)
            yield Record(
                [*channels.values()],
                self._time,
                latitude=place.latitude,
                longitude=place.longitude,
                elevation=place.elevation,
                notes=notes,
                utc_offset=0 if self._finder.in_file else None,
                decisions=self._unused | decisions,
                labels={name: rows[point] for name, rows in labels.items()},
            )

    def _meanings(self, dataset: Any) -> Selection:
        """Return what each level of each variable holds, as if it were a table's column."""
        found = []
        for name, variable in dataset.data_vars.items():
            flat = {*_flat_dims(dataset, variable)}
            on_grid = self.time_dim in flat and flat <= {self.time_dim, *self.point_dims}
            if on_grid and variable.dtype.kind in "fiu":
                dims = [dim for dim in variable.dims if dim not in (*flat, _RELEASE)]
                for index in np.ndindex(*(variable.sizes[dim] for dim in dims)):
                    level = dict(zip(dims, index, strict=True))
                    found.append((str(name), level_text(dataset, variable.isel(level)), level))
        names, texts, levels = zip(*found, strict=True)
        columns = columns_of(names, texts, [()] * len(found))
        self._levels = dict(zip(columns, levels, strict=True))
        return {
            c: meaning_of_variable(c.heading, dataset[c.heading].attrs, c.remarks, self.time_dim)
            for c in columns
        }

    def _rotation(
        self, dataset: Any
    ) -> tuple[list[tuple[Column, Column]], rotation.GridNorth | None]:
        """Return the pairs of components to turn to true north, and the projection to turn by."""
        east, north = (
            [
                column
                for column, meaning in self._chosen.items()
                if meaning.quantity == quantity
                and rotation.is_grid_relative(dataset, column.heading)
            ]
            for quantity in ("eastward", "northward")
        )
        pairs = list(zip(east, north, strict=False))
        if not pairs or all(name in dataset.variables for name in rotation.ROTATION_VARIABLES):
            return pairs, None
        projection = rotation.grid_north(dataset, east[0].heading)
        if projection and all(self._coordinates[:2]):
            return pairs, projection
        text = (
            f"{east[0].heading} and {north[0].heading} lie along the model's grid, and the data "
            "does not say how that is turned. Directions count from the grid's north."
        )
        self._notes.append(Note(text, "grid north"))
        return [], None

    def _bearings(self, block: Any, latitude: Array, longitude: Array) -> Array:
        """Return the bearing of the grid's y axis at each point, in degrees."""
        if self._grid_north:
            return self._grid_north(latitude, longitude)
        cos, sin = (at_points(block, name, self.point_dims) for name in rotation.ROTATION_VARIABLES)
        return -np.degrees(np.arctan2(sin, cos, dtype=float))

    def _rows(self, block: Any, name: str, level: Mapping[str, int], dtype: Any = float) -> Array:
        """Return a copy of a variable at one level, with a row for each point."""
        variable = block.variables[name].isel(level, missing_dims="ignore")
        if _RELEASE in variable.dims:
            variable = variable.max(_RELEASE)
        sizes = {dim: block.sizes[dim] for dim in (*self.point_dims, self.time_dim)}
        stored = variable.load().set_dims(sizes).values
        rows = np.empty(stored.shape, dtype)
        step = max(_TIMES_AT_ONCE, rows.shape[-1] // 100)
        for first in range(0, rows.shape[-1], step):
            rows[..., first : first + step] = stored[..., first : first + step]
        return rows.reshape(-1, sizes[self.time_dim])

    def _label_rows(self, block: Any, name: str) -> Array:
        rows = self._rows(block, name, dict.fromkeys(self.level_dims, 0), object)
        return Texts.of(rows.ravel()).by_row().reshape(rows.shape)


def _flat_dims(dataset: Any, variable: Any) -> tuple[str, ...]:
    """Return a variable's dimensions of time and place."""
    return tuple(d for d in variable.dims if d != _RELEASE and not is_level(dataset, d))


def _wind_variable(dataset: Any, settings: ReadingSettings) -> Any:
    """Return a variable with the dimensions that most of the wind has."""
    numeric = {
        str(name): variable
        for name, variable in dataset.data_vars.items()
        if _flat_dims(dataset, variable) and variable.dtype.kind in "fiu"
    }
    asked = {
        part.strip() for name in (*settings.speed, *settings.direction) for part in name.split(",")
    }
    wind = [variable for name, variable in numeric.items() if name in asked] or [
        variable
        for name, variable in numeric.items()
        if meaning_of_variable(name, variable.attrs, "", "time").quantity in WIND
    ]
    if not wind:
        raise InputError(
            "No variable is named like a wind speed or direction, among "
            f"{', '.join([*numeric][:12]) or 'none'}. Name one with --speed or --direction."
        )
    # WRF's winds aloft each lie on a staggered grid of their own, and so cannot be paired.
    shapes = Counter(_flat_dims(dataset, variable) for variable in wind)
    return max(wind, key=lambda variable: shapes[_flat_dims(dataset, variable)])
