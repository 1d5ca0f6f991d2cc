"""The speed domain."""

from collections.abc import Sequence

import numpy as np

from windbench._contracts.fit import Fit
from windbench._contracts.quantity import Quantity
from windbench._data.site import Series, Site
from windbench._domains.base import Domain, Headline
from windbench._sample.coding import Coded, code_speeds
from windbench._sample.histogram import bin_edges, histogram
from windbench._sample.sample import Sample
from windbench._settings import Settings
from windbench._types import Array

_CURVE_POINTS = 80
_LEVELS = np.concatenate([[0.001, 0.005], np.linspace(0.01, 0.99, 50), [0.995, 0.999, 0.9999]])


class SpeedDomain(Domain):
    """Mean speeds, in m/s."""

    name = "speed"
    headlines = (Headline("mean_speed", "mean m/s", 3), Headline("power_density", "W/m²", 1))
    has_sectors = True
    lacking = "the site has no mean speeds; name a column with --speed"

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        return [each for each in site.series if each.kind == "mean" or each.named]

    def code(self, series: Series, settings: Settings) -> Coded:
        assert series.speed is not None
        edges = series.bins.speed_edges if series.bins else None
        return code_speeds(series.speed, settings, edges=edges)

    def describe(self, sample: Sample) -> dict[str, Quantity]:
        mean = sample.moment(1)
        variance = np.float64(sample.mean_of(lambda v: (v - mean) ** 2))
        third = sample.mean_of(lambda v: (v - mean) ** 2 * (v - mean))
        fourth = sample.mean_of(lambda v: ((v - mean) ** 2) ** 2)
        ends = [*sample.values[:1], *sample.values[-1:], *[sample.calm_speed] * bool(sample.n_calm)]
        return {
            "observed_mean_speed": Quantity(mean, "m/s", "Mean speed, calms included"),
            "observed_variance": Quantity(variance, "m²/s²", "Variance of speed"),
            "observed_skewness": Quantity(third / variance**1.5, "", "Skewness of speed"),
            "observed_excess_kurtosis": Quantity(fourth / variance**2 - 3, "", "0 for a normal"),
            "observed_minimum": Quantity(min(ends), "m/s", "Lowest speed"),
            "observed_maximum": Quantity(max(ends), "m/s", "Highest speed"),
            "observed_power_density": Quantity(
                sample.air_density / 2 * sample.moment(3), "W/m²", "½ρ·mean(v³), calms included"
            ),
        }

    def derive(self, fit: Fit) -> dict[str, Quantity]:
        return {
            "mean_speed": Quantity(fit.expected.moment(1), "m/s", "Mean speed, calms included"),
            "power_density": Quantity(
                fit.sample.air_density / 2 * fit.expected.moment(3), "W/m²", "½ρE[v³]"
            ),
        }

    def draw_sample(self, sample: Sample) -> dict[str, Quantity]:
        edges = bin_edges(sample, "speed")
        return {
            "bin_edges": Quantity(edges, "m/s", "Edges of the histogram", dims=("edge",)),
            "bin_counts": Quantity(histogram(sample, edges), "", "Calms left out", dims=("bin",)),
            "curve_speed": Quantity(_curve(sample), "m/s", "Where curves are", dims=("point",)),
            "observed_quantiles": Quantity(
                sample.quantile(_LEVELS),
                "m/s",
                "Of the speeds that are not calms",
                dims=("level",),
                coords={"level": _LEVELS.tolist()},
            ),
        }

    def draw_fit(self, fit: Fit) -> dict[str, Quantity]:
        speeds = _curve(fit.sample)
        pdf, cdf = (
            each(speeds).astype(np.float32) for each in (fit.expected.pdf, fit.expected.cdf)
        )
        return {
            "curve_pdf": Quantity(pdf, "s/m", "Density at curve_speed", dims=("point",)),
            "curve_cdf": Quantity(cdf, "", "Probability up to curve_speed", dims=("point",)),
        }


def _curve(sample: Sample) -> Array:
    low = sample.calm_limit or 0.0
    return low + (sample.high[-1] * 1.1 - low) * np.linspace(0.01, 1, _CURVE_POINTS) ** 1.4
