"""Models of speed and direction together."""

from windbench import Model, hookimpl

from .._discovery import defined_in


@hookimpl
def windbench_models() -> list[type[Model]]:
    """Offer the models of this folder."""
    return defined_in(__name__, Model)
