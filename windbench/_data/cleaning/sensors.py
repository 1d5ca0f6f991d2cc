"""The anemometers and vanes of a record: which there are, which are wanted, and how they pair."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os.path import commonprefix

import numpy as np

from windbench._base.errors import unknown_name
from windbench._base.types import Array, Indices, Mask
from windbench._data.reading.reader import Channel

_USUAL_HEIGHT = 10.0
_PROBE = 5_000


@dataclass(eq=False)
class Sensor:
    """A channel while it is cleaned. Its values are copied on the first change."""

    channel: Channel
    values: Array
    dropped: Counter[str] = field(default_factory=Counter)
    removed_peaks: tuple[tuple[int, float], ...] = ()

    @property
    def name(self) -> str:
        """The column's name."""
        return self.channel.name

    @property
    def is_mean(self) -> bool:
        """False for gusts and maxima, and for their directions."""
        return self.channel.statistic == "mean"

    @property
    def is_empty(self) -> bool:
        """Whether no valid value is left."""
        values = self.values
        return not len(values) or (math.isnan(values[0]) and bool(np.isnan(values).all()))

    @property
    def suspect(self) -> Mask | None:
        """Which of the values that are left the provider flags as suspect, or None."""
        if self.channel.suspect is None:
            return None
        kept = self.channel.suspect & ~np.isnan(self.values)
        return kept if kept.any() else None

    def drop(self, rows: Indices | Mask, reason: str) -> int:
        """Blank these rows, and return and count how many of them still had a value."""
        count = int(np.count_nonzero(~np.isnan(self.values[rows])))
        if count:
            if self.values is self.channel.values:
                self.values = self.values.copy()
            self.values[rows] = np.nan
            self.dropped[reason] += count
        return count


def sensors_of(
    channels: Sequence[Channel], dropped: Mapping[str, Counter[str]]
) -> tuple[list[Sensor], list[Sensor]]:
    """Return the anemometers and the vanes. A pair of components gives one of each."""
    found = [(channel, dropped.get(channel.name)) for channel in channels]
    northward = [channel for channel in channels if channel.quantity == "northward"]
    for east, lost in [pair for pair in found if pair[0].quantity == "eastward"]:
        north = next((other for other in northward if other.height == east.height), None)
        if north is not None:
            northward.remove(north)
            found += [(channel, lost) for channel in _from_components(east, north)]
    sensors = [Sensor(channel, channel.values, Counter(lost)) for channel, lost in found]
    return (
        [sensor for sensor in sensors if sensor.channel.quantity == "speed"],
        [sensor for sensor in sensors if sensor.channel.quantity == "direction"],
    )


def _from_components(east: Channel, north: Channel) -> tuple[Channel, Channel]:
    name = f"{east.name}, {north.name}"
    with np.errstate(over="ignore"):
        # np.hypot takes several times as long.
        speed = np.sqrt(east.values**2 + north.values**2)
    direction = np.degrees(np.arctan2(east.values, north.values)) + 180
    direction[~np.isfinite(speed)] = np.nan
    direction[speed == 0] = -np.inf
    east = replace(
        east, wrong=_either(east.wrong, north.wrong), suspect=_either(east.suspect, north.suspect)
    )
    return (
        replace(east, name=name, quantity="speed", values=speed, column=None),
        replace(
            east, name=f"{name} (direction)", quantity="direction", values=direction, column=None
        ),
    )


def _either(first: Mask | None, second: Mask | None) -> Mask | None:
    if first is None or second is None:
        return second if first is None else first
    return first | second


def named(sensors: Sequence[Sensor], names: Sequence[str], what: str) -> list[Sensor]:
    """Return the sensors that the user named, by name, position or one of their components."""

    def key(name: str) -> str:
        return "".join(name.casefold().split())

    chosen: list[Sensor] = []
    for name in names:
        matches = (
            [sensor for sensor in sensors if sensor.name == name]
            or [sensor for sensor in sensors if key(sensor.name) == key(name)]
            or [sensor for sensor in sensors if str(sensor.channel.position) == name]
            or [sensor for sensor in sensors if name in re.split(r", | \(", sensor.name)]
            or [sensor for sensor in sensors if sensor.name.startswith(f"{name} (")]
        )
        if not matches:
            raise unknown_name(f"{what} column", name, [sensor.name for sensor in sensors])
        chosen += [sensor for sensor in matches if sensor not in chosen]
    return chosen


def nearest(sensor: Sensor, candidates: Sequence[Sensor]) -> Sensor | None:
    """Return the working candidate that is nearest in height, then in name, then in the file.

    Candidates that have values in the sensor's own rows come first.
    """
    working = [candidate for candidate in candidates if not candidate.is_empty]
    if len(working) < 2:
        return working[0] if working else None
    own, stride = sensor.channel, len(sensor.values) // _PROBE | 1
    rows = np.flatnonzero(~np.isnan(sensor.values[::stride])) * stride

    def distance(candidate: Sensor) -> tuple[float, ...]:
        other = candidate.channel
        return (
            sensor.is_mean and not candidate.is_mean,
            bool(np.isnan(candidate.values[rows]).all()),
            abs((own.height or _USUAL_HEIGHT) - (other.height or _USUAL_HEIGHT)),
            (own.height is None) != (other.height is None),
            own.statistic != other.statistic,
            -len(commonprefix([own.name[::-1], other.name[::-1]])),  # noqa: RUF071
            abs((own.position or 0) - (other.position or 0)),
        )

    return min(working, key=distance)
