"""The generalized extreme value distribution."""

from windbench import SpecialCase

from ._family import LOC, SCALE, K, KappaFamily


class GeneralizedExtremeValue(KappaFamily):
    """The GEV: F = exp(−(1 − k(v − loc)/scale)^(1/k)), where k = −ξ > 0 bounds the tail."""

    name = "gev"
    reference = "Jenkinson (1955), Q. J. R. Meteorol. Soc. 81, 158"
    domains = ("extremes", "speed")
    parameters = (LOC, SCALE, K)
    special_cases = (SpecialCase("gumbel", lambda loc, scale: (loc, scale, 0.0)),)
    held = (0.0,)
