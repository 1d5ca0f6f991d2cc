"""The four kinds of question: speed, direction, both together, and maxima."""

from windbench._domains.base import Domain
from windbench._domains.direction import DirectionDomain
from windbench._domains.extremes import ExtremesDomain
from windbench._domains.joint import JointDomain
from windbench._domains.speed import SpeedDomain

DOMAINS: dict[str, Domain] = {
    each.name: each for each in (SpeedDomain(), DirectionDomain(), JointDomain(), ExtremesDomain())
}
