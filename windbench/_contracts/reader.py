"""The contract of a file format."""

from windbench._contracts.plugin import Plugin


class Reader(Plugin):
    """Turns a file into records."""
