"""Read a table that is already a pandas DataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from windbench import ReadingSettings, Record

from ._columns import Conventions, columns_of
from ._layout import too_wide
from ._tabular import Table

_SAMPLE_ROWS = 30


def read_frame(
    frame: Any,
    settings: ReadingSettings,
    conventions: Conventions | None = None,
    *,
    remarks: Sequence[str] = (),
    dropped: Mapping[str, int] | None = None,
    in_file: bool = True,
) -> list[Record]:
    """Return the records of a frame. An index of times or with a name counts as columns."""
    if frame.shape[1] > settings.max_columns:
        raise too_wide(settings.max_columns)
    if hasattr(frame.index, "to_timestamp"):
        frame = frame.to_timestamp()
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "time" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    headings = [_heading(label) for label in frame.columns]
    frame = frame.set_axis(range(len(headings)), axis=1)
    rows = np.r_[: min(len(frame), _SAMPLE_ROWS), : len(frame) : len(frame) // _SAMPLE_ROWS + 1]
    some = frame.iloc[np.unique(rows)]
    samples = [[str(cell) for cell in some[at].tolist()] for at in some]
    columns = columns_of(headings, remarks or [""] * len(headings), samples)
    return Table(columns, settings, None, conventions).records([frame], dropped, in_file=in_file)


def _heading(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(map(str, label))
    return "" if isinstance(label, int) else str(label)
