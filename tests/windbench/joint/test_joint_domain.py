"""What the joint domain keeps and shows."""

import json
import math

import numpy as np
import pytest
from scipy import special

import windbench
from windbench.numerics import log_likelihood, power_by_sector

SPEED = "Speed 80m [m/s]"


@pytest.fixture(scope="module")
def cube(example_data):
    site = {"files": [str(example_data / "demo_mast.csv.gz")], "speed": "Spd40mN"}
    suite = {"models": ["mobius", "sector_weibull"], "qc": False, "sites": [site]}
    return windbench.run(suite)["joint"].to_dataset().isel(slice=0)


def test_the_correlation_equals_the_reference(cube, computed):
    square = computed["circular_statistics"]["values"]["r_squared_with_Spd40mN"]
    assert cube["correlation_squared"].item() == pytest.approx(square, rel=1e-5)
    assert cube["correlation"].item() == pytest.approx(math.sqrt(square), rel=1e-5)


def test_observed_tables_equal_a_count_of_the_rows(cube, demo_mast):
    speed, sector = demo_mast["Spd40mN"], ((demo_mast["Dir38mS"] + 15) % 360 // 30).astype(int)
    counts = np.histogram2d(speed, sector, (np.arange(29), np.arange(13)))[0]
    assert cube["observed_frequency"].values == pytest.approx(counts / len(speed), abs=1e-7)
    power = 1.225 / 2 * np.bincount(sector, speed**3) / len(speed)
    assert cube["observed_sector_power_density"].values == pytest.approx(power)
    assert math.degrees(cube["observed_peak_direction"].item()) == pytest.approx(
        30 * power.argmax()
    )


def test_fitted_tables_hold_the_whole_distribution(cube):
    cells = np.diff(cube["grid_speed"].values).mean() * math.tau / cube.sizes["grid_ray"]
    assert cube["grid_density"].sum(["grid_ring", "grid_ray"]).values * cells == (
        pytest.approx(1, abs=0.01)
    )
    assert cube["observed_grid_density"].sum().item() * cells == pytest.approx(1, abs=0.01)
    assert cube["frequency"].sum(["speed_bin", "direction_bin"]).values == pytest.approx(
        1, abs=1e-4
    )
    assert cube["tab_share"].sum(["tab_bin", "tab_sector"]).values == pytest.approx(1, abs=1e-5)


def test_the_radius_and_the_generator_are_kept(cube, demo_mast):
    mobius = cube.sel(model="mobius", estimator="mle").squeeze()
    gamma, w = mobius["params"].values[2], mobius["generator_w"].values
    assert mobius["radius"].item() == pytest.approx(1.25 * demo_mast["Spd40mN"].max())
    assert mobius["generator"].values == pytest.approx(gamma * (1 - w) ** (gamma - 1), rel=1e-4)


def test_fitted_power_by_sector_equals_the_closed_form_beside_calms():
    rng = np.random.default_rng(0)
    degrees = rng.uniform(0, 360, 3000)
    speed = (7 + 3 * np.sin(np.radians(degrees))) * rng.weibull(1.5, 3000)
    speed[:300] = 0
    fit = windbench.fit((speed, degrees), "sector_weibull", qc=False)
    weight, shape, scale = np.reshape(fit.values, (12, 3)).T
    expected = 0.9 * 1.225 / 2 * weight * scale**3 * special.gamma(1 + 3 / shape)
    assert power_by_sector(fit) == pytest.approx(expected, rel=2e-3)


def test_rows_that_lack_a_value_leave_joint_fits_only(make_mast, tmp_path, cli):
    mast = make_mast()
    mast.iloc[:50, 2] = mast.iloc[40:70, 0] = np.nan
    mast.iloc[:5, 0] = 0
    mast.to_csv(tmp_path / "gaps.csv")
    command = ["fit", tmp_path / "gaps.csv", "--speed", SPEED, "--model", "mobius"]
    result = cli(*command, "--model", "weibull", "--format", "json")
    cells = {cell["domain"]: cell for cell in json.loads(result.out)}
    assert (cells["speed"]["n"], cells["joint"]["n"]) == (2920 - 35, 2920 - 70)
    assert (cells["joint"]["n_calm"], cells["joint"]["n_unpaired"]) == (5, 65)
    assert "65 rows lack" in result.err
    radius = 1.25 * mast[SPEED].max()
    assert cells["joint"]["details"]["radius"] == pytest.approx(radius)
    shown = cli(*command).out
    assert f"radius {radius:.2f} m/s" in shown
    assert "65 rows lack" in shown


@pytest.mark.parametrize(
    ("vane", "cause"),
    [(None, "no speed with a vane"), (123.0, "the direction is constant")],
)
def test_a_site_without_directions_is_skipped(vane, cause, make_mast):
    mast = make_mast()[[SPEED]]
    if vane:
        mast["Direction 78m"] = vane
    row = windbench.compare(mast, "mobius", qc=False).iloc[0]
    assert row["status"] == "skipped"
    assert cause in row["message"]


def test_a_search_on_condensed_pairs_ends_at_the_exact_optimum():
    truth = windbench.distribution("uv_normal", mean_u=3, mean_v=-2, sd_u=4, sd_v=3, rho=0.5)
    speed, direction = truth.rvs(50_000, 0).T
    fit = windbench.fit((speed, np.degrees(direction)), "uv_normal", qc=False)
    u, v = -speed * np.sin(direction), -speed * np.cos(direction)
    exact = np.array([u.mean(), v.mean(), u.std(), v.std(), np.corrcoef(u, v)[0, 1]])
    assert fit.loglik == pytest.approx(log_likelihood(fit.model, fit.sample, exact), abs=0.005)
