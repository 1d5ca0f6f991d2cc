"""Find a table's time columns, and read them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windbench import Array, InputError

from ._calendar import Timeline, timeline
from ._cells import converted, number
from ._columns import Column, required
from ._preamble import stated_order
from ._stamps import FIELD_TYPES, NO_OFFSET, Fields, clock_hours, is_stamp, stamp_fields
from ._words import kind_of, month_of, plain, words_of

_PARTS = {
    "year": r"years?|yr|yy|yyyy|jahr|jaar|an[no]?|anno|annee|aaaa|jjjj|vuosi|ar|.* yyyy",
    "month": r"months?|mo|mon|mth|mnth|mm|monat|maand|mes|mois|manad",
    "day": r"days?|dy|dd|da|d|tag|dag|dia|jour|jj|day of month",
    "day_of_year": r"doy|day[ _]?of[ _]?year|j(?:ulian)?[ _]?day|julian",
    "hour": r"hours?|hr|hh|hh24|h|stunde|std|uur|hora|heure|hhmm|hrmn|hour_minute",
    "minute": r"minutes?|min|mi|mn|mm|minut\w+|mi format.*",
    "second": r"seconds?|sec|ss|sekunde|seconde|segundo",
}
_RANGES = {"year": (0, 2500), "month": (1, 12), "day": (1, 31), "day_of_year": (0, 367)}
_RANGES |= {"hour": (0, 240_000), "minute": (0, 60), "second": (0, 60)}
_IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
_EXCEL_DAYS_TO_1970 = 25_569
_PLACEHOLDER_YEAR = 2001


@dataclass
class Clock:
    """The columns that make up the time, by role: "stamp", "count" or one of the parts."""

    columns: dict[str, Column] = field(default_factory=dict)
    seconds_per_count: float = 1.0

    def types(self) -> dict[int, Any]:
        """Return the dtype to read each column with, or None for numbers."""
        types: dict[int, Any] = {column.index: None for column in self.columns.values()}
        if stamp := self.columns.get("stamp"):
            longest = max(len(cell.encode()) for cell in stamp.sample if is_stamp(cell))
            types[stamp.index] = f"S{(longest + 5) // 8 * 8 + 8 * (longest % 8 != 3)}"
        return types

    def fields(self, frame: Any) -> Fields:
        """Return the fields of these rows' times."""
        cells = {role: frame[column.index] for role, column in self.columns.items()}
        if "stamp" in cells:
            fields = _stamp_fields(cells.pop("stamp"))
        elif "count" in cells:
            fields = self._count_fields(converted(cells.pop("count")))
        else:
            fields = {name: np.zeros(len(frame), kind) for name, kind in FIELD_TYPES.items()}
            fields["year"][:], fields["offset"][:] = _PLACEHOLDER_YEAR, NO_OFFSET
            fields["month"][:] = fields["day"][:] = 1
        unreadable = np.zeros(len(frame), bool)
        for role, column in cells.items():
            values = converted(column, _CONVERTERS.get(role, number))
            sound = (values >= _RANGES[role][0]) & (values <= _RANGES[role][1])
            unreadable |= ~sound
            fields[role] = np.where(sound, values, 0).astype(FIELD_TYPES.get(role, float))
        fields["month"][unreadable] = 0
        return fields

    def _count_fields(self, counts: Array) -> Fields:
        seconds = counts * self.seconds_per_count
        if self.seconds_per_count == 86_400:
            seconds = _to_the_minute_if_near(seconds - _EXCEL_DAYS_TO_1970 * 86_400)
        sound = np.abs(seconds) < 1e10
        time = np.rint(np.where(sound, seconds, 0) * 1000).astype("datetime64[ms]")
        time[~sound] = np.datetime64("NaT", "s")
        return _fields_of_times(time)

    def timeline(self, fields: Fields, dayfirst: bool | None, usual: bool | None) -> Timeline:
        """Return the times of the whole table."""
        if "hour" in fields:
            _add_time_of_day(fields, self.columns["hour"])
        if stamp := self.columns.get("stamp"):
            stated = stated_order(plain(f"{stamp.heading} {stamp.remarks}"))
            dotted = re.match(r"\d\d?\.", next(filter(is_stamp, stamp.sample))) or None
            usual = next((bool(each) for each in (stated, usual, dotted) if each is not None), None)
        found = timeline(fields, dayfirst, usual)
        assert found.time is not None
        if "day_of_year" in fields:
            found.time[:] += ((fields["day_of_year"] - 1) * 86_400).round().astype("timedelta64[s]")
        if 2 * np.count_nonzero(np.isnat(found.time)) > len(found.time):
            names = ", ".join(repr(column.name) for column in self.columns.values())
            raise InputError(
                f"Most of the times in {names} cannot be read. Name the time columns with --time, "
                "or read without times: --time none."
            )
        return found


