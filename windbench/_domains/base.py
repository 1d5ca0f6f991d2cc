"""What the runner asks of a domain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import ClassVar

from windbench._base.axes import AXES
from windbench._base.quantity import Quantity
from windbench._base.settings import Settings
from windbench._base.types import Mask
from windbench._data.sampling.batch import SampleBatch
from windbench._data.sampling.building import SampleBuilder, Selection
from windbench._data.sampling.factorizing import FactorizedSeries
from windbench._data.sampling.sample import Sample
from windbench._data.sampling.slices import Slice, Slicer
from windbench._data.site import Series, Site
from windbench._domains.energy.site_density import density_of
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._results.charts.view import Figure, figures_in
from windbench._results.labels import Remark
from windbench._results.recommendation import power_density_errors, recommendation
from windbench._results.table import Table, stack
from windbench._results.variable import declared


@dataclass(frozen=True)
class Headline:
    """A figure that short tables show beside each fit, and under `observed_<name>` for the data."""

    name: str
    title: str
    decimals: int


class Domain:
    """Builds a domain's samples, and says what the cube keeps about them and their fits.

    Whatever a method returns is stored under its name: along `slice` from `describe` and
    `draw_sample`, and along `slice` and `fit` from `derive` and `draw_fit`. Their batch
    forms return the same with a first axis along the rows, as `columns_of` builds it.
    """

    name: ClassVar[str]
    headlines: ClassVar[tuple[Headline, ...]] = ()
    row_extras: ClassVar[tuple[str, ...]] = ()
    """Further variables that the rows of JSON and CSV hold."""
    has_sectors: ClassVar[bool] = False
    always_derives: ClassVar[bool] = False
    """True if a comparison means little without the derived figures."""
    of_maxima: ClassVar[bool] = False
    """True if a sample holds one value for each year or storm, and not the record's rows."""
    judges_ties: ClassVar[bool] = True
    """False for a study that needs neither ties nor scores on resamples."""
    batches_series: ClassVar[bool] = False
    """True if its fits are so quick that the slices of several series should share a batch."""
    no_series_message: ClassVar[str]
    """Why a site with no series in this domain is skipped."""

    @property
    def charts(self) -> tuple[Figure, ...]:
        """The figures in the module `charts` of the domain's folder, which loads on first use."""
        return figures_in(import_module(f"{__package__}.{self.name}.charts"))

    def __repr__(self) -> str:
        return f"<{type(self).__qualname__} {self.name}>"

    def reserves(self, name: str) -> bool:
        """Return whether the core has a variable or a dimension of this name in the domain."""
        names = _reserved_names(self.name)
        return name in names or (
            name.endswith(("_low", "_high")) and name.rpartition("_")[0] in names
        )

    def series(self, site: Site, settings: Settings) -> Sequence[Series]:
        """Return those of the site's series that this domain fits."""
        raise NotImplementedError

    def notes(self, site: Site, settings: Settings) -> list[str]:
        """Return warnings about the site that matter in this domain, as whole sentences."""
        return []

    def valid_rows(self, series: Series, settings: Settings) -> Mask:
        """Return which rows hold what this domain needs."""
        return series.valid

    def slices(self, site: Site, series: Series, settings: Settings) -> Sequence[Slice]:
        """Return the slices of a series."""
        valid = self.valid_rows(series, settings)
        return list(Slicer(site, settings).slices(series, valid, sectors=self.has_sectors))

    def factorize(self, series: Series, settings: Settings) -> FactorizedSeries:
        """Return the series by its distinct values."""
        raise NotImplementedError

    def build_samples(
        self, site: Site, series: Series, selections: Sequence[Selection], settings: Settings
    ) -> list[Sample]:
        """Return the observations in each selection of rows."""
        factorized = self.factorize(series, settings)
        return SampleBuilder(self.name, series, factorized, site.time, settings).samples(selections)

    def samples(
        self, site: Site, series: Series, slices: Sequence[Slice], settings: Settings
    ) -> Iterator[Sample]:
        """Yield the sample of each slice."""
        selections = [
            Selection(
                part.rows,
                "/".join([self.name, series.name, part.period, part.sector]),
                part.weights,
            )
            for part in slices
        ]
        # A sector holds no calms, so it says nothing of how likely they are.
        in_sector = (
            settings.model_copy(update={"calms": "mass"}) if settings.calms != "mass" else settings
        )
        samples = self.build_samples(site, series, selections, settings)
        for part, sample in zip(slices, samples, strict=True):
            own = settings if part.sector == "all" else in_sector
            density = density_of(site, part, settings)
            if own is not settings or density != sample.air_density:
                sample = sample._extended(type(sample), settings=own, air_density=density)
            yield sample

    def objection(self, sample: Sample) -> str | None:
        """Return why nothing can be fitted to the sample, or None."""
        if not sample.total:
            return (
                f"all {sample.n_calm:,.0f} values are calms" if sample.n_calm else "no valid data"
            )
        if sample.counted and round(sample.total) < sample.settings.min_count:
            return (
                f"too little data: {sample.total:,.0f} values beside calms, where min_count is "
                f"{sample.settings.min_count}"
            )
        if len(sample.counts) == 1:
            return "the data is constant"
        if sample.censored and sample.n_calm and not sample.calm_limit:
            return "no density gives a speed of exactly 0: set calm_threshold, or use calms=mass"
        return None

    def describe(self, sample: Sample) -> dict[str, Quantity]:
        """Return descriptive statistics of a sample that has at least one valid row."""
        return {}

    def describe_batch(self, batch: SampleBatch, *, brief: bool = False) -> Table:
        """Return `describe` of each sample. If `brief`, the observed headlines are enough."""
        return stack([self.describe(sample) for sample in batch], "slice")

    def draw_sample(self, sample: Sample) -> dict[str, Quantity]:
        """Return what figures need of a sample that can be fitted."""
        return {}

    def derive(self, fit: Fit) -> dict[str, Quantity]:
        """Return what follows from a fit. It runs on every resample too, so it must be quick."""
        return {}

    def derive_batch(self, fits: FitBatch, *, brief: bool = False) -> Table:
        """Return `derive` of each fit. If `brief`, the headlines are enough."""
        return stack([self.derive(fit) for fit in fits], "slice")

    def draw_fit(self, fit: Fit) -> dict[str, Quantity]:
        """Return what figures need of a fit."""
        return {}

    def draw_batch(self, fits: FitBatch) -> Table:
        """Return `draw_fit` of each fit."""
        return stack([self.draw_fit(fit) for fit in fits], "slice")

    def postprocess_fit(self, fit: Fit) -> Fit:
        """Return the fit with any warnings and intervals that this domain adds by default."""
        return fit

    def owns_intervals(self, fit: Fit) -> bool:
        """Return whether a postprocessed fit has intervals that no block bootstrap may replace."""
        return False

    def recommendation_inputs(self, fits: FitBatch) -> Table:
        """Return what `recommend` needs of each fit. It is kept at every depth."""
        has_energy = any(headline.name == "power_density" for headline in self.headlines)
        return power_density_errors(fits) if has_energy else {}

    def recommend(self, table: Table, settings: Settings) -> Table:
        """Return `recommended` and `recommended_because`, given the table with ranks and ties."""
        return recommendation(table, settings)

    def compare_fits(self, table: Table) -> Table:
        """Return what follows from comparing the fits, given the whole ranked table."""
        return {}

    def remarks(self, table: Table, at: int) -> Sequence[Remark]:
        """Return sentences and small tables to show under the ranking of this slice."""
        return []

    def run_remarks(self, table: Table) -> Sequence[Remark]:
        """Return sentences and small tables about all slices together, to show once."""
        return []


class Wrapped(Domain):
    """A study's version of a domain: `inner` answers whatever the subclass does not override.

    Its `repr` must tell apart all that changes its results, since the cache goes by it.
    """

    def __init__(self, inner: Domain) -> None:
        self.inner = inner
        own = {name for cls in type(self).__mro__[: -len(Wrapped.__mro__)] for name in vars(cls)}
        own |= {batch_form for single, batch_form in _BATCH_FORMS.items() if single in own}
        for name in dir(inner):
            if not name.startswith("_") and name not in {*own, "charts"}:
                setattr(self, name, getattr(inner, name))


_BATCH_FORMS = {"describe": "describe_batch", "derive": "derive_batch", "draw_fit": "draw_batch"}


@cache
def _reserved_names(domain: str) -> frozenset[str]:
    others = tuple(f"{__package__}.{name}." for name in AXES if name != domain)
    variables = [
        variable
        for variable in declared()
        if not variable.from_plugins
        and not variable.module.startswith(others)
        and not {"record", "group"} & set(variable.dims)
    ]
    return frozenset(name for variable in variables for name in (variable, *variable.dims))
