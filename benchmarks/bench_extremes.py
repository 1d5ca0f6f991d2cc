"""Return levels: their speed beside pyextremes, and how often their intervals hold the truth."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import EXAMPLE_DATA, Result, timed
from scipy import stats

import windbench

RESAMPLES = 1000
YEARS = 30
RECORDS = {"lmoments": 1000, "mle": 300}


def run() -> Iterator[Result]:
    """Yield the speed-up, and then the coverage for each estimator."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = [*against_pyextremes(), coverage("lmoments"), coverage("mle")]
    yield from results


def against_pyextremes() -> Iterator[Result]:
    """Time both from the hourly series to the 50-year level with its interval, on one core."""
    from pyextremes import EVA

    table = pd.read_csv(EXAMPLE_DATA / "haute_borne_merra2.csv.gz", index_col=0, parse_dates=True)
    speeds = table["speed_50m"].tz_localize(None)

    def theirs() -> float:
        analysis = EVA(speeds)
        analysis.get_extremes("BM", block_size="365.2425D")
        analysis.fit_model("MLE", "genextreme")
        return float(analysis.get_return_value(50, alpha=0.95, n_samples=RESAMPLES)[0])

    def ours() -> float:
        fit = windbench.fit(speeds, "gev", "mle", return_periods=50, bootstrap=RESAMPLES)
        assert np.isfinite(fit.intervals["return_level"]).all()
        return float(fit.distribution.ppf(0.98))

    own_seconds, own_level = timed(ours)
    peer_seconds, peer_level = timed(theirs, repeats=1)
    yield Result(
        "50-year level by gev and mle with 1,000 resamples, times as fast as pyextremes",
        peer_seconds / own_seconds,
        at_least=20,
        detail=f"{own_seconds:.2f} s against {peer_seconds:.1f} s",
    )
    yield Result(
        "50-year level, m/s away from that of pyextremes",
        abs(own_level - peer_level),
        at_most=0.02,
        detail=f"{own_level:.2f} against {peer_level:.2f} m/s",
    )


def coverage(estimator: str, k: float = 0.1) -> Result:
    """Count the simulated records whose default interval holds the true 50-year level."""
    truth, records = stats.genextreme(k, loc=25, scale=3), RECORDS[estimator]
    level, rng = truth.ppf(0.98), np.random.default_rng(2016)
    ends = [
        windbench.fit(
            truth.rvs(YEARS, random_state=rng), "gev", estimator, return_periods=50, seed=seed
        ).intervals["return_level"]
        for seed in range(records)
    ]
    low, high = np.array(ends)[:, :, 0].T
    return Result(
        f"Share of 95% intervals that hold the 50-year level, gev by {estimator}",
        float(np.mean((low <= level) & (level <= high))),
        at_least=0.9,
        detail=f"{records} records of {YEARS} years with k = {k:g}; "
        f"{np.mean(high < level):.1%} end under the truth",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for estimator in RECORDS:
        for k in (-0.2, 0.0, 0.2):
            result = coverage(estimator, k)
            print(f"{estimator}: {result.figure:.1%} ({result.detail})", flush=True)