def find_clock(columns: Sequence[Column], named: Sequence[str]) -> Clock | None:
    """Return the time columns: those that are named, or else those that are found."""
    if [name.lower() for name in named] == ["none"]:
        return None
    if not named:
        return _detected(columns, named=False)
    chosen = [required(columns, name, "time") for name in named]
    clock = _detected(chosen, named=True)
    if clock is None or len(clock.columns) < len(chosen):
        clock = Clock(dict(zip(_IN_ORDER, chosen, strict=False)))
        if len(chosen) > len(_IN_ORDER) or not all(map(_fits, clock.columns, chosen)):
            raise InputError(
                f"{chosen[0].name!r} holds no times that can be read, such as 2020-01-31 12:00: "
                f"it has {next(filter(None, chosen[0].sample), '')[:40]!r}. "
                "To read without times, use --time none."
            )
    elif len(chosen) == 1 and "stamp" in clock.columns:
        _add_hours(clock, [each for each in columns if each.type == "clock"], named=False)
    return clock


def _detected(columns: Sequence[Column], *, named: bool) -> Clock | None:
    stamps = [column for column in columns if _holds_stamps(column, named)]
    parts = _named_parts(columns) or _unnamed_parts(columns)
    if stamps:
        stamp = max(stamps, key=_merit)
        if not {"year", "month", "day"} <= parts.keys() or _merit(stamp)[0]:
            clock = Clock({"stamp": stamp})
            _add_hours(clock, [column for column in columns if column is not stamp], named=named)
            return clock
    if "year" in parts or {"month", "day"} <= parts.keys():
        clock = Clock(parts)
        if "hour" not in parts and parts.keys() & {"day", "day_of_year"}:
            _add_hours(clock, [each for each in columns if each not in parts.values()], named=named)
        return clock
    for column in columns:
        if column.numbers and (
            named or _is_called_time(column) or not column.heading + column.name[6:].strip("1")
        ):
            low, high = min(column.numbers), max(column.numbers)
            for seconds, first, last in ((86_400, 1e4, 7e4), (1, 3e8, 5e9), (1e-3, 3e11, 5e12)):
                if first < low and high < last:
                    return Clock({"count": column}, seconds)
    return None


def _is_called_time(column: Column) -> bool:
    kinds = {kind_of(word) for word in words_of(column.heading)}
    return "time" in kinds and not kinds & {"gust", "max", "wind", "speed"}


def _merit(column: Column) -> tuple[bool, bool, int]:
    readable = list(filter(is_stamp, column.sample))
    return _is_called_time(column), len(readable) > 0.9 * len(column.sample), len(set(readable))


def _sampled_fields(column: Column) -> Fields:
    return stamp_fields(np.array([cell.encode() for cell in column.sample]))


def _holds_stamps(column: Column, named: bool) -> bool:
    if column.type == "date":
        return True
    if column.type != "number" or 2 * sum(map(is_stamp, column.sample)) < len(column.sample):
        return False
    # Digits alone are a date only if they make one: they may be a count of seconds, or an id.
    fields = _sampled_fields(column)
    sound = (fields["year"] >= 1800) & (fields["year"] <= 2200) & (fields["day"] <= 31)
    sound &= (fields["month"] >= 1) & (fields["month"] <= 12) & (fields["day"] >= 1)
    long = min(column.numbers, default=0) > 1e7 and (
        len(set(column.sample)) > 1 or not column.heading
    )
    return bool(sound.mean() > 0.9 and (named or long or _is_called_time(column)))


def _add_hours(clock: Clock, columns: Sequence[Column], *, named: bool) -> None:
    """Add the column with the time of day, where the date has none."""
    stamp = clock.columns.get("stamp")
    if stamp and _sampled_fields(stamp)["millisecond"].any():
        return
    last = max(column.index for column in clock.columns.values())
    for column in sorted(columns, key=lambda each: (each.type != "clock", abs(each.index - last))):
        called = column.is_called(_PARTS["hour"]) or _is_called_time(column)
        beside = column.index == last + 1 and not column.heading
        repeats = stamp is not None and 2 * len(set(stamp.sample)) < len(stamp.sample)
        # Some services head the time of day with their zone: "MST".
        called |= column.index == last + 1 and column.type == "clock" and repeats
        if (named or called or (beside and (column.type == "clock" or repeats))) and _fits(
            "hour", column
        ):
            if column.type != "clock" and beside and not _counts_up(column):
                continue
            clock.columns["hour"] = column
            for after in columns:
                if after.index == column.index + 1 and after.is_called(_PARTS["minute"]):
                    clock.columns["minute"] = after
                if after.index == column.index + 1 and {*map(plain, after.sample)} <= {"am", "pm"}:
                    clock.columns["half"] = after
            return


def _named_parts(columns: Sequence[Column]) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in columns:
        for role, words in _PARTS.items():
            # Two letters say little: "DD" is a day beside a month, and elsewhere a direction.
            near = any(abs(each.index - column.index) <= 2 for each in parts.values())
            plain_word = len(column.heading) > 2 or role == "year" or column.is_called("mm|mo")
            early = role in ("minute", "second") and not _follows(column, parts, role)
            may_be = role not in parts and not early and (near or plain_word or column.index == 0)
            if may_be and column.is_called(words) and _fits(role, column):
                parts[role] = column
                break
    if "day" in parts and "month" not in parts:
        parts.setdefault("day_of_year", parts.pop("day"))
    elif "month" in parts:
        parts.pop("day_of_year" if "day" in parts else "", None)
    if "day_of_year" in parts:
        parts.pop("month", None)
    if not parts.keys() & {"day", "day_of_year"}:
        return {role: parts[role] for role in ("year", "month") if role in parts}
    return parts


