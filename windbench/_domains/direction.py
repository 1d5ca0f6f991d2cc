"""The direction domain."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windbench._data.site import Series, Site
from windbench._domains.base import Domain
from windbench._sample.coding import Coded, code_directions
from windbench._settings import Settings


class DirectionDomain(Domain):
    """Directions, in radians. Each vane is a series."""

    name = "direction"
    lacking = "the site has no directions; name a column with --direction"

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        return site.vanes

    def code(self, series: Series, settings: Settings) -> Coded:
        assert series.direction is not None
        degrees = settings.direction_resolution
        if degrees is None and settings.domains == (self.name,):
            degrees = settings.resolution
        step = None if degrees is None else math.radians(degrees)
        step = series.bins.direction_step if series.bins else step
        if series.speed is None:
            return code_directions(series.direction, settings, step)
        calm = series.speed <= settings.calm_threshold
        coded = code_directions(np.where(calm, np.nan, series.direction), settings, step)
        return replace(coded, codes=np.where(calm, coded.size, coded.codes))
