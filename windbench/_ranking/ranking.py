"""Everything that depends on the choice of criteria."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from windbench._cube.results import Results
from windbench._cube.table import Table
from windbench._domains import DOMAINS
from windbench._errors import InputError, unknown_name
from windbench._ranking.ranks import ranks
from windbench._settings import Settings, validated


def ranked(domain: str, table: Table, rank_by: Sequence[str], settings: Settings) -> Table:
    """Return the table with its ranks and what follows from them."""
    table = table | ranks(table, rank_by)
    return table | DOMAINS[domain].conclude(table)


def reranked(results: Results, rank_by: Sequence[str], changes: Mapping[str, Any]) -> Results:
    """Return the results ranked by other criteria. A domain with none of them keeps its own."""
    stored = {domain: list(table["criterion"].value) for domain, table in results.domains.items()}
    every = {name for names in stored.values() for name in names}
    for name in rank_by:
        if name not in every:
            raise InputError(
                f"{unknown_name('criterion', name, every)} These results hold only what their run "
                "computed; run again with --rank-by to add another."
            )
    domains = {}
    for domain, table in results.domains.items():
        own = [name for name in rank_by if name in stored[domain]] or list(table["rank_by"].value)
        settings = validated(Settings, {**results.about["settings"][domain], **changes})
        domains[domain] = ranked(domain, table, own, settings)
    return replace(results, domains=domains)
