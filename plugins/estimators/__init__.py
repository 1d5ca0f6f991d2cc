"""Ways to turn a sample into a fit."""

from windbench import Estimator, hookimpl

from .._discovery import defined_in


@hookimpl
def windbench_estimators() -> list[type[Estimator]]:
    """Offer the estimators of this folder."""
    return defined_in(__name__, Estimator)
