"""Grids: CPU time for a point beside xclim, scipy and windkit, and 100,000 points to Zarr.

``python benchmarks/bench_grid.py 10000`` does only the large run, with that many points.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import xarray as xr
from harness import SCIPY_TWINS, Result, timed
from scipy import signal, special, stats

import windbench

HOURS, POINTS, ACROSS = 8760, 1000, 100
# scipy would take nearly ten minutes for all. Its loop costs the same at every point.
SCIPY_POINTS = 20
# A machine's speed drifts within seconds. Ours is the shorter work, so it runs more often.
TURNS, OWN_RUNS = 3, 4
LARGE = 100_000


def correlated(seed: int, hours: int, points: int) -> np.ndarray:
    """Return standard normals along (time, point), correlated by 0.95 in time."""
    noise, fresh = (
        np.random.default_rng(seed).standard_normal((hours, points)),
        (1 - 0.95**2) ** 0.5,
    )
    noise[0] /= fresh
    return signal.lfilter([fresh], [1, -0.95], noise, axis=0)


def speeds(seed: int, hours: int, points: int) -> np.ndarray:
    """Return Weibull speeds whose shape and scale differ from point to point."""
    place = np.random.default_rng(points).random((2, points))
    exponential = -np.log(special.ndtr(-correlated(seed, hours, points)))
    return ((6 + 4 * place[0]) * exponential ** (1 / (1.7 + 0.8 * place[1]))).astype(np.float32)


def directions(hours: int, points: int) -> np.ndarray:
    """Return directions in degrees, with one prevailing."""
    east, north = (correlated(seed, hours, points) for seed in (1, 2))
    return np.degrees(np.arctan2(east - 0.5, north)).astype(np.float32) % 360


def ratios() -> Iterator[Result]:
    """Yield the three comparisons, on the same 1,000 points in memory."""
    import windkit
    from xclim.indices import stats as xclim_stats

    speed, direction = speeds(0, HOURS, POINTS), directions(HOURS, POINTS)
    data = xr.Dataset(
        {
            "wind_speed": (("time", "point"), speed, {"units": "m s-1"}),
            "wind_direction": (("time", "point"), direction, {"units": "degree"}),
        },
        {"time": pd.date_range("2021-01-01", periods=HOURS, freq="h")},
    )
    windbench.fit_grid(data.isel(point=slice(2)), "weibull")  # Imports are no cost of a point.

    own, peer, out, fit = in_turns(
        lambda: windbench.fit_grid(data.wind_speed, "weibull"),
        lambda: xclim_stats.fit(data.wind_speed, "weibull_min", method="ML", floc=0),
    )
    apart = abs(out.params.sel(model="weibull", parameter="shape") / fit.sel(dparams="c") - 1).max()
    yield result("Weibull, times xclim", own, peer, 15, f"shapes within {apart.item():.0e}")

    own, peer, out, aic = in_turns(
        lambda: windbench.fit_grid(data.wind_speed, list(SCIPY_TWINS)),
        lambda: [scipy_aic(speed[:, at]) for at in range(SCIPY_POINTS)],
    )
    peer *= POINTS / SCIPY_POINTS
    worse = (out.score.sel(criterion="aic")[:SCIPY_POINTS] - np.array(aic)).max().item()
    agreement = f"scipy on {SCIPY_POINTS} points; our AIC at most {worse:.2g} above its"
    yield result("ten families, times a scipy loop", own, peer, 100, agreement)

    places = np.linspace(0, 10, POINTS)
    located = windkit.spatial.create_dataset(places, places, [100.0] * POINTS, 4326, struct="point")
    series = located.drop_vars("output").assign(data.data_vars)
    own, peer, out, fit = in_turns(
        lambda: windbench.fit_grid(data, "weibull", "wasp", by="sector"),
        lambda: windkit.weibull_fit(windkit.bwc_from_tswc(series)),
    )
    scale = out.params.sel(model="weibull", parameter="scale").drop_sel(sector="all").values
    apart = np.nanmedian(abs(scale / fit.A.transpose("point", "sector").values - 1))
    yield result("12 sectors, times windkit", own, peer, 4, f"A differs by a median {apart:.2%}")


def in_turns(ours: Callable[[], Any], theirs: Callable[[], Any]) -> tuple[float, float, Any, Any]:
    """Return each side's mean CPU seconds, and its result. Turns even out the machine's drift."""
    seconds, values = defaultdict(list), {}
    for work in [*[ours] * OWN_RUNS, theirs] * TURNS:
        taken, values[work] = timed(work, 1, time.process_time)
        seconds[work].append(taken)
    return np.mean(seconds[ours]), np.mean(seconds[theirs]), values[ours], values[theirs]


def result(name: str, own: float, peer: float, target: float, agreement: str) -> Result:
    """Return a comparison, given each side's seconds for all points."""
    times = f"{1000 * own / POINTS:.2f} ms a point against {1000 * peer / POINTS:.1f} ms"
    return Result(f"Grid: {name}", peer / own, at_least=target, detail=f"{times}; {agreement}")


