"""Ways to score a fit."""

from windbench import Criterion, hookimpl

from .._discovery import defined_in


@hookimpl
def windbench_criteria() -> list[type[Criterion]]:
    """Offer the criteria of this folder."""
    return defined_in(__name__, Criterion)
