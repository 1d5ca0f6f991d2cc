"""The cells as flat rows, slice by slice and best first: for JSON and for DataFrames."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from windbench._cube.results import Results
from windbench._cube.table import FIT_LABELS, SLICE_LABELS, Table, length
from windbench._types import Indices

if TYPE_CHECKING:
    import pandas as pd

_STATUS_ORDER = ("ok", "boundary", "failed", "skipped")
_PREFIXES = {"criteria": "", "figures": "", "details": "", "observed": "observed_"}
_OF_THE_RANKING = (
    *("mean_rank", "gap", "gap_se", "tied_with_best", "recommended"),
    *("n_effective", "block_days"),
)
_OF_THE_BOOTSTRAP = ("win_share", "failed_resamples", "bootstrapped")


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
                yield f"{name}_{_label(label)}", name, (place,)


def _label(label: Any) -> str:
    return label if isinstance(label, str) else f"{label:g}"


def details_of(table: Table, at: int, fit: int) -> dict[str, Any]:
    """Return what a cell's model and estimator add: single values, or one per parameter."""
    names = table["details"].value[at, fit].split() if "details" in table else ()
    return {
        name: params_of(table, at, fit, name)
        if "parameter" in table[name].dims
        else _value(table, name, at, fit)
        for name in names
        if name not in _OF_THE_BOOTSTRAP
    }


def _value(table: Table, name: str, at: int, fit: int) -> Any:
    """Return a variable of a cell or of its slice; as a dict, if it has a labelled axis."""
    if name not in table:
        return math.nan
    each = table[name]
    value = each.value[at, fit] if "fit" in each.dims else each.value[at]
    if each.dims[-1] in ("slice", "fit"):
        return value.item() if isinstance(value, np.generic) else value
    return dict(zip(map(_label, each.coords[each.dims[-1]]), value.tolist(), strict=False))


def cells(results: Results) -> Iterator[dict[str, Any]]:
    """Yield an object per cell, with the keys of `fit --format json`."""
    # Domains put their remarks into words with this module's help.
    from windbench._domains import DOMAINS
    from windbench._ranking.ties import unjudged

    for domain, table in results.domains.items():
        figures, unknown = list(figures_of(table)), unjudged(table)
        extras = [
            each for each in (*_OF_THE_BOOTSTRAP, *DOMAINS[domain].row_extras) if each in table
        ]
        for at in range(length(table, "slice")):
            labels = {"domain": domain} | {key: table[key].value[at] for key in SLICE_LABELS}
            for fit in map(int, best_first(table, at)):
                cell = labels | _cell(table, at, fit) | _derived(table, at, fit, figures)
                cell |= {name: _value(table, name, at, fit) for name in extras}
                yield cell | ({"tied_with_best": None} if unknown[at, fit] else {})


def _cell(table: Table, at: int, fit: int) -> dict[str, Any]:
    def value(name: str) -> Any:
        return _value(table, name, at, fit)

    scores = zip(table["criterion"].value, table["score"].value[at, fit].tolist(), strict=True)
    return {key: table[key].value[fit] for key in FIT_LABELS} | {
        "status": value("status"),
        "message": value("message"),
        "n": _whole(value("n")),
        "n_calm": _whole(value("n_calm")),
        "params": params_of(table, at, fit),
        "criteria": {name: score for name, score in scores if not math.isnan(score)},
        "rank": _whole(value("overall_rank")),
        **{name: value(name) for name in _OF_THE_RANKING},
        "block_note": value("block_note") if "block_note" in table else "",
    }


def _derived(
    table: Table, at: int, fit: int, figures: Sequence[tuple[str, str, tuple[int, ...]]]
) -> dict[str, Any]:
    """Return the figures that a cell has, with what was observed, the intervals and details."""
    lows, highs = (params_of(table, at, fit, f"params_{end}") for end in ("low", "high"))
    intervals = {name: [low, highs[name]] for name, low in lows.items()}
    found: dict[str, Any] = {"figures": {}, "observed": {}}
    for flat, name, place in figures:
        index = (at, fit, *place)
        if f"observed_{flat}" in table:
            found["observed"][flat] = table[f"observed_{flat}"].value[at]
        value = table[name].value[index]
        if value == "" or (isinstance(value, float) and math.isnan(value)):
            continue
        if place:
            found.setdefault(f"{name}s", {})[flat.removeprefix(f"{name}_")] = value
        else:
            found["figures"][flat] = value
        if f"{name}_low" in table and not math.isnan(low := table[f"{name}_low"].value[index]):
            intervals[flat] = [low, table[f"{name}_high"].value[index]]
    more = {"intervals": intervals, "details": details_of(table, at, fit)}
    return found | {key: each for key, each in more.items() if each}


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
    if None in columns["tied_with_best"]:
        columns["tied_with_best"] = pd.array(columns["tied_with_best"], dtype="boolean")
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
        if angles and name in angles and isinstance(value, float):
            value, suffix = math.degrees(value), f"{suffix}_deg"
        row[f"{prefix}{name}{suffix}"] = value

    for key, value in cell.items():
        if not isinstance(value, dict) or (angles is None and key in ("params", "intervals")):
            put(key, value)
            continue
        for name, each in value.items():
            if isinstance(each, dict):
                continue
            if key == "intervals":
                for end, number in zip(("_low", "_high"), each, strict=True):
                    put(name, number, "param_" * (name in cell["params"]), end)
            else:
                put(name, each, _PREFIXES.get(key, f"{key.removesuffix('s')}_"))
    return row
