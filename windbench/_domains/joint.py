"""The domain of speed and direction together."""

from collections.abc import Sequence

from windbench._data.site import Series, Site
from windbench._domains.base import Domain
from windbench._domains.direction import DirectionDomain
from windbench._domains.speed import SpeedDomain
from windbench._sample.coding import Coded, code_pairs
from windbench._settings import Settings


class JointDomain(Domain):
    """Pairs of a speed and the direction at its nearest vane."""

    name = "joint"
    lacking = "the site has no speed with a vane; name the columns with --speed and --direction"

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        return [each for each in SpeedDomain().series(site, settings) if each.direction is not None]

    def code(self, series: Series, settings: Settings) -> Coded:
        speeds = SpeedDomain().code(series, settings)
        return code_pairs(speeds, DirectionDomain().code(series, settings))
