"""Maximum likelihood for a family whose density starts with a jump at its loc."""

import copy

from windbench import Fit, Model, Sample, numerics


def fit_from_lowest(model: Model, sample: Sample) -> Fit | None:
    """Return the likeliest fit, with loc on the lowest value; None where loc must be searched.

    Such a family, cut off at a higher loc, is the same family with more density on all that is
    left. So the likelihood rises up to the lowest value, an edge on which a search would stall.
    """
    if "loc" in model.fixed or sample.rounded or (sample.censored and sample.n_calm):
        return None
    pinned = copy.copy(model)
    pinned.fixed = {**model.fixed, "loc": float(sample.values[0])}
    fit = numerics.maximize_likelihood(pinned, sample, numerics.starting_values(model, sample))
    message = "; ".join(filter(None, ["loc lies on the lowest value", fit.message]))
    return Fit(model, fit.values, sample, "boundary", message)
