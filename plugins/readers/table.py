"""Any table in text."""

from windbench import DataFile, Reader, Record

from ._layout import find_layout
from ._text import read_text


class TableReader(Reader):
    """Delimited or fixed-width text from any logger, weather service or spreadsheet."""

    name = "table"

    def confidence(self, file: DataFile) -> float:
        return 0.1 if file.lines else 0.0

    def read(self, file: DataFile) -> list[Record]:
        layout = find_layout(file.lines, file.settings.max_columns)
        return read_text(file.blocks(), layout, file.settings)