def _follows(column: Column, parts: dict[str, Column], role: str) -> bool:
    """Return whether a minute comes after its hour, or a second after its minute."""
    larger = parts.get(_IN_ORDER[_IN_ORDER.index(role) - 1])
    return larger is not None and (len(column.heading) > 2 or column.index == larger.index + 1)


def _unnamed_parts(columns: Sequence[Column]) -> dict[str, Column]:
    """Return the year and what follows it, in a table without a header."""
    years = (
        c
        for c in columns[:2]
        if not c.heading and c.numbers and 1800 < min(c.numbers) <= max(c.numbers) < 2200
    )
    first = next((column.index for column in years), None)
    parts: dict[str, Column] = {}
    for role, column in zip(
        _IN_ORDER, columns[first:-1] if first is not None else (), strict=False
    ):
        so_far = list(zip(*(each.sample for each in parts.values()), strict=True))
        if parts and len(set(so_far)) == len(so_far):
            break
        if not _fits(role, column) or not all(value.is_integer() for value in column.numbers):
            break
        parts[role] = column
    return parts


def _fits(role: str, column: Column) -> bool:
    low, high = _RANGES[role]
    values = [_CONVERTERS.get(role, number)(cell) for cell in column.sample if cell]
    if role == "day":
        high = 366
    return sum(low <= value <= high for value in values) > 0.8 * len(values)


def _counts_up(column: Column) -> bool:
    steps = np.diff(column.numbers[:20])
    return bool(len(steps) and np.median(steps) > 0 and np.mean(steps == np.median(steps)) > 0.6)


def _hours(cell: str) -> float:
    hours = clock_hours(cell)
    return number(re.sub(r"(?i)\s*(utc|gmt|z|h)$", "", cell)) if hours is None else hours


def _month(cell: str) -> float:
    return month_of(plain(cell).strip()) or number(cell)


def _half(cell: str) -> float:
    return float(plain(cell).strip() == "pm")


_CONVERTERS = {"hour": _hours, "month": _month, "half": _half}
_RANGES["half"] = (0, 1)


def _add_time_of_day(fields: Fields, column: Column) -> None:
    hours = fields.pop("hour")
    digits = max(
        (len(cell.split()[0]) for cell in column.sample if re.match(r"\d+(\s|$)", cell)), default=0
    )
    if np.quantile(hours, 0.9) > 24 or digits >= 3:  # written as HHMM or HHMMSS
        packed = hours if digits > 4 else hours * 100
        hours = packed // 10_000 + packed // 100 % 100 / 60 + packed % 100 / 3600
    if "half" in fields:
        hours = hours % 12 + 12 * fields.pop("half")
    seconds = hours * 3600 + fields.pop("minute", 0) * 60 + fields.pop("second", 0)
    fields["month"][seconds >= 90_000] = 0
    fields["millisecond"] = np.rint(np.minimum(seconds, 90_000) * 1000).astype(np.int32)


def _to_the_minute_if_near(seconds: Array) -> Array:
    """Undo the rounding of a spreadsheet's fractions of a day."""
    minutes = np.rint(seconds / 60) * 60
    return np.where(np.abs(seconds - minutes) < 5, minutes, np.rint(seconds))


def _stamp_fields(cells: Any) -> Fields:
    if cells.dtype.kind == "M":
        if cells.dt.tz is None:
            return _fields_of_times(cells.to_numpy())
        local = cells.dt.tz_localize(None).to_numpy()
        ahead = (local - cells.dt.tz_convert(None).to_numpy()).astype("timedelta64[m]")
        return _fields_of_times(local) | {"offset": ahead.astype(np.int64).astype(np.int16)}
    values = cells.to_numpy()
    if values.dtype.kind != "S" and not (len(values) and isinstance(values[0], bytes)):
        values = [str(cell).encode()[:48] for cell in values.tolist()]
    return stamp_fields(np.asarray(values, dtype="S"))


def _fields_of_times(time: Any) -> Fields:
    days, months = time.astype("datetime64[D]"), time.astype("datetime64[M]")
    fields: Mapping[str, Any] = {
        "year": months.view(np.int64) // 12 + 1970,
        "month": (months.view(np.int64) % 12 + 1) * ~np.isnat(time),
        "day": (days - months).view(np.int64) + 1,
        "millisecond": (time - days).astype("timedelta64[ms]").view(np.int64),
        "offset": np.full(len(time), NO_OFFSET),
        "open": np.zeros(len(time)),
    }
    return {name: values.astype(FIELD_TYPES[name]) for name, values in fields.items()}
