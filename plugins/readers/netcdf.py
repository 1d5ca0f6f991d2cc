"""NetCDF files and xarray datasets."""

import io
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from windbench import DataFile, InputError, Reader, ReadingSettings, Record

from ._gridded import Gridded

_ENGINES = {b"\x89HDF": "h5netcdf", b"CDF\x01": "scipy", b"CDF\x02": "scipy"}
_WIDE_CLASSIC = b"CDF\x05"


class NetcdfReader(Reader):
    """NetCDF 3 and 4, such as ERA5, MERRA-2 and NEWA. Each grid point or station is a site."""

    name = "netcdf"
    reference = "NetCDF Climate and Forecast (CF) Metadata Conventions"

    def confidence(self, file: DataFile) -> float:
        return 0.9 if file.head[:4] in (*_ENGINES, _WIDE_CLASSIC) else 0.0

    def parts(self, file: DataFile) -> list[str]:
        with _opened(file) as dataset:
            return list(_grid(file, dataset).places)

    def read(self, file: DataFile) -> list[Record]:
        with _opened(file) as dataset:
            grid = _grid(file, dataset)
            labels = list(grid.places) if file.part is None else [file.part]
            file.check_unpacked_size(grid.bytes_per_place * len(labels))
            return [grid.record(label) for label in labels]

    def convert(self, data: object, settings: ReadingSettings) -> list[Record] | None:
        if not hasattr(data, "data_vars"):
            return None
        grid = Gridded(data, settings, in_file=False)
        return [grid.record(label) for label in grid.places]


def _grid(file: DataFile, dataset: Any) -> Gridded:
    """Return the file's grid. It is opened again for each point, but labelled only once."""
    grid, status = Gridded(dataset, file.settings), file.path.stat()
    known = _kept(file.path.absolute(), file.member, status.st_ctime_ns, grid.across)
    if not known:
        known.update(grid.places)
    grid.places = known
    return grid


@lru_cache(maxsize=64)
def _kept(*key: Hashable) -> dict[str, tuple[int, ...]]:
    return {}


@contextmanager
def _opened(file: DataFile) -> Iterator[Any]:
    """Yield the dataset, whose values stay on disk unless the file is packed."""
    import xarray as xr

    if file.head[:4] == _WIDE_CLASSIC:
        raise InputError("This is NetCDF's CDF-5 form. Convert it first: nccopy -k nc4 IN OUT.")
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
