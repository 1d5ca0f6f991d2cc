"""Numerics that the core offers to plugins, so that none has to write its own search or bins."""

from windbench._distribution.likelihood import log_likelihood
from windbench._distribution.quadrature import gauss_panels, log_sum_exp
from windbench._distribution.sectors import power_by_sector, sector_edges
from windbench._fitting.estimation import refit
from windbench._fitting.optimize import expected_cdf, local_minima, minimize_cost
from windbench._fitting.search import best_fit, best_fits, maximize_likelihood
from windbench._fitting.space import SearchSpace
from windbench._fitting.starts import starting_values, warm_start
from windbench._sample.histogram import bin_edges, histogram, sector_of
from windbench._sample.pairs import marginal_sample

__all__ = [
    "SearchSpace",
    "best_fit",
    "best_fits",
    "bin_edges",
    "expected_cdf",
    "gauss_panels",
    "histogram",
    "local_minima",
    "log_likelihood",
    "log_sum_exp",
    "marginal_sample",
    "maximize_likelihood",
    "minimize_cost",
    "power_by_sector",
    "refit",
    "sector_edges",
    "sector_of",
    "starting_values",
    "warm_start",
]
