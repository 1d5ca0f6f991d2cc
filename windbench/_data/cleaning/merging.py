"""Join the records of one place into one, in time order and without repeated timestamps."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from windbench._base.errors import InputError
from windbench._base.notes import Note
from windbench._base.types import Array, Indices, Mask, Times
from windbench._data.reading.reader import Channel, Record
from windbench._data.time_axis import TimeAxis, is_rising

_SAME_PLACE_DEGREES = 0.05


def merge(records: Sequence[Record]) -> tuple[Record, dict[str, Counter[str]]]:
    """Return one record, and the rows that each of its channels lost on the way, by reason.

    Channels are matched by name, so files may follow one another in time, hold different
    columns for the same times, or both. Of a channel's repeated timestamps the first that has
    a usable value is kept.
    """
    if len(records) == 1 and _is_tidy(records[0]):
        return records[0], {}
    if len({record.time is None for record in records}) > 1:
        raise InputError(
            "Some of the files have times and some have none, so they cannot be one record. "
            "Give them separately, or read all without times: --time none."
        )
    times = _on_one_clock(records)
    pieces: dict[str, list[tuple[Times, Channel]]] = defaultdict(list)
    dropped: dict[str, Counter[str]] = defaultdict(Counter)
    for record, time in zip(records, times, strict=True):
        for channel in record.channels:
            pieces[channel.name].append((time, channel))
            dropped[channel.name].update(record.dropped)

    axis = _axis(_joined(times))
    channels = [_merged(parts, axis, dropped[name]) for name, parts in pieces.items()]
    columns = dict.fromkeys(column for record in records for column in record.labels)
    notes = [note for record in records for note in record.notes]
    merged = Record(
        channels,
        None if records[0].time is None else TimeAxis.of(axis).times,
        latitude=_first(record.latitude for record in records),
        longitude=_first(record.longitude for record in records),
        elevation=_first(record.elevation for record in records),
        notes=tuple(dict.fromkeys([*notes, *_doubts(records, dropped, len(axis))])),
        utc_offset=_standard_offset(records),
        labels={column: _merged_labels(column, records, times, axis) for column in columns},
    )
    return merged, dropped


def _is_tidy(record: Record) -> bool:
    """Return whether merging would leave the record as it is, as with every point of a grid."""
    if record.time is None or record.dropped or record.labels:
        return False
    axis, names = TimeAxis.of(record.time), [channel.name for channel in record.channels]
    distinct = all(len(set(items)) == len(items) for items in (names, record.notes))
    return distinct and axis.times is record.time and axis.is_rising


def _standard_offset(records: Sequence[Record]) -> int | None:
    return min((r.utc_offset for r in records if r.utc_offset is not None), default=None)


def _on_one_clock(records: Sequence[Record]) -> list[Times]:
    """Return each record's times in standard time. Rows without times are numbered instead."""
    standard = _standard_offset(records) or 0
    times, rows = [], 0
    for record in records:
        if record.time is None:
            count = len(record.channels[0].values) if record.channels else 0
            times.append(np.arange(rows, rows + count).view("datetime64[s]"))
            rows += count
        elif record.utc_offset in (None, standard):
            times.append(record.time)
        else:
            times.append(record.time - np.timedelta64(record.utc_offset - standard, "s"))
    return times


def _joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _axis(time: Times) -> Times:
    if TimeAxis.of(time).is_rising:
        return time
    ticks = np.sort(time[~np.isnat(time)].view(np.int64), kind="stable")
    return ticks[np.diff(ticks, prepend=ticks[:1] - 1) > 0].view(time.dtype)


def _merged(parts: Sequence[tuple[Times, Channel]], axis: Times, dropped: Counter[str]) -> Channel:
    """Return one channel along the axis, and count the rows that have no place on it."""
    time, channels = _joined([time for time, _ in parts]), [channel for _, channel in parts]
    if time is axis and len(channels) == 1:
        return channels[0]
    values = _joined([channel.values for channel in channels])
    wrong, suspect = (_flags(channels, name) for name in ("wrong", "suspect"))
    if len(time) != len(axis) or not is_rising(time):
        # Minus infinity is a direction that was given as calm or variable.
        usable = ~np.isnan(values) if channels[0].quantity == "direction" else np.isfinite(values)
        usable &= values < np.inf
        rows, sources = _places(time, usable if wrong is None else usable & ~wrong, axis)
        unreadable = int(np.count_nonzero(np.isnat(time)))
        dropped["unreadable time"] += unreadable
        dropped["repeated timestamp"] += len(time) - unreadable - len(rows)
        values = _placed(values[sources], rows, axis, np.nan)
        wrong, suspect = (
            None if flags is None else _placed(flags[sources], rows, axis, False)
            for flags in (wrong, suspect)
        )
    return replace(channels[0], values=values, wrong=wrong, suspect=suspect)


def _flags(channels: Sequence[Channel], name: str) -> Mask | None:
    masks = [getattr(channel, name) for channel in channels]
    if all(mask is None for mask in masks):
        return None
    return _joined(
        [
            np.zeros(len(channel.values), dtype=bool) if mask is None else mask
            for channel, mask in zip(channels, masks, strict=True)
        ]
    )


def _merged_labels(
    column: str, records: Sequence[Record], times: Sequence[Times], axis: Times
) -> Array:
    holders = [at for at, record in enumerate(records) if column in record.labels]
    labels = _joined([np.asarray(records[at].labels[column], dtype=object) for at in holders])
    rows, sources = _places(_joined([times[at] for at in holders]), labels != "", axis)
    return _placed(labels[sources], rows, axis, "")


def _places(time: Times, usable: Mask, axis: Times) -> tuple[Indices, Indices]:
    """Return the rows of the axis that these times fill, and which of the times fills each."""
    known = ~np.isnat(time)
    candidates = np.append(np.flatnonzero(known & usable), np.flatnonzero(known & ~usable))
    ticks = time[candidates].astype(axis.dtype, copy=False).view(np.int64)
    rows, first = np.unique(np.searchsorted(axis.view(np.int64), ticks), return_index=True)
    return rows, candidates[first]


def _placed(values: Array, rows: Indices, axis: Times, blank: object) -> Array:
    placed = np.full(len(axis), blank, dtype=np.result_type(values, np.asarray(blank)))
    placed[rows] = values
    return placed


def _first(values: Iterable[float | None]) -> float | None:
    return next((value for value in values if value is not None), None)


def _degrees_apart(records: Sequence[Record]) -> float:
    places = np.array([(r.latitude, r.longitude) for r in records], dtype=float)
    places = places[~np.isnan(places).any(axis=1)]
    return float(np.ptp(places, axis=0).max()) if len(places) else 0.0


def _doubts(records: Sequence[Record], dropped: dict[str, Counter[str]], rows: int) -> list[Note]:
    """Return warnings that the records may not be one place's, or not fully timed."""
    notes = []
    if len(records) > 1 and _degrees_apart(records) > _SAME_PLACE_DEGREES:
        notes.append(
            Note(
                "The files give different coordinates, but were joined as one site. "
                "List them as separate sites in a suite if they are.",
                "different places",
                "high",
            )
        )
    repeats = max((counts["repeated timestamp"] for counts in dropped.values()), default=0)
    if repeats > 0.2 * rows:
        notes.append(
            Note(
                f"{repeats:,} rows repeat an earlier timestamp and were dropped. If they are other "
                "stations, use --set station=COLUMN; if the time is incomplete, use --time.",
                "repeated timestamps",
                "high",
            )
        )
    return notes
