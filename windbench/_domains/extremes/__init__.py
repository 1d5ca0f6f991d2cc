"""The domain of maxima: blocks and storms, return levels and their intervals."""

from windbench._domains.extremes.domain import ExtremesDomain

__all__ = ["ExtremesDomain"]
