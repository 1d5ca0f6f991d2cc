"""The generalized Pareto distribution."""

from collections.abc import Sequence

import numpy as np

from windbench import Array, Model, Sample

from ._family import LOC, SCALE, K, KappaFamily
from ._lower_end import StartsAtLoc


class GeneralizedPareto(StartsAtLoc, KappaFamily):
    """F = 1 − (1 − k(v − loc)/scale)^(1/k), where k = −ξ > 0 bounds the upper tail.

    On storm peaks, loc is their threshold and is not estimated.
    """

    name = "generalized_pareto"
    reference = "Pickands (1975), Ann. Statist. 3, 119; Hosking and Wallis (1987), Technometrics 29"
    parameters = (LOC, SCALE, K)
    held = (1.0,)

    def prepare(self, sample: Sample) -> Model:
        if sample.threshold is None or "loc" in self.fixed:
            return self
        return self.holding_loc(sample.threshold, estimated=False)

    def from_lmoments(self, moments: Array) -> tuple[Array, Sequence[str]]:
        if self.fixed.keys() != {"loc"}:
            return super().from_lmoments(moments)
        loc = np.full(len(moments), self.fixed["loc"])
        excess = moments[:, 0] - loc
        k = excess / moments[:, 1] - 2
        if not np.all(k > -1):
            return NotImplemented
        return np.column_stack([loc, (1 + k) * excess, k]), [""] * len(moments)

    def starts(self, sample: Sample) -> Sequence[Sequence[float]]:
        loc = self.starting_loc(sample)
        scale = sample.average(sample.values) - loc
        reach = self.fixed.get("k", 0.0) * (sample.high[-1] - loc)
        return [(loc, max(scale, 1.1 * reach), 0.0)]
