"""The speed domain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from windbench._base.errors import InputError
from windbench._base.notes import Note
from windbench._base.quantity import Quantity
from windbench._base.settings import Settings
from windbench._base.types import Array, Mask
from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.building import Selection
from windbench._data.sampling.continuous import continuous_samples
from windbench._data.sampling.factorizing import FactorizedSeries, factorize_speeds
from windbench._data.sampling.histogram import bin_edges, histogram
from windbench._data.sampling.sample import Sample
from windbench._data.sampling.slices import Slice
from windbench._data.site import Series, Site
from windbench._domains.base import Domain, Headline
from windbench._domains.common.posterior_remarks import posterior_summary
from windbench._domains.energy.curve import GENERIC_CURVE
from windbench._domains.energy.curve_files import read_power_curve
from windbench._domains.energy.site_density import density_notes
from windbench._domains.speed import variables
from windbench._domains.speed.figures import fitted_energy, observed_energy
from windbench._domains.speed.long_term import long_term_of_fits, long_term_range, months_of
from windbench._domains.speed.months import month_notes
from windbench._domains.speed.shear import Profile, Scaled, at_hub_height
from windbench._domains.speed.standard_fit import STANDARD_FIT, standard_fit
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._results import schema
from windbench._results.labels import Remark
from windbench._results.table import Table, first_row
from windbench._results.variable import columns_of, table_of

_CURVE_POINTS = 80
_LEVELS = np.concatenate([[0.001, 0.005], np.linspace(0.01, 0.99, 50), [0.995, 0.999, 0.9999]])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpeedSample(Sample):
    """A sample of mean speeds, with what only its site and its slice can tell."""

    shear: float = math.nan
    """The exponent between the site's heights, in these rows."""
    months: Mask | None = None
    """The calendar months whose long-term wind it stands for, if it stands for any."""


_BLANK = SpeedSample("speed", np.zeros(0), Settings(), points=[])


