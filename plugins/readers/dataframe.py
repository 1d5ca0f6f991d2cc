"""Tables in memory, and Parquet files."""

import io

from windbench import DataFile, InputError, Reader, ReadingSettings, Record

from ._frames import read_frame


class DataFrameReader(Reader):
    """A pandas DataFrame, or a dict of columns, with names as a file would have them."""

    name = "dataframe"

    def confidence(self, file: DataFile) -> float:
        return 0.0

    def read(self, file: DataFile) -> list[Record]:
        raise InputError("This reader takes tables in memory, not files.")

    def convert(self, data: object, settings: ReadingSettings) -> list[Record] | None:
        import pandas as pd

        if not isinstance(data, pd.DataFrame | dict):
            return None
        return read_frame(pd.DataFrame(data), settings, in_file=False)


class ParquetReader(Reader):
    """Apache Parquet. It needs the extra `parquet`."""

    name = "parquet"
    reference = "Apache Parquet file format specification"

    def confidence(self, file: DataFile) -> float:
        return 0.9 if file.head.startswith(b"PAR1") and not file.lines else 0.0

    def read(self, file: DataFile) -> list[Record]:
        try:
            import pyarrow.parquet
        except ImportError:
            raise InputError(
                "Parquet files need pyarrow. Install it: pip install 'windbench[parquet]'."
            ) from None
        table = pyarrow.parquet.ParquetFile(io.BytesIO(file.content()))
        file.check_unpacked_size(8 * table.metadata.num_rows * table.metadata.num_columns)
        return read_frame(table.read().to_pandas(), file.settings)
