"""Settings for ties, intervals and the summary over slices."""

from pydantic import Field

from windbench._settings.group import Group


class UncertaintySettings(Group):
    """Uncertainty."""

    block_days: float = Field(7.0, gt=0, description="Least length of a block of time, in days.")
    confidence: float = Field(0.95, gt=0.5, lt=1, description="Level of intervals and ties.")
    bootstrap: int = Field(
        0, ge=0, le=100_000, description="Number of block-bootstrap resamples; 0 for none."
    )
