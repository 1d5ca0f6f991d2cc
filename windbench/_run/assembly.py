"""Put the sites' results together, and rank them."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version

import numpy as np

from windbench._contracts.model import AXES
from windbench._contracts.quantity import Quantity
from windbench._cube.results import Results
from windbench._cube.table import Table, concatenate, length, stack
from windbench._errors import InputError
from windbench._ranking.ranking import ranked
from windbench._run.site import DomainResult, SiteResult
from windbench._suite.plan import DomainPlan, Plan


def assemble(sites: Sequence[SiteResult], plan: Plan, failures: Mapping[str, str]) -> Results:
    """Return the ranked results. `failures` gives the cause for each site that has none."""
    seen = set()
    for site in sites:
        if site.name in seen:
            raise InputError(
                f"Two sites are named {site.name!r}. Give each [[sites]] its own name."
            )
        seen.add(site.name)
    settings = plan.suite.settings
    results = Results(
        {},
        {"data": concatenate([each.data for each in sites], "record")},
        {
            "suite": json.loads(json.dumps(plan.suite.written, default=str)),
            "settings": {},
            "seed": settings.seed,
            "inputs": {each.name: each.inputs for each in sites},
            "versions": _versions(),
            "failed_sites": dict(failures),
        },
    )
    for domain in AXES:
        parts = [each.domains[domain] for each in sites if domain in each.domains]
        if parts:
            own = plan.for_domain(domain)
            table = concatenate([_site_table(each) for each in parts], "slice") | _plan_table(own)
            figures = [name for part in parts for each in part.columns for name in each.figures]
            table["figures"] = Quantity(
                np.array([*dict.fromkeys(figures)], dtype=object),
                description="The variables that follow from a fit",
                dims=("figure",),
            )
            table |= _posteriors(parts, own, length(table, "slice"), results.others)
            results.domains[domain] = ranked(domain, table, own.rank_by, own.settings)
            results.about["settings"][domain] = own.settings.model_dump(mode="json")
    return results


@cache
def _versions() -> dict[str, str]:
    packages = ("windbench", "numpy", "scipy", "pandas", "xarray")
    return {"python": sys.version.split()[0]} | {name: version(name) for name in packages}


def _site_table(part: DomainResult) -> Table:
    return part.slices | stack([each.values for each in part.columns], "fit", axis=1)


def _plan_table(plan: DomainPlan) -> Table:
    fits = [
        {
            "model": Quantity(str(model)),
            "estimator": Quantity(str(estimator)),
            "param_name": Quantity(_texts([p.name for p in model.parameters]), dims=("parameter",)),
            "param_unit": Quantity(_texts([p.unit for p in model.parameters]), dims=("parameter",)),
        }
        for model, estimator in plan.fits
    ]
    criteria = [
        {
            "criterion": Quantity(str(each)),
            "criterion_unit": Quantity(each.unit),
            "higher_is_better": Quantity(each.higher_is_better),
            "within_estimator": Quantity(each.within_estimator, "", "Ranks within an estimator"),
        }
        for each in plan.criteria
    ]
    return stack(fits, "fit") | stack(criteria, "criterion")


def _texts(texts: list[str]) -> object:
    return np.array(texts, dtype=object)


def _posteriors(
    parts: Sequence[DomainResult], plan: DomainPlan, slices: int, nodes: dict[str, Table]
) -> Table:
    """Add a node for each cell's draws, in the form that ArviZ takes, and return their paths."""
    paths = np.full((slices, len(plan.fits)), "", dtype=object)
    first = 0
    for part in parts:
        for fit, (column, (model, _)) in enumerate(zip(part.columns, plan.fits, strict=True)):
            for at, draws in column.posteriors.items():
                paths[first + at, fit] = path = f"draws/{plan.domain}_{first + at}_{fit}/posterior"
                axes = {"chain": range(draws.shape[0]), "draw": range(draws.shape[1])}
                kind = Quantity(None, dims=tuple(axes), coords=axes)
                nodes[path] = {
                    each.name: replace(kind, value=draws[:, :, place], unit=each.unit)
                    for place, each in enumerate(model.parameters)
                }
        first += length(part.slices, "slice")
    if not paths.astype(bool).any():
        return {}
    return {
        "posterior": Quantity(paths, "", "Path of the node with the draws", dims=("slice", "fit"))
    }
