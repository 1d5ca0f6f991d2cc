"""Settings for maxima and return levels."""

from windbench._settings.group import Group


class ExtremesSettings(Group):
    """Maxima."""
