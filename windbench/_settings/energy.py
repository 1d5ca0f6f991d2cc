"""Settings for power density and yield."""

from pydantic import Field

from windbench._settings.group import Group


class EnergySettings(Group):
    """Energy."""

    air_density: float = Field(1.225, gt=0, description="In kg/m³.")
