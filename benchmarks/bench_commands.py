"""Whole jobs on the demo mast, against the scripts that they replace."""

import compileall
import tempfile
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import CLASSIC, DEMO_MAST, SCIPY_TWINS, Result, cost_of, timed
from scipy import stats

import windbench
import windbench_plugins

ONLY_READS = "import sys, numpy, pandas, scipy.stats, xarray; pandas.read_csv(sys.argv[1])"
SEASONS = ((12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11))


def scipy_loop(slices: list[np.ndarray]) -> list[list[tuple[float, ...]]]:
    """Fit the ten families to each slice."""
    with warnings.catch_warnings(action="ignore"):
        families = [getattr(stats, name) for name in SCIPY_TWINS.values()]
        return [[family.fit(speeds, floc=0) for family in families] for speeds in slices]


def run() -> Iterator[Result]:
    """Yield the figures."""
    # An installed package has its bytecode, as the peers do. A checkout may not.
    for package in (windbench, windbench_plugins):
        compileall.compile_dir(package.__path__[0], quiet=1)
    floor = cost_of("-c", ONLY_READS, DEMO_MAST, repeats=5).seconds
    classic = [word for model in CLASSIC for word in ("--model", model)]
    for which, models in {"standard": [], "six classic": classic}.items():
        command = "-m", "windbench", "fit", DEMO_MAST, "--by", "season", *models
        fit = cost_of(*command, repeats=5).seconds
        yield Result(
            f"`fit --by season`, {which} models, time over a script that only imports and reads",
            fit / floor,
            at_most=2,
            detail=f"{fit:.2f} s against {floor:.2f} s",
        )

    mast = pd.read_csv(DEMO_MAST, index_col=0, parse_dates=True)
    periods = [mast, *(mast[mast.index.month.isin(months)] for months in SEASONS)]
    slices = [period[name].to_numpy() for name in mast.filter(like="Spd") for period in periods]
    loop, fits = timed(lambda: scipy_loop(slices), repeats=1)
    theirs = sum(
        getattr(stats, name).logpdf(speeds, *values).sum()
        for speeds, row in zip(slices, fits, strict=True)
        for name, values in zip(SCIPY_TWINS.values(), row, strict=True)
    )
    from windbench._data.reading.loading import sites_from_data
    from windbench._registry import readers
    from windbench._results.tree import to_tree
    from windbench._run.job import Depth, Job
    from windbench._run.runner import run_job
    from windbench._run.suite.plan import Plan
    from windbench._run.suite.suite import Suite

    wanted = {"models": [*SCIPY_TWINS], "estimators": "mle", "criteria": ["aic", "ks", "pde"]}
    suite = Suite.of(wanted | {"by": "season", "qc": False})
    sites = sites_from_data(DEMO_MAST, suite.settings, readers(), quantity="speed")
    ours, cube = timed(lambda: to_tree(run_job(Job(Plan(suite), Depth.DRAWINGS), sites)), 5)
    loglik = float(cube["speed"].score.sel(criterion="loglik").sum())
    yield Result(
        "15 slices × 10 families with scores, ties and the cube, speed-up over a scipy loop",
        loop / ours,
        at_least=120,
        detail=f"{ours:.2f} s against {loop:.1f} s; summed loglik {loglik:,.1f} and {theirs:,.1f}",
    )

    with tempfile.TemporaryDirectory() as out:
        demo = cost_of("-m", "windbench", "run", "demo", "--out", out).seconds
    yield Result(
        "The whole demo with its report, time over that loop",
        demo / loop,
        at_most=2,
        detail=f"{demo:.1f} s against {loop:.1f} s",
    )
    yield from other_tools(mast["Spd80mN"].to_numpy())


def other_tools(speeds: np.ndarray) -> Iterator[Result]:
    """Yield the speed-up over tools that loop over scipy. They also fit a location."""
    from distfit import distfit
    from fitter import Fitter

    names = [*SCIPY_TWINS.values()]

    def by_fitter() -> dict[str, tuple[float, ...]]:
        tool = Fitter(speeds, distributions=names, timeout=600)
        tool.fit(max_workers=1)
        return tool.fitted_param

    def by_distfit() -> dict[str, tuple[float, ...]]:
        tool = distfit(distr=names, verbose="silent")
        summary = tool.fit_transform(speeds)["summary"]
        return dict(zip(summary["name"], summary["params"], strict=True))

    ours, ranking = timed(lambda: windbench.compare(speeds, [*SCIPY_TWINS]), 5)
    for tool, work in {"fitter": by_fitter, "distfit": by_distfit}.items():
        with warnings.catch_warnings(action="ignore"):
            seconds, fits = timed(work, repeats=1)
        best = max(getattr(stats, name).logpdf(speeds, *fits[name]).sum() for name in fits)
        yield Result(
            f"`compare` of 10 families by every criterion, speed-up over {tool}",
            seconds / ours,
            detail=f"{ours:.3f} s against {seconds:.1f} s; best loglik "
            f"{ranking.loglik.max():,.1f} and, with a location too, {best:,.1f}",
        )
