"""File formats."""

from windbench import Reader, hookimpl

from .._discovery import defined_in


@hookimpl
def windbench_readers() -> list[type[Reader]]:
    """Offer the readers of this folder."""
    return defined_in(__name__, Reader)
