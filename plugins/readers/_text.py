"""Read a table in text, once its layout is known."""

from collections.abc import Iterable, Sequence

from windbench import InputError, ReadingSettings, Record

from ._columns import Conventions, columns_of
from ._layout import Layout
from ._preamble import Preamble
from ._rows import Rows
from ._splitting import split
from ._tabular import Table

_SAMPLE_ROWS = 60


def read_text(
    blocks: Iterable[bytes],
    layout: Layout,
    settings: ReadingSettings,
    conventions: Conventions | None = None,
) -> list[Record]:
    """Return the records of a table in text. Formats give what their files leave unsaid."""
    blank = [""] * layout.width
    samples = list(zip(*layout.sample, strict=True))
    columns = columns_of(layout.names or blank, layout.remarks or blank, samples)
    table = Table(columns, settings, Preamble(layout.preamble, layout.delimiter), conventions)
    rows = Rows(blocks, layout, table.types())
    return table.records(rows, rows.dropped)


def known_layout(lines: Sequence[str], delimiter: str, start: int) -> Layout:
    """Return the layout of a format whose data begins after `start` lines."""
    rows = [split(line, delimiter) for line in lines[start : start + _SAMPLE_ROWS] if line.strip()]
    if not rows:
        raise InputError("The table has no rows of data.")
    widths = [len(row) for row in rows]
    width = max(widths, key=widths.count)
    return Layout(delimiter, width, start, sample=[row for row in rows if len(row) == width])
