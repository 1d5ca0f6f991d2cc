"""Spreadsheets."""

import io
import itertools
import re
import zipfile
from dataclasses import replace

import numpy as np

from windbench import DataFile, InputError, Reader, ReadingSettings, Record

from ._layout import find_layout, too_wide
from ._text import read_text
from .frequencies import frequency_grid, frequency_record

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FIRST_LINES = 2000


class ExcelReader(Reader):
    """Excel and OpenDocument workbooks. Each sheet is read as a text table would be."""

    name = "excel"

    def confidence(self, file: DataFile) -> float:
        return 0.8 if file.head.startswith((b"PK\x03\x04", _OLD_EXCEL)) else 0.0

    def read(self, file: DataFile) -> list[Record]:
        from python_calamine import CalamineError, CalamineWorkbook

        content = file.content()
        _check_sizes(content, file)
        sheets: dict[str, list[Record]] = {}
        refused = {}
        try:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
            for name in workbook.sheet_names:
                rows = workbook.get_sheet_by_name(name).to_python()
                lines = ["\t".join(map(_text, row)) for row in rows]
                try:
                    if lines:
                        sheets[name] = _read_sheet(lines, file.settings)
                except InputError as error:
                    refused[name] = error
        except CalamineError as error:
            raise InputError(f"This is no workbook, or a broken one ({error}).") from error
        if not sheets:
            causes = [f"Sheet {name!r}: {error}" for name, error in refused.items()]
            raise InputError(" ".join(causes[:3]) or "The workbook is empty.")
        notes = [f"Sheet {name!r} was left out: {error}" for name, error in refused.items()]
        apart = any(_clash(a[0], b[0]) for a, b in itertools.combinations(sheets.values(), 2))
        return [
            replace(each, site=each.site or (name if apart else None), notes=(*each.notes, *notes))
            for name, records in sheets.items()
            for each in records
        ]


def _check_sizes(content: bytes, file: DataFile) -> None:
    """Refuse a sheet whose stated size is past the limits, as it is loaded as a full grid."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                found = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
            if found:
                width = sum((sign - 64) * 26**at for at, sign in enumerate(found[1][::-1]))
                if width > file.settings.max_columns:
                    raise too_wide(file.settings.max_columns)
                file.check_unpacked_size(32 * width * int(found[2]))


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace('"', "").split())


def _read_sheet(lines: list[str], settings: ReadingSettings) -> list[Record]:
    if grid := frequency_grid(lines):
        return [frequency_record(grid, settings)]
    layout = find_layout(lines[:_FIRST_LINES], settings.max_columns)
    return read_text(["\n".join([*lines, ""]).encode()], layout, settings)


def _clash(one: Record, other: Record) -> bool:
    """Return whether two sheets hold the same columns for the same times, as two sites would."""
    if one.time is None or other.time is None:
        return True
    shared = {each.name for each in one.channels} & {each.name for each in other.channels}
    return bool(shared) and bool(np.isin(one.time, other.time).mean() > 0.5)
