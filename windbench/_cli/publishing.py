"""The commands that hand results on."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
