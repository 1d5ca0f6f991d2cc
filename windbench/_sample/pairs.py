"""Take a sample of pairs apart."""

from dataclasses import replace

import numpy as np

from windbench._sample.sample import Sample


def marginal_sample(sample: Sample, axis: str) -> Sample:
    """Return a joint sample's ``"speed"`` or ``"direction"`` alone, to fit a model of that domain.

    It holds the same rows, with the same rounding. Calms stay with the speeds.
    """

    def alone() -> Sample:
        along = next(each for each in sample._axes if each.name == axis)
        _, first, places = np.unique(along.values, return_index=True, return_inverse=True)
        counts = np.bincount(places, sample.counts).astype(float)
        single = replace(sample, domain=axis, _axes=(along.take(first),), counts=counts, _rows=None)
        return single if axis == "speed" else replace(single, n_calm=0.0, calm_limit=None)

    return sample.once(("marginal", axis), alone)