class SpeedDomain(Domain):
    """Mean speeds, in m/s."""

    name = "speed"
    headlines = (
        Headline("mean_speed", "mean m/s", 3),
        Headline("power_density", "W/m²", 1),
        Headline("annual_yield", "MWh/a", 0),
    )
    row_extras = (
        variables.MEAN_SPEED_P90,
        variables.MEAN_SPEED_P10,
        variables.ANNUAL_YIELD_P90,
        variables.ANNUAL_YIELD_P10,
        *STANDARD_FIT,
    )
    has_sectors = True
    batches_series = True
    no_series_message = "the site has no mean speeds; name a column with --speed"

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        measured = _measured(site)
        return [*measured, *at_hub_height(site, measured, settings)]

    def notes(self, site: Site, settings: Settings) -> list[str]:
        if settings.power_curve is not None:
            # A faulty curve stops the run here, with one message and not one in every cell.
            read_power_curve(settings.power_curve, mode=settings.power_curve_mode)
        elif settings.power_curve_mode:
            raise InputError("power_curve_mode needs a .wtg file: give it with --power-curve.")
        measured = _measured(site)
        if not measured:
            return []
        highest = max(measured, key=lambda series: series.height or 0.0)
        return [
            *_unused_shear(settings),
            *month_notes(site.time, highest, settings),
            *density_notes(site, settings),
            *(
                f"{scaled.name} is not measured: it is {scaled.measured.name} times "
                f"{scaled.factor:.4f}, by a shear exponent of {scaled.exponent:.3f}."
                for scaled in at_hub_height(site, measured, settings)
            ),
        ]

    def factorize(self, series: Series, settings: Settings) -> FactorizedSeries:
        if isinstance(series, Scaled):
            return series.recode(self.factorize(series.measured, settings))
        assert series.speed is not None
        edges = series.bins.speed_edges if series.bins else None
        return factorize_speeds(series.speed, settings, edges=edges)

    def build_samples(
        self, site: Site, series: Series, selections: Sequence[Selection], settings: Settings
    ) -> list[Sample]:
        if not isinstance(series, Scaled) and (
            samples := continuous_samples(series, selections, site.time, settings, _BLANK)
        ):
            return samples
        return super().build_samples(site, series, selections, settings)

    def samples(
        self, site: Site, series: Series, slices: Sequence[Slice], settings: Settings
    ) -> Iterator[Sample]:
        profile = Profile.of(site)
        samples = super().samples(site, series, slices, settings)
        for part, sample in zip(slices, samples, strict=True):
            shear = math.nan if profile is None else profile.exponent(part.rows)
            months = None
            # The wind of a sector varies between years in ways that were not measured.
            if site.time is not None and part.sector == "all":
                months = months_of(part.calendar_part, site.time)
            complete = isinstance(sample, SpeedSample) and profile is None and months is None
            yield sample if complete else sample._extended(SpeedSample, shear=shear, months=months)

    def describe_batch(self, batch: SampleBatch, *, brief: bool = False) -> Table:
        energy = observed_energy(batch, brief=brief)
        if brief:
            return energy
        can_be_fitted = [not self.objection(sample) for sample in batch]
        # First, as it works out the coarse samples of all rows together.
        weibull = standard_fit(batch, can_be_fitted)
        return energy | super().describe_batch(batch) | weibull

    def describe(self, sample: Sample) -> dict[str, Quantity]:
        mean = sample.moment(1)
        variance = np.float64(sample.mean_of(lambda v: (v - mean) ** 2))
        third = sample.mean_of(lambda v: (v - mean) ** 2 * (v - mean))
        fourth = sample.mean_of(lambda v: ((v - mean) ** 2) ** 2)
        ends = [*sample.values[:1], *sample.values[-1:]]
        if sample.n_calm:
            ends.append(sample.calm_speed)
        own = sample if isinstance(sample, SpeedSample) else sample._extended(SpeedSample)
        return table_of(
            {
                **long_term_range(sample, own.months),
                variables.OBSERVED_VARIANCE: variance,
                variables.OBSERVED_SKEWNESS: third / variance**1.5,
                variables.OBSERVED_EXCESS_KURTOSIS: fourth / variance**2 - 3,
                variables.OBSERVED_MINIMUM: min(ends),
                variables.OBSERVED_MAXIMUM: max(ends),
                variables.SHEAR_EXPONENT: own.shear,
            }
        )

    def derive(self, fit: Fit) -> dict[str, Quantity]:
        return first_row(fitted_energy(FitBatch([fit])))

    def derive_batch(self, fits: FitBatch, *, brief: bool = False) -> Table:
        return fitted_energy(fits, brief=brief)

    def compare_fits(self, table: Table) -> Table:
        return long_term_of_fits(table)

    def remarks(self, table: Table, at: int) -> list[Remark]:
        return [*_on_the_yield(table, at), *posterior_summary(table, at)]

    def draw_sample(self, sample: Sample) -> dict[str, Quantity]:
        edges = bin_edges(sample, "speed")
        return table_of(
            {
                variables.BIN_EDGES: edges,
                variables.BIN_COUNTS: histogram(sample, edges),
                variables.CURVE_SPEED: _curve(sample),
                variables.OBSERVED_QUANTILES: variables.OBSERVED_QUANTILES.of(
                    sample.quantile(_LEVELS), level=_LEVELS.tolist()
                ),
            }
        )

    def draw_batch(self, fits: FitBatch) -> Table:
        speeds = fits.batch.once("curve", lambda: np.array([*map(_curve, fits.batch)]))
        return columns_of(
            {
                variables.CURVE_PDF: fits.pdf(speeds).astype(np.float32),
                variables.CURVE_CDF: fits.cdf(speeds).astype(np.float32),
            }
        )


def _on_the_yield(table: Table, at: int) -> list[str]:
    """Return what the yield of a whole record rests on."""
    whole = table[schema.PERIOD].value[at] == table[schema.SECTOR].value[at] == "all"
    if (
        not whole
        or variables.ANNUAL_YIELD not in table
        or not table[variables.POWER_CURVE].value[at]
    ):
        return []
    curve, density, factor, shear = (
        table[name].value[at]
        for name in (
            variables.POWER_CURVE,
            variables.AIR_DENSITY,
            variables.OBSERVED_CAPACITY_FACTOR,
            variables.SHEAR_EXPONENT,
        )
    )
    advice = " (set power_curve for your own)" if curve == GENERIC_CURVE.name else ""
    lines = [f"    Yield by {curve}{advice}, in air of {density:.3f} kg/m³."]
    sheared = "" if math.isnan(shear) else f", shear exponent {shear:.3f}"
    return [*lines, f"    Observed capacity factor {factor:.1%}{sheared}."]


def _unused_shear(settings: Settings) -> Iterator[Note]:
    if settings.shear_exponent is not None and settings.hub_height is None:
        yield Note("shear_exponent scales nothing until hub_height is set too.", "unused setting")


def _measured(site: Site) -> list[Series]:
    return [series for series in site.series if series.kind == "mean" or series.named]


def _curve(sample: Sample) -> Array:
    low = sample.calm_limit or 0.0
    return low + (sample.high[-1] * 1.1 - low) * np.linspace(0.01, 1, _CURVE_POINTS) ** 1.4


DOMAIN = SpeedDomain()
