"""The results: as plain arrays, as an xarray cube, on disk, and as flat rows."""
