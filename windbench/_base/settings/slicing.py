"""Settings that cut a record into slices."""

import datetime
from typing import Annotated

from pydantic import Field, field_validator

from windbench._base.settings.group import Group, Many

Month = Annotated[int, Field(ge=1, le=12)]
Hour = Annotated[float, Field(ge=0, le=24)]
WAYS = ("season", "month", "year", "season_year", "hour", "day_night", "sector")
"""The values of `by` that are not the names of columns."""


class SlicingSettings(Group):
    """Slices. The whole record is always one of them."""

    by: Many[Annotated[str, Field(min_length=1)]] = Field(
        default=(),
        description="Ways to cut the record: `season`, `month`, `year`, `season_year`, `hour`, "
        "`day_night`, `sector`, or the name of a column of classes. `season_year` is each season "
        "of each year, with December in the following year. Sectors cross with every period.",
    )
    seasons: dict[str, Annotated[tuple[Month, ...], Field(min_length=1)]] | None = Field(
        default=None,
        description="Your own seasons as lists of months, such as `{wet = [11, 12, 1, 2]}`, in "
        "place of DJF, MAM, JJA and SON.",
    )
    hours: dict[str, tuple[Hour, Hour]] | None = Field(
        default=None,
        description="Parts of the day on the file's clock, from one hour up to another, such as "
        "`{night = [18, 6]}`, in place of single hours.",
    )
    periods: dict[str, tuple[datetime.date, datetime.date]] = Field(
        default={},
        description="Further slices from a first to a last day, such as "
        "`{campaign = [2016-03-01, 2016-08-31]}`.",
    )
    start: datetime.date | None = Field(default=None, description="First day of the record to use.")
    end: datetime.date | None = Field(default=None, description="Last day of the record to use.")
    sectors: int = Field(
        default=12,
        ge=2,
        le=72,
        description="Number of direction sectors.",
    )
    sector_start: float | None = Field(
        default=None,
        ge=-180,
        le=360,
        description="Where the first sector starts, in degrees clockwise from north. By default "
        "it is centred on north.",
    )
    utc_offset: float | None = Field(
        default=None,
        ge=-12,
        le=14,
        description="Hours by which the file's clock is ahead of UTC, for `day_night`. By default "
        "the file's own offset.",
    )
    min_coverage: float = Field(
        default=0.0, ge=0, le=1, description="Periods with a lower share of valid data are skipped."
    )

    @property
    def class_columns(self) -> tuple[str, ...]:
        """The columns that the record is sliced by."""
        return tuple({way: None for way in self.by if way not in WAYS})

    @field_validator("seasons", "hours", "periods")
    @classmethod
    def _keep_all_free(cls, named: dict[str, object] | None) -> dict[str, object] | None:
        if named and "all" in named:
            raise ValueError("'all' is the whole record; choose another name")
        return named

    @field_validator("periods")
    @classmethod
    def _run_forward(
        cls, periods: dict[str, tuple[datetime.date, datetime.date]]
    ) -> dict[str, tuple[datetime.date, datetime.date]]:
        for name, (first, last) in periods.items():
            if last < first:
                raise ValueError(f"{name!r} ends before it starts; give the first day first")
        return periods
