"""Delimited text."""

import io
import re

from windbench import Channel, DataFile, Reader, Record


class TableReader(Reader):
    """Delimited text with a time column, and speeds and directions named with their heights."""

    name = "table"

    def confidence(self, file: DataFile) -> float:
        return 0.1 if file.lines else 0.0

    def read(self, file: DataFile) -> list[Record]:
        import pandas as pd

        frame = pd.read_csv(io.StringIO(file.text()), index_col=0)
        time = pd.to_datetime(frame.index, utc=True).tz_localize(None).to_numpy()
        channels = []
        for name in frame:
            height = re.search(r"\d+", name)
            channels.append(
                Channel(
                    name,
                    "direction" if "dir" in name.lower() else "speed",
                    frame[name].to_numpy(),
                    float(height[0]) if height else None,
                )
            )
        return [Record(channels, time)]
