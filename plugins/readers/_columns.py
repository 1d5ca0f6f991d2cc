"""The columns of a table, and how users point at them."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from windbench import InputError

from ._cells import number
from ._preamble import Place
from ._splitting import CellType, cell_type
from ._words import plain


@dataclass(frozen=True)
class Conventions:
    """What a format or a service leaves unsaid in its files.

    Attributes
    ----------
    legend
        What columns hold, in words, by a regular expression for their names. Where a format has
        no header, the names are "field 1", "field 2" and so on.
    missing
        Numbers that always stand for a missing value.
    time
        The names of the time columns, in the order year, month, day, hour and minute.
    """

    legend: Mapping[str, str] = field(default_factory=dict)
    missing: Sequence[float] = ()
    time: Sequence[str] = ()
    dayfirst: bool | None = None
    place: Place = field(default_factory=Place)
    notes: Sequence[str] = ()

    def describe(self, name: str) -> str:
        """Return the legend's words for a column."""
        own = (text for key, text in self.legend.items() if re.fullmatch(key, name, re.IGNORECASE))
        return next(own, "")


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    Attributes
    ----------
    index
        Where it stands, from 0.
    name
        Unique in the table.
    heading
        As the file has it: perhaps empty, perhaps shared with other columns.
    remarks
        What the other rows of the header say of it.
    sample
        Its cells in some of the rows.
    """

    index: int
    name: str
    heading: str
    remarks: str
    sample: Sequence[str]

    @cached_property
    def type(self) -> CellType:
        """What most of the cells that are not blank are written like."""
        types = Counter(map(cell_type, self.sample))
        del types["blank"]
        return types.most_common(1)[0][0] if types else "blank"

    @cached_property
    def numbers(self) -> list[float]:
        """The numbers in the sample."""
        return [value for value in map(number, self.sample) if abs(value) < float("inf")]

    def is_called(self, words: str) -> bool:
        """Return whether the heading, less what is in brackets, matches a regular expression."""
        bare = re.sub(r"\s*[(\[].*", "", plain(self.heading)).strip(" #_.:")
        return bool(re.fullmatch(words, bare))


def columns_of(
    headings: Sequence[str], remarks: Sequence[str], samples: Sequence[Sequence[str]]
) -> list[Column]:
    """Return the columns, each with a name of its own."""
    headings = [" ".join(heading.split()) for heading in headings]
    names = [heading or f"field {at}" for at, heading in enumerate(headings, 1)]
    for suffixes in (remarks, [f"field {at + 1}" for at in range(len(names))]):
        counts = Counter(names)
        names = [
            f"{name} ({suffix})" if counts[name] > 1 and suffix else name
            for name, suffix in zip(names, suffixes, strict=True)
        ]
    return [
        Column(at, *each)
        for at, each in enumerate(zip(names, headings, remarks, samples, strict=True))
    ]


def pointed_at(columns: Sequence[Column], wanted: str) -> list[Column]:
    """Return the columns that a name or a position from 1 points at."""

    def key(name: str) -> str:
        return "".join(name.casefold().split())

    return (
        [column for column in columns if wanted in (column.name, column.heading)]
        or [column for column in columns if key(wanted) in (key(column.name), key(column.heading))]
        or [column for column in columns if wanted == str(column.index + 1)]
        or [column for column in columns if column.name.startswith(f"{wanted} (")]
    )


def required(columns: Sequence[Column], wanted: str, what: str) -> Column:
    """Return the column that a name or a position points at, or say which there are."""
    if found := pointed_at(columns, wanted):
        return found[0]
    raise unknown_column(columns, wanted, what)


def unknown_column(columns: Sequence[Column], wanted: str, what: str) -> InputError:
    """Return the error for a column that is not there."""
    names = {column.name.lower(): column.name for column in columns}
    near = difflib.get_close_matches(wanted.lower(), names, n=1)
    mend = f"Did you mean {names[near[0]]!r}?" if near else f"The columns are {listed(columns)}."
    return InputError(f"Unknown {what} column {wanted!r}. {mend}")


def listed(columns: Sequence[Column], most: int = 12) -> str:
    """Return the columns' names, for a message."""
    names = ", ".join(repr(column.name[:40]) for column in columns[:most])
    return names + (f" and {len(columns) - most} more" if len(columns) > most else "")
