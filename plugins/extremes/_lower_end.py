"""What families share whose density starts with a jump at loc."""

import copy
from typing import Self

from windbench import Fit, Model, Sample, numerics


class StartsAtLoc(Model):
    """A family that, cut off at a higher loc, is the same family with more density on the rest.

    Its likelihood therefore rises with loc up to the lowest value, an edge on which a search would
    stall. So loc is settled first, and held while the other parameters are searched.
    """

    _loc_is_estimated = False

    def holding_loc(self, loc: float, *, estimated: bool) -> Self:
        """Return a copy with loc fixed. An estimated one still counts as a parameter."""
        held = copy.copy(self)
        held.fixed, held._loc_is_estimated = {**self.fixed, "loc": loc}, estimated
        return held

    def starting_loc(self, sample: Sample) -> float:
        """Return a loc under the lowest value by about one spacing."""
        gap = (sample.average(sample.values) - sample.values[0]) / min(sample.total, 100)
        return self.fixed.get("loc", float(sample.low[0] - gap))

    def prepare(self, sample: Sample) -> Model:
        # Having this makes every fit on other data begin from the model whose loc is free.
        return self

    def solve(self, sample: Sample) -> Fit | None:
        if "loc" in self.fixed:
            return None
        if sample.rounded or (sample.censored and sample.n_calm):
            fit = numerics.maximize_likelihood(self, sample)
            causes = [fit.message]
        else:
            held = self.holding_loc(float(sample.values[0]), estimated=True)
            fit = numerics.maximize_likelihood(held, sample, numerics.starting_values(self, sample))
            causes = ["loc lies on the lowest value", fit.message]
        message = "; ".join(filter(None, causes))
        held = self.holding_loc(fit.values[0], estimated=True)
        return Fit(held, fit.values, sample, "boundary" if message else "ok", message)

    def provides(self, method: str) -> bool:
        # With loc held there is nothing left to settle, so resamples can be fitted as one array.
        settled = method in ("prepare", "solve") and "loc" in self.fixed
        return super().provides(method) and not settled

    @property
    def n_parameters(self) -> float:
        return super().n_parameters + self._loc_is_estimated
