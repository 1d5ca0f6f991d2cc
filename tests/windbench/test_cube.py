"""The cube: its labels, its file, and ranking it again."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import windbench


@pytest.fixture(scope="module")
def folder(make_mast, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cube")
    make_mast(0).to_csv(folder / "a.csv")
    make_mast(1).drop(columns="Speed 40m [m/s]").to_csv(folder / "b.csv")
    suite = {
        "by": ["season"],
        "models": ["weibull", "rayleigh", "lognormal"],
        "estimators": ["mle", "moments"],
        "criteria": ["aic", "bic", "ks"],
        "sites": [
            {"name": "demo", "files": [str(folder / "a.csv")]},
            {"name": "other", "files": [str(folder / "b.csv")]},
        ],
    }
    windbench.run(suite, out=folder)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return windbench.open_results(folder)


def test_a_cell_is_selected_by_its_labels(results, make_mast):
    cell = results["speed"].sel(
        site="demo", height=80, period="DJF", model="weibull", estimator="mle", criterion="aic"
    )
    speeds = make_mast(0)["Speed 80m [m/s]"]
    winter = speeds[speeds.index.month.isin([12, 1, 2])]
    loglik = stats.weibull_min.logpdf(winter, *stats.weibull_min.fit(winter, floc=0)).sum()
    assert cell.score.item() == pytest.approx(4 - 2 * loglik, abs=1e-3)


def test_size_follows_the_cells_and_unstacking_gives_the_dense_form(results):
    assert results["speed"].sizes["slice"] == 3 * 5
    dense = results["speed"].unstack().score
    assert {"site", "height", "period", "model", "estimator"} <= set(dense.dims)
    assert dense.sel(site="other", height=40).isnull().all()


def test_plain_xarray_opens_the_file(folder, results):
    with xr.open_datatree(folder / "results.nc") as tree:
        assert tree.attrs["format_version"] == 1
        assert set(json.loads(tree.attrs["inputs"])) == {"demo", "other"}
        np.testing.assert_array_equal(tree["speed"].score, results["speed"].score)


def test_likelihood_criteria_rank_within_an_estimator_and_others_across(results):
    ranks = results["speed"].sel(site="other", period="all")["rank"].squeeze()
    for estimator in ("mle", "moments"):
        assert sorted(ranks.sel(estimator=estimator, criterion="aic").values) == [1, 2, 3]
    assert sorted(ranks.sel(criterion="ks").values) == [1, 2, 3, 4, 5, 6]


def test_ranking_again_needs_no_data(results):
    again = windbench.rank(results, ["ks", "bic"])["speed"].to_dataset()
    by_ks = stats.rankdata(again.score.sel(criterion="ks"), method="min", axis=1)
    np.testing.assert_array_equal(again.overall_rank, by_ks)
    both = again["rank"].sel(criterion=["ks", "bic"]).mean("criterion")
    np.testing.assert_allclose(again.mean_rank, both)


def test_the_rank_command_reorders_and_names_what_is_not_stored(cli, folder):
    rows = json.loads(cli("rank", folder, "--rank-by", "ks", "--format", "json").out)[:6]
    assert [each["rank"] for each in rows] == [1, 2, 3, 4, 5, 6]
    assert sorted(rows, key=lambda each: each["criteria"]["ks"]) == rows
    refused = cli("rank", folder, "--rank-by", "pde")
    assert refused.code == 2
    assert "run again" in refused.err


def test_a_newer_format_and_a_file_that_is_no_cube_are_refused(folder, tmp_path):
    with xr.open_datatree(folder / "results.nc", engine="h5netcdf") as tree:
        tree.attrs["format_version"] = 99
        tree.to_netcdf(tmp_path / "newer.nc", engine="h5netcdf")
    with pytest.raises(windbench.InputError, match="Upgrade"):
        windbench.open_results(tmp_path / "newer.nc")
    (tmp_path / "cut.nc").write_bytes((folder / "results.nc").read_bytes()[:5000])
    for path in (folder / "a.csv", tmp_path / "cut.nc"):
        with pytest.raises(windbench.InputError, match="not a windbench results file"):
            windbench.open_results(path)
