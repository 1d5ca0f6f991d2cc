"""Periods and sectors, against the same cuts made with pandas."""

import numpy as np
import pytest

import windbench

SPEED = "Speed 80m [m/s]"


@pytest.fixture(scope="module")
def mast(make_mast):
    return make_mast(rows=6000, start="2019-11-15")


def slices(mast, index="period", **settings):
    return windbench.compare(mast, ["rayleigh"], speed=SPEED, **settings).set_index(index)


def assert_holds(row, speeds):
    assert row.n == len(speeds)
    assert row.observed_mean_speed == pytest.approx(speeds.mean())
    # Rayleigh's optimum has a closed form.
    assert row.params["scale"] == pytest.approx(np.sqrt((speeds**2).mean()), rel=1e-5)


def test_seasons_follow_the_whole_record_in_order(mast):
    found = slices(mast, by="season")
    assert list(found.index) == ["all", "DJF", "MAM", "JJA", "SON"]
    assert_holds(found.loc["all"], mast[SPEED])
    assert_holds(found.loc["DJF"], mast[SPEED][mast.index.month.isin([12, 1, 2])])


def test_december_goes_with_the_following_january(mast):
    found = slices(mast, by="season_year")
    assert_holds(found.loc["DJF 2020"], mast[SPEED]["2019-12":"2020-02"])


def test_months_and_years(mast):
    found = slices(mast, by=["month", "year"])
    assert len(found) == 1 + 12 + 3
    assert_holds(found.loc["Mar"], mast[SPEED][mast.index.month == 3])
    assert_holds(found.loc["2020"], mast[SPEED].loc["2020"])


def test_own_seasons_hours_and_date_ranges(mast):
    found = slices(
        mast,
        seasons={"wet": [11, 12, 1]},
        hours={"night": [21, 6]},
        periods={"campaign": ["2020-03-01", "2020-04-30"]},
    )
    assert_holds(found.loc["wet"], mast[SPEED][mast.index.month.isin([11, 12, 1])])
    assert_holds(found.loc["night"], mast[SPEED][mast.index.hour.isin([21, 0, 3])])
    assert_holds(found.loc["campaign"], mast[SPEED]["2020-03":"2020-04"])


def test_start_and_end_hold_whole_days(mast):
    found = slices(mast, start="2020-01-10", end="2020-02-20")
    assert_holds(found.loc["all"], mast[SPEED]["2020-01-10":"2020-02-20"])


def test_the_first_sector_is_centred_on_north_and_holds_no_calms(mast):
    mast = mast.copy()
    mast.iloc[::50, 0] = 0.0
    found = slices(mast, "sector", by="sector", sectors=4)
    north = ((mast["Direction 78m"] + 45) % 360 < 90) & (mast[SPEED] > 0)
    assert_holds(found.loc["1"], mast[SPEED][north])
    assert found.loc["all"].n_calm == 120
    assert found.drop("all").n.sum() == found.loc["all"].n


def test_a_missing_direction_drops_no_speed(mast):
    mast = mast.copy()
    mast.iloc[:1000, 2] = np.nan
    assert_holds(slices(mast).loc["all"], mast[SPEED])


def test_a_period_with_little_coverage_is_skipped(mast):
    found = slices(mast, by="year", min_coverage=0.8)
    assert found.status.to_dict() == {"all": "ok", "2019": "skipped", "2020": "ok", "2021": "ok"}
    assert "min_coverage" in found.loc["2019"].message


def test_without_times_only_the_periods_are_skipped(mast):
    found = windbench.compare(mast[SPEED].to_numpy(), ["rayleigh"], by="season")
    assert list(found.status) == ["ok"] + ["skipped"] * 4
    assert "no times" in found.message.iloc[1]
