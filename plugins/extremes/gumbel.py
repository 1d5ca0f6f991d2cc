"""The Gumbel distribution."""

from ._family import LOC, SCALE, KappaFamily


class Gumbel(KappaFamily):
    """The wind codes' usual law of maxima: F = exp(−exp(−(v − loc)/scale))."""

    name = "gumbel"
    reference = "Gumbel (1958), Statistics of Extremes, Columbia University Press"
    domains = ("extremes", "speed")
    parameters = (LOC, SCALE)
    held = (0.0, 0.0)