def scipy_aic(record: np.ndarray) -> list[float]:
    """Return the AIC of each of the ten families."""
    record, found = record.astype(float), []
    for name in SCIPY_TWINS.values():
        family = getattr(stats, name)
        params = family.fit(record, floc=0)
        found.append(2 * (len(params) - 1) - 2 * family.logpdf(record, *params).sum())
    return found


def write_files(folder: Path, points: int) -> None:
    """Write a year in files of five days, each stored as a map for every hour, as ERA5 is."""
    times = pd.date_range("2021-01-01", periods=HOURS, freq="h")
    rows = points // ACROSS
    coords = {"latitude": 70 - 0.05 * np.arange(rows), "longitude": 0.25 * np.arange(ACROSS)}
    for start in range(0, HOURS, 120):
        speed = speeds(start, 120, points).reshape(120, rows, ACROSS)
        part = xr.DataArray(speed, {"time": times[start : start + 120], **coords}, name="ws100")
        part.assign_attrs(units="m s-1").to_netcdf(
            folder / f"wind_{start:04}.nc",
            engine="h5netcdf",
            encoding={"ws100": {"chunksizes": (1, rows, ACROSS)}},
        )


def to_zarr(points: int) -> tuple[float, float, float]:
    """Run the command on two workers. Return seconds, and the peak MB of all and of the client."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, points)
        models = ("--model", "weibull", "--model", "gamma", "--model", "lognormal")
        command = ("grid", folder / "wind_*.nc", "--out", folder / "out", "--jobs", "2", *models)
        begin, peaks = time.perf_counter(), np.zeros(2)
        client = psutil.Popen(
            [sys.executable, "-m", "windbench", *command], stdout=subprocess.DEVNULL
        )
        while client.poll() is None:
            with suppress(psutil.Error):
                sizes = [
                    own.memory_info().rss for own in (client, *client.children(recursive=True))
                ]
                peaks = np.maximum(peaks, [sum(sizes), sizes[0]])
            time.sleep(0.1)
        seconds = time.perf_counter() - begin
        status = xr.open_zarr(folder / "out/results.zarr").status
        if client.returncode or not (status == "ok").all():
            raise RuntimeError("The run failed, or left points without a fit.")
    return seconds, *(peaks / 1e6)


def large_run(points: int) -> Iterator[Result]:
    """Yield the time and the memory of a large grid, and how the client's memory grows."""
    *_, fewer = to_zarr(points // 10)
    seconds, total, client = to_zarr(points)
    name = f"Grid: {points:,} points to Zarr"
    yield Result(f"{name}, seconds", seconds, at_most=600, detail="three models, two workers")
    yield Result(f"{name}, peak MB of all processes", total, at_most=1500)
    detail = f"{client:.0f} MB against {fewer:.0f} MB"
    yield Result(f"{name}, client's memory over a tenth's", client / fewer, None, 1.1, detail)


def run() -> Iterator[Result]:
    """Yield the figures."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield from ratios()
    yield from large_run(LARGE)


if __name__ == "__main__":
    print(*large_run(int(sys.argv[1])), sep="\n")
