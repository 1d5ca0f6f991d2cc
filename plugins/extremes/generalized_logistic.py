"""The generalized logistic distribution."""

from ._family import LOC, SCALE, K, KappaFamily


class GeneralizedLogistic(KappaFamily):
    """F = 1/(1 + (1 − k(v − loc)/scale)^(1/k)), where k > 0 bounds the upper tail."""

    name = "generalized_logistic"
    reference = "Hosking and Wallis (1997), Regional Frequency Analysis, appendix A.7"
    parameters = (LOC, SCALE, K)
    held = (-1.0,)
