"""The commands for plugin authors."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
