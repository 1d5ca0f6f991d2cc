"""The domain of maxima."""

from collections.abc import Sequence

from windbench._data.site import Series, Site
from windbench._domains.base import Domain
from windbench._sample.coding import Coded, code_speeds
from windbench._settings import Settings


class ExtremesDomain(Domain):
    """Maxima, in m/s."""

    name = "extremes"
    has_sectors = True
    always_derives = True
    lacking = "the site has no speeds; name a column with --speed"

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        return [each for each in site.series if each.kind == "gust" or each.named] or site.series

    def code(self, series: Series, settings: Settings) -> Coded:
        assert series.speed is not None
        return code_speeds(series.speed, settings, calms=False)
