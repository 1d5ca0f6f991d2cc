"""For families whose peak can sharpen on to one value while their tails hold all the others."""

import math

import numpy as np

from windbench import Array, Sample
from windbench.numerics.circular import offset

_SECTORS = 24


def spike(width: float, centre: float, sample: Sample) -> str | None:
    """Return why a peak of this full width at half its height is no optimum, or None."""
    if width >= max(math.radians(1), sample.resolution):
        return None
    return f"a peak that collapses on to {math.degrees(centre % math.tau):.4g}° was rejected"


def busiest_directions(sample: Sample, most: int = 3) -> Array:
    """Return the tops of the highest hills of a rough histogram, which turns with the data."""
    coarse = sample.coarse
    centres = coarse.values[coarse.counts.argmax()] + np.arange(_SECTORS) * math.tau / _SECTORS
    heights = np.exp(-8 * offset(coarse.values, centres[:, None]) ** 2) @ coarse.counts
    return centres[tops(heights)[:most]] % math.tau


def tops(heights: Array) -> Array:
    """Return the places of the local maxima of a ring of heights, highest first."""
    places = np.flatnonzero((heights >= np.roll(heights, 1)) & (heights >= np.roll(heights, -1)))
    return places[np.argsort(-heights[places], kind="stable")]
