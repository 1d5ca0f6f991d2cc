"""On measured stations: how well the recommended fit predicts, and what it costs in time.

It needs the folder of station records that WINDBENCH_CORPUS names.
"""

import math
import os
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from harness import CLASSIC, Result, cost_of, timed

import windbench
from windbench._base.settings import Settings
from windbench._data.sampling.slices import Slice
from windbench._data.site import Series, Site
from windbench._domains.base import Domain
from windbench._results import schema
from windbench._results.recommendation import POWER_DENSITY_ERROR, simplest_tied
from windbench._results.table import Table
from windbench._run.benchmark import variables
from windbench._run.benchmark.scoring import HeldOut
from windbench._run.benchmark.splits import Span
from windbench._run.benchmark.suite import suite_of_files
from windbench._run.job import Depth, Job
from windbench._run.runner import run_job
from windbench._run.suite.plan import Plan


class Thinned(HeldOut):
    """Fits only every n-th split, which is still scored on all other years."""

    def __init__(self, inner: Domain, span: Span, step: int) -> None:
        super().__init__(inner, span)
        self._step = step

    def slices(self, site: Site, series: Series, settings: Settings) -> Sequence[Slice]:
        """Return every n-th split."""
        return super().slices(site, series, settings)[:: self._step]


def scored_table(paths: Sequence[Path], span: Span, step: int = 1, **settings: object) -> Table:
    """Return a benchmark's table, by default of the standard models of speed."""
    suite, _ = suite_of_files([*map(str, paths)], settings)
    job = Job(Plan(suite, partial(Thinned, span=span, step=step)), Depth.HEADLINES, timed=True)
    (table,) = run_job(job, suite.sources()).domains.values()
    return table


def by_rule(table: Table, name: str) -> pd.DataFrame:
    """Return a variable of the fit that each rule chooses, along (split, rule), by site."""
    models, recommended = table[schema.MODEL].value, table[schema.RECOMMENDED].value
    aic = table[schema.SCORE].value[..., list(table[schema.CRITERION].value).index("aic")]
    aic = np.nan_to_num(aic, nan=np.inf)
    rivals = np.isin(models, CLASSIC) if "weibull" in models else ["blend" not in m for m in models]
    choices = {
        "recommended": recommended.argmax(axis=1),
        "AIC winner": np.where(rivals, aic, np.inf).argmin(axis=1),
        "simplest": simplest_tied(table)[schema.RECOMMENDED].value.argmax(axis=1),
    }
    if "weibull" in models:
        choices["Weibull"] = np.full(len(aic), list(models).index("weibull"))
    values = table[name].value
    columns = {rule: values[np.arange(len(values)), fit] for rule, fit in choices.items()}
    if name == variables.LOSS:
        columns["histogram"] = table[variables.HISTOGRAM_LOSS].value
    return pd.DataFrame(columns, table[schema.SITE].value)[recommended.any(axis=1)]


def loss_against(table: Table, rival: str, label: str) -> Result:
    """Return the recommended fit's mean loss over the rival's. Every site counts the same."""
    losses = by_rule(table, variables.LOSS)
    sites = losses.groupby(level=0).mean()
    means, gaps = sites.mean(), sites["recommended"] - sites[rival]
    detail = ", ".join(f"{rule} {loss:.1f}" for rule, loss in means.items())
    return Result(
        f"Held-out loss, {label}, over the {rival}'s",
        means["recommended"] / means[rival],
        at_most=1,
        detail=f"millinats: {detail}; difference {gaps.mean():.1f}, standard error "
        f"{gaps.sem():.1f}; {len(losses)} fits at {len(sites)} sites",
    )


def energy_results(table: Table) -> Iterator[Result]:
    """Yield the errors in each year's own power density."""
    errors = 100 * by_rule(table, POWER_DENSITY_ERROR).abs()
    for words, level, limit in (("9 years in 10", 0.9, 2), ("worst year", 1.0, 5)):
        found = errors.quantile(level)
        detail = ", ".join(f"{rule} {error:.1f}" for rule, error in found.items())
        name = f"Error in own power density, {words}, %"
        yield Result(name, found["recommended"], at_most=limit, detail=detail)


def time_results(folder: Path) -> Iterator[Result]:
    """Yield the cost of the standard list, and of a benchmark of all stations."""
    record = pd.read_csv(folder / "dwd_helgoland.csv.gz", index_col=0, parse_dates=True)
    year = record.speed["2016"]
    standard, classic = (
        timed(lambda m=models: windbench.compare(year, m), 5, time.process_time)[0]
        for models in (None, CLASSIC)
    )
    detail = f"{standard:.2f} s against {classic:.2f} s"
    yield Result("compare of a year, over six models'", standard / classic, None, 3, detail)
    cost = cost_of("-m", "windbench", "benchmark", folder / "*.csv.gz", "--jobs", "2")
    yield Result("Benchmark of all stations on two workers, s", cost.seconds, at_most=120)


def clean_stations(folder: Path) -> list[Path]:
    """Return the files of the stations that have no known fault."""
    index = pd.read_csv(folder / "index.csv")
    return [folder / f"{name}.csv.gz" for name in index.name[index.caution.isna()]]


def run() -> Iterator[Result]:
    """Yield every result."""
    if not (corpus := os.environ.get("WINDBENCH_CORPUS")):
        yield Result("Held-out loss", math.nan, at_most=1, detail="needs WINDBENCH_CORPUS")
        return
    folder = Path(corpus) / "stations"
    paths = clean_stations(folder)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", windbench.WindbenchWarning)
        years = scored_table(paths, "year")
        yield loss_against(years, "AIC winner", "speed from a year")
        yield loss_against(years, "histogram", "speed from a year")
        yield from energy_results(years)
        # Steps that share no factor with 4 or 12 visit all seasons alike.
        quarters, months = scored_table(paths, "quarter", 3), scored_table(paths, "month", 5)
        yield loss_against(quarters, "AIC winner", "speed from a quarter")
        yield loss_against(months, "Weibull", "speed from a month")
        yield from time_results(folder)
