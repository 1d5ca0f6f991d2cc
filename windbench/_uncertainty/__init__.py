"""How sure a fit is, judged from the blocks of time in its sample."""

from windbench._uncertainty.bootstrap import with_intervals
from windbench._uncertainty.dependence import of_sample

__all__ = ["of_sample", "with_intervals"]
