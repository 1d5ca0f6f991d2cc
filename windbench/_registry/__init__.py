"""Find plugins, and build them from specs."""

from windbench._registry.building import get_criterion, get_estimator, get_model, readers

__all__ = ["get_criterion", "get_estimator", "get_model", "readers"]
