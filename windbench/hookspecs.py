"""The hooks through which plugins reach windbench.

A plugin is a module, named in the ``windbench`` entry-point group, with one or more of these
functions marked ``@windbench.hookimpl``. Each returns classes, not instances: the core builds an
instance for every spec that a user writes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from windbench._contracts.criterion import Criterion
    from windbench._contracts.estimator import Estimator
    from windbench._contracts.model import Model
    from windbench._contracts.reader import Reader

__all__ = ["windbench_criteria", "windbench_estimators", "windbench_models", "windbench_readers"]

_hookspec = pluggy.HookspecMarker("windbench")
hookimpl = pluggy.HookimplMarker("windbench")


@_hookspec
def windbench_models() -> Sequence[type[Model]]:
    """Return subclasses of `windbench.Model`: families of distributions."""
    raise NotImplementedError


@_hookspec
def windbench_estimators() -> Sequence[type[Estimator]]:
    """Return subclasses of `windbench.Estimator`: ways to turn a sample into a fit."""
    raise NotImplementedError


@_hookspec
def windbench_criteria() -> Sequence[type[Criterion]]:
    """Return subclasses of `windbench.Criterion`: ways to score a fit."""
    raise NotImplementedError


@_hookspec
def windbench_readers() -> Sequence[type[Reader]]:
    """Return subclasses of `windbench.Reader`: file formats."""
    raise NotImplementedError
