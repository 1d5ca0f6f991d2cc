"""Split a table that lists several stations, grid points or heights under one another."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windbench import ReadingSettings, Record

from ._cells import number
from ._columns import Column, required
from ._meaning import FOOT
from ._preamble import ELEVATION, LATITUDE, LONGITUDE, SENSOR_HEIGHT

_PLACE = (
    r"(?:stations?|stn|sta|site|estacion|estacao|poste|buoy|mast|(?:wind.?)?turbine|wtg|location)"
)
_LABEL = r"(?:id|code|no|nr|num(?:ber|mer)?|abbr|name|nombre|nome|nom|naam|codigo|cd)"
_STATION = (
    rf"{_PLACE}(?:[ _.-]?{_LABEL})?|{_LABEL}[ _.-]?(?:d[aeu][ _])?{_PLACE}|src_id|indicativo|idema"
    r"|icao|wmo|usaf|wban|stid|climate id|standort"
)
_ROLES = {
    "station": _STATION,
    "label": rf"{_LABEL}|city|point|source|asset.?id",
    "latitude": LATITUDE,
    "longitude": LONGITUDE,
    "elevation": ELEVATION,
    "height": rf"{SENSOR_HEIGHT}|height(?:_m)?|z|hoe?he|altura|hauteur|hoogte",
}
_REPEATED = 0.2


def point_label(latitude: float, longitude: float) -> str:
    """Return a name for a place that has only coordinates, such as 55.75N_7.75E."""
    north, east = round(latitude, 4), round(longitude, 4)
    return f"{abs(north):.7g}{'SN'[north >= 0]}_{abs(east):.7g}{'WE'[east >= 0]}"


class Grouping:
    """The columns that say where each row was measured."""

    def __init__(self, columns: Sequence[Column], settings: ReadingSettings) -> None:
        self._columns: dict[str, Column] = {}
        for role, words in _ROLES.items():
            called = (c for c in columns if c.is_called(words) and c.type != "blank")
            if column := next(called, None):
                self._columns[role] = column
        self._may_split = (settings.station or "").lower() != "none"
        if settings.station and self._may_split:
            self._columns["station"] = required(columns, settings.station, "station")
        self._labels: dict[str, dict[str, int]] = defaultdict(dict)
        self._codes: dict[str, list[NDArray[np.int32]]] = defaultdict(list)

    def types(self) -> dict[int, Any]:
        """Return the dtype to read each column with."""
        return {column.index: "category" for column in self._columns.values()}

    def add(self, frame: Any) -> None:
        """Take in some more rows."""
        for role, column in self._columns.items():
            codes, distinct = frame[column.index].factorize()
            labels = self._labels[role]
            texts = [*(str(each).strip() for each in distinct.tolist()), ""]
            known = np.array([labels.setdefault(text, len(labels)) for text in texts], np.int32)
            self._codes[role].append(known[codes])

    def split(self, whole: Record) -> list[Record]:
        """Return a record for each place and height."""
        codes = {role: np.concatenate(parts) for role, parts in self._codes.items()}
        if not codes:
            return [whole]
        keys = self._keys(codes, whole)
        records = []
        labels = {role: list(own) for role, own in self._labels.items()}
        for rows in _groups([codes[role] for role in keys], len(next(iter(codes.values())))):
            texts = {role: labels[role][own[rows][0]] for role, own in codes.items()}
            steady = {role for role, own in codes.items() if (own[rows] == own[rows][0]).all()}
            records.append(self._record(whole, rows, texts, keys, steady))
        return records

    def _keys(self, codes: dict[str, NDArray[Any]], whole: Record) -> list[str]:
        """Return the roles to split by. Only a station splits rows whose times do not repeat."""
        keys = ["station"] if "station" in codes and self._may_split else []
        if whole.time is None:
            return keys
        for roles in (["label"], ["latitude", "longitude"], ["height"]):
            if {*roles} <= codes.keys() and (self._may_split or roles == ["height"]):
                ticks = whole.time.view(np.int64)
                wider = [codes[role] for role in (*keys, *roles)]
                if any(own.min() < own.max() for own in wider[len(keys) :]):
                    gained = _distinct([ticks, *wider]) - _distinct([ticks, *wider[: len(keys)]])
                    if gained > _REPEATED * len(ticks) and 2 * _distinct(wider) <= len(ticks):
                        keys += roles
        return keys

    def _record(
        self, whole: Record, rows: Any, texts: dict[str, str], keys: list[str], steady: set[str]
    ) -> Record:
        found = {role: value for role, text in texts.items() if np.isfinite(value := number(text))}
        latitude, longitude = found.get("latitude"), found.get("longitude")
        names = [texts[role] for role in keys if role in ("station", "label")]
        if not (latitude or longitude) or abs(latitude or 0) > 90 or abs(longitude or 0) > 360:
            latitude, longitude = whole.latitude, whole.longitude
        if "latitude" in keys and latitude is not None and longitude is not None:
            names.append(point_label(latitude, longitude))
        channels = [replace(each, values=each.values[rows]) for each in whole.channels]
        height = self._metres("height", found) if "height" in steady else None
        if (
            height
            and height > 0
            and ("height" in keys or not self._columns["height"].is_called("z"))
        ):
            suffix = f" ({height:g} m)" if "height" in keys else ""
            channels = [
                replace(each, name=each.name + suffix, height=each.height or height)
                for each in channels
            ]
        # The ground stays put, while an airport's "alti" is its altimeter setting.
        elevation = self._metres("elevation", found) if "elevation" in steady else None
        return replace(
            whole,
            channels=channels,
            time=None if whole.time is None else whole.time[rows],
            site="_".join(names) or None,
            latitude=latitude,
            longitude=longitude,
            elevation=elevation
            if elevation is not None and -500 <= elevation <= 6000
            else whole.elevation,
        )

    def _metres(self, role: str, found: dict[str, float]) -> float | None:
        if role not in found:
            return None
        return found[role] * (FOOT if "ft" in self._columns[role].heading.lower() else 1)


def _ordered(keys: list[NDArray[Any]]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the rows in the order of the keys, and where in that order a key changes."""
    order = np.lexsort(keys[::-1])
    changes = np.logical_or.reduce([np.diff(key[order]) != 0 for key in keys])
    return order, np.flatnonzero(changes) + 1


def _distinct(keys: list[NDArray[Any]]) -> int:
    return len(_ordered(keys)[1]) + 1


def _groups(keys: list[NDArray[Any]], count: int) -> list[Any]:
    if all(key.min() == key.max() for key in keys):
        return [slice(count)]
    return np.split(*_ordered(keys))
