"""Settings for reading files and cleaning them."""

from typing import Literal

from pydantic import Field

from windbench._settings.group import Group, Many


class ReadingSettings(Group):
    """Reading and cleaning. Each may also be given for one site, under `[[sites]]`."""

    speed: Many[str] = Field((), description="Speed columns, by name or position from 1.")
    direction: Many[str] = Field((), description="Direction columns, by name or position from 1.")
    time: Many[str] = Field((), description="Time columns, by name or position from 1.")
    units: Literal["m/s", "kn", "mph", "km/h"] | None = Field(
        None, description="Unit of the speeds in the files."
    )
    direction_units: Literal["deg", "rad"] | None = Field(
        None, description="Unit of the directions in the files."
    )
    qc: bool = Field(True, description="Run the stuck-sensor and spike checks.")
