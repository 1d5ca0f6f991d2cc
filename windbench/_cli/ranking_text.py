"""The rankings as a terminal shows them."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from windbench._cli.data_text import data_text
from windbench._cli.layout import columns, heading, paragraph
from windbench._cube.results import Results
from windbench._cube.rows import best_first
from windbench._cube.table import Table, length
from windbench._cube.wording import latitudes, number, parameter_phrases, slice_title, with_unit
from windbench._domains import DOMAINS
from windbench._domains.base import Headline

_TABLES_UP_TO = 20
_LINES_UP_TO = 80
_LEADERS_OF_A_PART = 3
_LEADERS_OF_A_WHOLE = 25


def ranking_text(results: Results, *, full: bool) -> Iterator[str]:
    """Yield what was read, and then each domain's rankings: the more slices, the briefer."""
    yield from data_text(results, full=full)
    latitude_of = latitudes(results)
    for domain, table in results.domains.items():
        every = range(length(table, "slice"))
        whole = [
            at for at in every if table["period"].value[at] == table["sector"].value[at] == "all"
        ]
        detailed = every if full or len(every) <= _TABLES_UP_TO else whole
        detailed = detailed if full or len(detailed) <= _TABLES_UP_TO else []
        for at in detailed:
            most = _LEADERS_OF_A_WHOLE if at in whole else _LEADERS_OF_A_PART
            yield from heading(f"{domain.title()}: {slice_title(table, at, latitude_of)}")
            yield from _slice_text(domain, table, at, None if full else most)
        if rest := sorted(set(every) - set(detailed)):
            yield from _winners(domain, table, rest, latitude_of)


def _slice_text(domain: str, table: Table, at: int, most: int | None) -> Iterator[str]:
    yield from paragraph(_facts(table, at))
    order = [int(fit) for fit in best_first(table, at)]
    usable = [fit for fit in order if table["status"].value[at, fit] in ("ok", "boundary")]
    shown, rest = usable[:most], usable[len(usable[:most]) :]
    if shown:
        yield from _fits_text(table, at, shown, DOMAINS[domain].headlines)
    if rest:
        gaps = [f"{_name(table, fit)} +{_gap(table['gap'].value[at, fit])}" for fit in rest]
        yield from paragraph(f"then {', '.join(gaps)}", indent=4)
    yield from _messages(table, at, [fit for fit in order if fit not in rest])
    for line in DOMAINS[domain].remarks(table, at):
        yield from (
            paragraph(line, indent=len(line) - len(line.lstrip())) if len(line) > 100 else [line]
        )


def _facts(table: Table, at: int) -> str:
    n, calms = table["n"].value[at], table["n_calm"].value[at]
    if math.isnan(n):
        return "A frequency table of unknown size: likelihoods are per 1,000 observations."
    facts = [f"n = {n:,.0f}"]
    if calms:
        facts.append(f"{calms:,.0f} calms ({table['calm_share'].value[at]:.1%})")
    if "likelihood" in table and table["likelihood"].value[at] == "interval":
        names = [name for name in ("resolution", "direction_resolution") if name in table]
        steps = [with_unit(table[name].value[at], table[name].unit) for name in names]
        facts.append(f"fitted as intervals of {' and '.join(steps)}")
    if "sector_share" in table and not math.isnan(share := table["sector_share"].value[at]):
        facts.append(f"{share:.1%} of the wind")
    return ", ".join(facts)


def _name(table: Table, fit: int) -> str:
    several = len(set(table["estimator"].value)) > 1
    return f"{table['model'].value[fit]}" + f" / {table['estimator'].value[fit]}" * several


def _gap(gap: float) -> str:
    return f"{gap:,.1f}" if 10 <= gap < 1e7 else number(gap, 3)


def _figure(table: Table, headline: Headline, name: str, *place: int) -> str:
    if name not in table:
        return ""
    value = float(table[name].value[place])
    value = math.degrees(value) if table[name].unit == "rad" else value
    return f"{value:,.{headline.decimals}f}" if abs(value) < 1e6 else number(value)


def _fits_text(
    table: Table, at: int, fits: Sequence[int], wanted: Sequence[Headline]
) -> Iterator[str]:
    names = list(table["criterion"].value)
    first = table["ranked_by"].value[at]
    # A likelihood means nothing by itself, so only its gap is shown.
    relative = bool(table["within_estimator"].value[names.index(first)])
    scored = [name for name in dict.fromkeys([first, *table["rank_by"].value])][relative:][:3]
    headlines = [each for each in wanted if each.name in table]
    estimators = set(table["estimator"].value)
    title = "model / estimator" if len(estimators) > 1 else f"model, by {estimators.pop()}"
    rows = [["#", title, f"Δ{first}", *scored, *(each.title for each in headlines)]]
    tails = [["parameters"]]
    observed = [_figure(table, each, f"observed_{each.name}", at) for each in headlines]
    if any(observed):
        rows.append(["", "observed", "", *[""] * len(scored), *observed])
        tails.append([])
    for fit in fits:
        rank = table["overall_rank"].value[at, fit]
        rows.append(
            [
                "–" if math.isnan(rank) else f"{rank:.0f}",
                _name(table, fit) + " †" * (table["status"].value[at, fit] == "boundary"),
                _gap(table["gap"].value[at, fit]),
                *(number(table["score"].value[at, fit, names.index(name)]) for name in scored),
                *(_figure(table, each, each.name, at, fit) for each in headlines),
            ]
        )
        tails.append(parameter_phrases(table, at, fit))
    rows[0][0] = " #"
    yield from columns(rows, "><" + ">" * (len(rows[0]) - 2), tails)


def _messages(table: Table, at: int, fits: Sequence[int]) -> Iterator[str]:
    """Yield each message once, with the fits that share it."""
    sharing: dict[tuple[str, str], list[int]] = {}
    for fit in fits:
        if message := table["message"].value[at, fit]:
            sharing.setdefault((table["status"].value[at, fit], message), []).append(fit)
    for (status, message), members in sharing.items():
        everyone = len(members) == length(table, "fit") > 1
        who = "all models" if everyone else ", ".join(_name(table, fit) for fit in members)
        mark = {"ok": "note on", "boundary": "† boundary,"}.get(status, status)
        yield from paragraph(f"{mark} {who}: {message}", indent=4)


def _winners(
    domain: str, table: Table, slices: Sequence[int], latitude_of: Mapping[str, float]
) -> Iterator[str]:
    yield from heading(f"{domain.title()}: the best fit in each of {len(slices):,} slices")
    rows, tails = [["slice", "n", "model"]], [["parameters"]]
    one_site = len(set(table["site"].value)) == 1
    for at in slices[:_LINES_UP_TO]:
        fit = int(best_first(table, at)[0])
        ranked = not np.isnan(table["overall_rank"].value[at, fit])
        title, n = slice_title(table, at, latitude_of), table["n"].value[at]
        title = title.removeprefix(f"{table['site'].value[at]} · ") if one_site else title
        count = "" if math.isnan(n) else f"{n:,.0f}"
        rows.append([title, count, _name(table, fit) if ranked else table["status"].value[at, fit]])
        tails.append(
            parameter_phrases(table, at, fit) if ranked else [table["message"].value[at, fit]]
        )
    yield from columns(rows, "<><", tails)
    more = f"{len(slices) - _LINES_UP_TO:,} more slices are not shown. " * (
        len(slices) > _LINES_UP_TO
    )
    yield from paragraph(f"{more}--full prints every fit, and --format csv gives them as rows.")
