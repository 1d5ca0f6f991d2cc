"""The command that tests estimators on simulated data."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
