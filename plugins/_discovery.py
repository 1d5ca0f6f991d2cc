"""Collect the plugins of a folder, so that adding one is adding a module."""

import importlib
import pkgutil
from typing import TypeVar

T = TypeVar("T")


def defined_in(package: str, base: type[T]) -> list[type[T]]:
    """Return the named subclasses of `base` that the package's public modules define."""
    folder = importlib.import_module(package).__path__
    modules = [
        importlib.import_module(f"{package}.{found.name}")
        for found in pkgutil.iter_modules(folder)
        if not found.name.startswith("_")
    ]
    return [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, base)
        and value.__module__ == module.__name__
        and "name" in vars(value)
    ]
