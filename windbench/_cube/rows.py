"""The cells as flat rows, slice by slice and best first: for JSON and for DataFrames."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from windbench._cube.results import Results
from windbench._cube.table import FIT_LABELS, SLICE_LABELS, Table, length
from windbench._types import Indices

if TYPE_CHECKING:
    import pandas as pd

_STATUS_ORDER = ("ok", "boundary", "failed", "skipped")


def best_first(table: Table, at: int) -> Indices:
    """Return the fits of one slice in the order in which they are shown."""
    rank = np.nan_to_num(table["overall_rank"].value[at], nan=np.inf)
    status = [max(1, _STATUS_ORDER.index(each)) for each in table["status"].value[at]]
    estimators = list(table["estimator"].value)
    criterion = list(table["criterion"].value).index(table["ranked_by"].value[at])
    apart = table["within_estimator"].value[criterion]
    group = [estimators.index(each) * apart for each in estimators]
    return np.lexsort((rank, group, status))


def params_of(table: Table, at: int, fit: int, name: str = "params") -> dict[str, float]:
    """Return one cell's parameters by name, or another variable along `parameter`."""
    if name not in table:
        return {}
    pairs = zip(table["param_name"].value[fit], table[name].value[at, fit].tolist(), strict=False)
    return {label: value for label, value in pairs if label and not math.isnan(value)}


def figures_of(table: Table) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    """Yield each derived figure's flat name, its variable, and its place on any labelled axis.

    A figure along a labelled axis, such as a return level, gives one per label: `name_label`.
    """
    for name in map(str, table["figures"].value if "figures" in table else ()):
        each = table[name]
        if len(each.dims) == 2:
            yield name, name, ()
        elif len(each.dims) == 3 and each.dims[2] in each.coords:
            for place, label in enumerate(each.coords[each.dims[2]]):
                yield f"{name}_{label:g}", name, (place,)


def cells(results: Results) -> Iterator[dict[str, Any]]:
    """Yield an object per cell, with the keys of `fit --format json`."""
    for domain, table in results.domains.items():
        figures = list(figures_of(table))
        for at in range(length(table, "slice")):
            labels = {"domain": domain} | {key: table[key].value[at] for key in SLICE_LABELS}
            for fit in best_first(table, at):
                yield labels | _cell(table, at, int(fit), figures)


def _cell(
    table: Table, at: int, fit: int, figures: list[tuple[str, str, tuple[int, ...]]]
) -> dict[str, Any]:
    def value(name: str, *place: int) -> Any:
        if name not in table:
            return math.nan
        return table[name].value[(at, fit, *place) if "fit" in table[name].dims else at]

    scores = zip(table["criterion"].value, value("score").tolist(), strict=True)
    usable = value("status") in ("ok", "boundary")
    cell = {key: table[key].value[fit] for key in FIT_LABELS} | {
        "status": value("status"),
        "message": value("message"),
        "n": _whole(value("n")),
        "n_calm": _whole(value("n_calm")),
        "params": params_of(table, at, fit),
        "criteria": {name: score for name, score in scores if not math.isnan(score)},
        "rank": _whole(value("overall_rank")),
        "mean_rank": value("mean_rank"),
        "gap": value("gap"),
        "figures": {flat: value(name, *place) for flat, name, place in figures if usable},
        "observed": {
            flat: value(f"observed_{flat}") for flat, _, _ in figures if f"observed_{flat}" in table
        },
    }
    lows, highs = (params_of(table, at, fit, f"params_{end}") for end in ("low", "high"))
    intervals = {name: [low, highs[name]] for name, low in lows.items()}
    for flat, name, place in figures:
        if not math.isnan(low := value(f"{name}_low", *place)):
            intervals[flat] = [low, value(f"{name}_high", *place)]
        if place and usable:
            cell.setdefault(f"{name}s", {})[flat.removeprefix(f"{name}_")] = cell["figures"].pop(
                flat
            )
    return cell | ({"intervals": intervals} if intervals else {})


def _whole(number: float) -> int | None:
    return None if math.isnan(number) else round(number)


def json_ready(value: Any) -> Any:
    """Return plain JSON data, with null for whatever is not finite."""
    if isinstance(value, dict):
        return {key: json_ready(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def frame(results: Results, *, for_file: bool = False) -> pd.DataFrame:
    """Return a row per cell, with a column per criterion and per derived figure.

    In memory, `params` and `intervals` hold dicts. `for_file` gives each of those a column
    instead, and turns angles into degrees under names that end in `_deg`.
    """
    import pandas as pd

    angles = {domain: _angles(table) for domain, table in results.domains.items()}
    rows = [_flat(cell, angles[cell["domain"]] if for_file else None) for cell in cells(results)]
    criteria = [name for table in results.domains.values() for name in table["criterion"].value]
    labels = ["domain", *SLICE_LABELS]
    front = [*FIT_LABELS, "status", "rank", *criteria]
    rest = [key for row in rows for key in row if key not in labels]
    many = for_file or sum(length(table, "slice") for table in results.domains.values()) > 1
    order = list(dict.fromkeys([*labels, *front, *rest] if many else [*front, *rest, *labels]))
    columns = {key: [row.get(key, math.nan) for row in rows] for key in order}
    for key in ("rank", "n", "n_calm") if for_file else ():
        columns[key] = pd.array(columns[key], dtype="Int64")
    if not for_file:
        columns["rank"] = [math.nan if each is None else each for each in columns["rank"]]
    return pd.DataFrame(columns)


def _angles(table: Table) -> set[str]:
    names, units = table["param_name"].value, table["param_unit"].value
    return {*names[units == "rad"], *(name for name, each in table.items() if each.unit == "rad")}


def _flat(cell: dict[str, Any], angles: set[str] | None) -> dict[str, Any]:
    """Return the cell without nesting. `angles` names what to turn into degrees, for a file."""
    row: dict[str, Any] = {}

    def put(name: str, value: Any, prefix: str = "", suffix: str = "") -> None:
        if angles and name in angles:
            value, suffix = math.degrees(value), f"{suffix}_deg"
        row[f"{prefix}{name}{suffix}"] = value

    for key, value in cell.items():
        if not isinstance(value, dict) or (angles is None and key in ("params", "intervals")):
            row[key] = value
            continue
        prefix = {"criteria": "", "figures": "", "observed": "observed_", "params": "param_"}
        for name, each in value.items():
            if key == "intervals":
                for end, number in zip(("_low", "_high"), each, strict=True):
                    put(name, number, "param_" * (name in cell["params"]), end)
            else:
                put(name, each, prefix.get(key, f"{key.removesuffix('s')}_"))
    return row
