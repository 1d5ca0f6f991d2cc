"""Settings that decide how a run is carried out, and never what it finds."""

from windbench._settings.group import Group


class ExecutionSettings(Group):
    """Running."""
