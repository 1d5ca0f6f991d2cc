import math

import numpy as np
import pytest
from scipy import stats

import windbench


def scores(maxima, models):
    table = windbench.compare(maxima, models, return_intervals=False, domain="extremes")
    return table.set_index("model")


def test_lmoment_distance():
    # Evenly spaced values have t₃ = t₄ = 0.
    table = scores(np.linspace(20, 31.3, 30), ["gumbel", "kappa"])["lmoment_distance"]
    assert table["gumbel"] == pytest.approx(math.hypot(0.169925, 0.150375), abs=1e-5)
    assert table["kappa"] == 0


def test_quantile_error():
    maxima = stats.gumbel_r(25, 3).ppf(np.arange(1, 31) / 31)
    table = scores(maxima, ["gumbel(loc=25,scale=3)", "gumbel(loc=27,scale=3)"])
    assert table["quantile_error"].tolist() == pytest.approx([0, 2], abs=1e-9)
