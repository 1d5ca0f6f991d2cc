"""NetCDF files and xarray datasets."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from windbench import DataFile, InputError, Reader, ReadingSettings, Record

from ._gridded import Gridded

_ENGINES = {b"\x89HDF": "h5netcdf", b"CDF\x01": "scipy", b"CDF\x02": "scipy"}


class NetcdfReader(Reader):
    """NetCDF 3 and 4, such as ERA5, MERRA-2 and NEWA. Each grid point or station is a site."""

    name = "netcdf"
    reference = "NetCDF Climate and Forecast (CF) Metadata Conventions"

    def confidence(self, file: DataFile) -> float:
        return 0.9 if file.head[:4] in _ENGINES else 0.0

    def parts(self, file: DataFile) -> list[str]:
        with _opened(file) as dataset:
            return list(Gridded(dataset, file.settings).places)

    def read(self, file: DataFile) -> list[Record]:
        with _opened(file) as dataset:
            grid = Gridded(dataset, file.settings)
            labels = list(grid.places) if file.part is None else [file.part]
            file.check_unpacked_size(grid.bytes_per_place * len(labels))
            return [grid.record(label) for label in labels]

    def convert(self, data: object, settings: ReadingSettings) -> list[Record] | None:
        if not hasattr(data, "data_vars"):
            return None
        grid = Gridded(data, settings, in_file=False)
        return [grid.record(label) for label in grid.places]


@contextmanager
def _opened(file: DataFile) -> Iterator[Any]:
    """Yield the dataset, whose values stay on disk unless the file is packed."""
    import xarray as xr

    with file.path.open("rb") as stream:
        source: Any = file.path if stream.read(4) in _ENGINES else io.BytesIO(file.content())
    engine = _ENGINES[file.head[:4]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray warns of metadata that is of no use here
        try:
            dataset = xr.open_dataset(source, engine=engine, decode_timedelta=False, cache=False)
        except (OSError, ValueError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise InputError(f"The NetCDF file is broken or cut short ({cause}).") from error
        with dataset:
            yield dataset
