"""Find the wind in an xarray dataset, and read it one place at a time."""

import re
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from windbench import InputError, ReadingSettings, Record

from ._columns import Conventions
from ._frames import read_frame
from ._grouping import point_label
from ._meaning import meaning_of
from ._preamble import ELEVATION, LATITUDE, LONGITUDE, Place
from ._selection import WIND

_LEVEL = r"\w*(height|hgt|lev)\w*|z|alt(itude)?|range"
_HEIGHT = r"height\w*|z|range"
# ERA5 puts final and preliminary values side by side, each blank where the other is not.
_RELEASE = "expver"


class Gridded:
    """A dataset's wind, along time, levels, and whatever other dimensions tell places apart."""

    def __init__(self, dataset: Any, settings: ReadingSettings, *, in_file: bool = True) -> None:
        self._dataset, self._settings, self._in_file = dataset, settings, in_file
        self._legend = {str(name): _description(each) for name, each in dataset.data_vars.items()}
        asked = {*settings.speed, *settings.direction, settings.temperature, settings.pressure}
        kinds = {
            name: "speed" if name in asked else meaning_of(name, "", text).quantity
            for name, text in self._legend.items()
            if dataset[name].ndim and dataset[name].dtype.kind in "fiu"
        }
        wind = [name for name, kind in kinds.items() if kind in WIND]
        if not wind:
            raise InputError(
                "No variable is named like a wind speed or direction, among "
                f"{', '.join([*self._legend][:12]) or 'none'}. "
                "Name one with --speed or --direction."
            )
        self._rows, self._time = _time_of(dataset, dataset[wind[0]])
        dims = dict.fromkeys(dim for name in wind for dim in dataset[name].dims)
        self.across = tuple(d for d in dims if d not in (self._rows, _RELEASE) and not _is_level(d))
        self._names = [
            name
            for name, kind in kinds.items()
            if kind
            and self._rows in dataset[name].dims
            and all(dim in dims or _is_level(dim) for dim in dataset[name].dims)
        ]

    @property
    def bytes_per_place(self) -> int:
        """What one place's values take in memory."""
        first = dict.fromkeys(self.across, 0)
        return sum(8 * self._at(name, first).size for name in self._names)

    @cached_property
    def places(self) -> dict[str, tuple[int, ...]]:
        """Each place's position, by its label: a station's name, or else its coordinates."""
        shape = [self._dataset.sizes[dim] for dim in self.across]
        indices = list(np.ndindex(*shape))
        options = [self._everywhere(name) for name in self._station_names()]
        north, east = (self._variable(words) for words in (LATITUDE, LONGITUDE))
        if north and east:
            pairs = zip(self._everywhere(north), self._everywhere(east), strict=True)
            options.append([point_label(*map(float, pair)) for pair in pairs])
        options.append(["_".join(map(str, index)) for index in indices])
        labels = next(each for each in options if len(set(each)) == len(indices))
        names = (each.decode() if isinstance(each, bytes) else str(each) for each in labels)
        return dict(zip(names, indices, strict=True))

    def record(self, label: str) -> Record:
        """Return the record of one of the `places`."""
        import pandas as pd

        where = dict(zip(self.across, self.places[label], strict=True))
        columns = [] if self._time is None else [("time", "", self._time)]
        for name in self._names:
            columns += self._columns(name, where)
        headings, remarks, values = zip(*columns, strict=True)
        frame = pd.DataFrame(dict(enumerate(values))).set_axis(list(headings), axis=1)
        found = (self._variable(words) for words in (LATITUDE, LONGITUDE, ELEVATION))
        place = Place.of(*(str(self._at(name, where).values) if name else "" for name in found))
        legend = {re.escape(name): self._legend[name] for name in self._names}
        conventions = Conventions(legend, place=place)
        (record,) = read_frame(
            frame, self._settings, conventions, remarks=remarks, in_file=self._in_file
        )
        return replace(record, site=label if len(self.places) > 1 else None)

    def _columns(self, name: str, where: dict[Any, int]) -> list[tuple[str, str, Any]]:
        """Return the heading, the height in words and the values of each level of a variable."""
        variable = self._at(name, where).load()
        if _RELEASE in variable.dims:
            variable = variable.max(_RELEASE)
        levels = [dim for dim in variable.dims if dim != self._rows]
        columns = []
        for index in np.ndindex(*(variable.sizes[dim] for dim in levels)):
            one = variable.isel(dict(zip(levels, index, strict=True)))
            words = [_level_text(key, each) for key, each in one.coords.items() if not each.ndim]
            columns.append((name, " ".join(filter(None, words)), one.values.astype(float)))
        return columns

    def _at(self, name: str, where: dict[Any, int]) -> Any:
        return self._dataset[name].isel(where, missing_dims="ignore")

    def _everywhere(self, name: str) -> list[Any]:
        sizes = {dim: self._dataset.sizes[dim] for dim in self.across}
        return self._dataset[name].variable.set_dims(sizes).values.ravel().tolist()

    def _of_places(self) -> dict[str, Any]:
        variables = self._dataset.variables.items()
        return {str(name): each for name, each in variables if {*each.dims} <= {*self.across}}

    def _station_names(self) -> list[str]:
        return [
            n for n, each in self._of_places().items() if each.ndim and each.dtype.kind in "OSUT"
        ]

    def _variable(self, words: str) -> str | None:
        return next((name for name in self._of_places() if re.fullmatch(words, name.lower())), None)


def _description(variable: Any) -> str:
    """Return what a variable's attributes say that it holds, with its unit."""
    standard, long = (str(variable.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    words = f"{long} {standard.replace('unknown', '')}".strip() or str(variable.name)
    return f"{words} ({variable.attrs.get('units', '')})"


def _time_of(dataset: Any, wind: Any) -> tuple[Any, Any]:
    """Return the dimension along which the rows run, and their times if there are any."""
    for name in ("valid_time", *wind.dims, *dataset.variables):
        each = dataset.variables.get(name)
        if each is not None and each.ndim == 1 and each.dims[0] in wind.dims and each.size:
            if each.dtype.kind == "M":
                return each.dims[0], each.values
            if hasattr(each.values[0], "calendar"):  # a climate model's years
                return each.dims[0], [str(moment) for moment in each.values]
    timed = [dim for dim in wind.dims if "time" in str(dim).lower()]
    if not timed and wind.ndim > 1:
        raise InputError(f"{wind.name} has no time dimension, so it is a map and no record.")
    return (timed or wind.dims)[0], None


def _is_level(dim: object) -> bool:
    return bool(re.fullmatch(_LEVEL, str(dim).lower()))


def _level_text(name: object, coordinate: Any) -> str:
    if not _is_level(name) or coordinate.dtype.kind not in "fiu":
        return ""
    unit = coordinate.attrs.get("units", "m" if re.fullmatch(_HEIGHT, str(name).lower()) else "")
    return f"{float(coordinate):g} {unit}".strip()
