"""Ten families on one mast series, against a loop over scipy's `fit`."""

import warnings
from collections.abc import Iterator

import pandas as pd
from harness import DEMO_MAST, SCIPY_TWINS, Result, timed
from scipy import stats

import windbench


def run() -> Iterator[Result]:
    """Yield the gain in speed, and the largest loss in log-likelihood."""
    speeds = pd.read_csv(DEMO_MAST)["Spd80mN"].to_numpy()
    twins = {model: getattr(stats, name) for model, name in SCIPY_TWINS.items()}

    with warnings.catch_warnings(action="ignore"):
        ours, table = timed(lambda: windbench.compare(speeds, [*twins], criteria=["aic"]), 10)
        theirs, fitted = timed(lambda: {m: twins[m].fit(speeds, floc=0) for m in twins}, 2)
    yield Result(
        "Ten families on 95,629 speeds: times as fast as scipy's fit",
        theirs / ours,
        at_least=100,
        detail=f"{ours * 1000:.1f} ms against {theirs:.2f} s, building the sample included",
    )

    loglik = table.set_index("model")["loglik"]
    peers = {model: twins[model].logpdf(speeds, *fitted[model]).sum() for model in twins}
    yield Result(
        "The same fits: most log-likelihood lost to scipy",
        max(peers[model] - loglik[model] for model in twins),
        at_most=0.05,
        detail="; ".join(f"{m} {loglik[m]:.2f} against {peers[m]:.2f}" for m in twins),
    )
