"""Find plugins, and build them from specs."""

from windbench._registry.building import get_criterion, get_estimator, get_model, readers
from windbench._registry.catalogue import restoring
from windbench._registry.uninstalled import adopt, load_file, portable, register

__all__ = [
    "adopt",
    "get_criterion",
    "get_estimator",
    "get_model",
    "load_file",
    "portable",
    "readers",
    "register",
    "restoring",
]
