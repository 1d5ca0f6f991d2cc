"""From the columns of any table, in text or in memory, to records."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from windbench import Array, Channel, InputError, ReadingSettings, Record

from . import _cells as cells
from ._calendar import Timeline
from ._clock import find_clock
from ._columns import Column, Conventions
from ._grouping import Grouping
from ._preamble import Place, Preamble
from ._selection import SPEEDS, legend_of, select
from ._services import conventions_of
from ._values import Compass, assumed_unit_note, channel_of


class Table:
    """A plan for reading a table: which columns are wanted, and what becomes of them."""

    def __init__(
        self,
        columns: Sequence[Column],
        settings: ReadingSettings,
        preamble: Preamble | None = None,
        conventions: Conventions | None = None,
    ) -> None:
        self._settings, self._preamble = settings, preamble or Preamble()
        self._known = conventions or conventions_of([column.heading for column in columns])
        self._notes = list(self._known.notes)
        self._legend = legend_of(columns, self._preamble, self._known)
        named = {*settings.speed, *settings.direction}
        free = [c for c in columns if not named & {c.name, str(c.index + 1)}]
        self._clock = find_clock(
            columns if settings.time else free, settings.time or self._known.time
        )
        taken = list(self._clock.columns.values()) if self._clock else []
        rest = [column for column in columns if column not in taken]
        self._grouping = Grouping(rest, settings)
        self._chosen = select(rest, self._preamble, self._legend, settings, self._notes)
        if not self._clock and not settings.time:
            self._notes += _unread_times(rest)
        if threshold := self._preamble.calm_threshold():
            self._notes.append(
                f"The file gives a calm threshold of {threshold}. It is not applied: "
                "to do so, set calm_threshold in m/s."
            )

    def types(self) -> dict[int, Any]:
        """Return the columns to read, each with its dtype, or None for numbers."""
        types = dict.fromkeys(column.index for column in self._chosen)
        return self._grouping.types() | types | (self._clock.types() if self._clock else {})

    def records(
        self,
        frames: Iterable[Any],
        dropped: Mapping[str, int] | None = None,
        *,
        in_file: bool = True,
    ) -> list[Record]:
        """Return a record for each place. The frames' columns are numbered from 0."""
        converters: dict[Column, Callable[[str], float]] = {
            column: Compass() if meaning.quantity == "direction" else cells.speed
            for column, meaning in self._chosen.items()
        }
        values: dict[Column, list[Array]] = defaultdict(list)
        fields: dict[str, list[Any]] = defaultdict(list)
        for frame in frames:
            for column, convert in converters.items():
                values[column].append(cells.converted(frame[column.index], convert))
            for name, own in (self._clock.fields(frame) if self._clock else {}).items():
                fields[name].append(own)
            self._grouping.add(frame)
        if not values or not sum(map(len, next(iter(values.values())))):
            raise InputError("The table has no rows of data.")
        timeline = self._timeline({name: np.concatenate(fields.pop(name)) for name in list(fields)})
        channels = [
            self._channel(column, np.concatenate(values.pop(column)), converters[column])
            for column in self._chosen
        ]
        bare = [
            c.name for c, m in self._chosen.items() if m.quantity in SPEEDS and not m.speed_units
        ]
        if bare and in_file and not self._settings.units:
            self._notes.append(assumed_unit_note(bare))
        known = {
            key: value for key, value in asdict(self._known.place).items() if value is not None
        }
        place = replace(self._preamble.place(), **known)
        whole = Record(
            _at_height(channels, place),
            timeline.time,
            latitude=place.latitude,
            longitude=place.longitude,
            elevation=place.elevation,
            notes=(*self._notes, *timeline.notes),
            dropped=dict(dropped or {}),
            utc_offset=timeline.utc_offset,
            dayfirst=timeline.dayfirst,
        )
        return self._grouping.split(whole)

    def _timeline(self, fields: dict[str, Any]) -> Timeline:
        if not self._clock:
            return Timeline()
        stated = self._preamble.dayfirst()
        usual = self._known.dayfirst if stated is None else stated
        return self._clock.timeline(fields, self._settings.dayfirst, usual)

    def _channel(self, column: Column, values: Array, convert: Callable[[str], float]) -> Channel:
        if isinstance(convert, Compass):
            convert.settle(values, column.name)
        first = column.sample[:1]  # A cell may carry its unit.
        return channel_of(
            column.name,
            values,
            self._chosen[column],
            self._settings,
            self._notes,
            text=" ".join([column.heading, column.remarks, self._legend[column.name], *first]),
            missing=[*self._known.missing, *self._preamble.missing_codes()],
            position=column.index + 1,
            column=column.heading or None,
        )


def _at_height(channels: list[Channel], place: Place) -> list[Channel]:
    return [replace(channel, height=channel.height or place.height) for channel in channels]


def _unread_times(columns: Sequence[Column]) -> list[str]:
    """Return a warning if a column that is called a time could not be read as one."""
    return [
        f"{column.name} holds no dates that can be read ({column.sample[0][:30]!r}), so the record "
        "has no times."
        for column in columns
        if column.is_called(r"time|date|timestamp|date.?time|datum|fecha|data|zeit\w*")
    ][:1]
