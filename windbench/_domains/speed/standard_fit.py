"""The two numbers that other wind tools take, whichever model is recommended."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from windbench._base.errors import FitFailed
from windbench._data.sampling.batch import SampleBatch
from windbench._domains.energy.yields import annual_yield
from windbench._inference.batch_search import best_fits
from windbench._inference.search import best_fit
from windbench._models.fit import Fit
from windbench._models.fit_batch import FitBatch
from windbench._models.model import Model
from windbench._registry import get_model
from windbench._registry.catalogue import catalogue
from windbench._results.table import Table
from windbench._results.variable import SLICE, Variable, columns_of

WEIBULL_SCALE = Variable("weibull_scale", SLICE, "m/s", "Weibull's A, by maximum likelihood")
WEIBULL_SHAPE = Variable("weibull_shape", SLICE, "", "Weibull's k, by maximum likelihood")
WEIBULL_YIELD_ERROR = Variable(
    "weibull_yield_error", SLICE, "", "The yield of that A and k over the observed one, less 1"
)
STANDARD_FIT = (WEIBULL_SCALE, WEIBULL_SHAPE, WEIBULL_YIELD_ERROR)


def standard_fit(batch: SampleBatch, fittable: Sequence[bool]) -> Table:
    """Return each sample's A and k, and their error in yield. They are NaN where there is no fit.

    As everywhere, the calms stay beside the density, unless the settings censor them.
    """
    columns = np.full((len(STANDARD_FIT), len(batch)), math.nan)
    rows, model = np.flatnonzero(fittable), _standard_model()
    if model is not None and len(rows):
        fits = _likeliest(model, batch if len(rows) == len(batch) else batch._take(rows.tolist()))
        rows, fits = rows[[fit.usable for fit in fits]], [fit for fit in fits if fit.usable]
        if fits:
            together = FitBatch(fits, batch if len(fits) == len(batch) else None)
            observed = annual_yield(together.batch)
            error = annual_yield(together) / np.where(observed > 0, observed, math.nan) - 1
            scales, shapes = ([fit.params[name] for fit in fits] for name in ("scale", "shape"))
            columns[:, rows] = scales, shapes, error
    return columns_of(dict(zip(STANDARD_FIT, columns, strict=True)))


def _likeliest(model: Model, batch: SampleBatch) -> list[Fit]:
    """Search as `mle` does. Searches are kept, so the run's own fit costs nothing more."""
    if len(batch) == 1:
        with suppress(FitFailed), np.errstate(all="ignore"):
            return [best_fit(model, batch.samples[0])]
    return best_fits(model, batch)


def _standard_model() -> Model | None:
    entries = catalogue().entries["model"]
    declared = (name for name, entry in entries.items() if vars(entry.cls).get("industry_standard"))
    return next(map(get_model, declared), None)
