"""Programs and stored results from any release keep working."""

import json
from pathlib import Path

import pandas as pd
import public_surface
import pytest
import xarray as xr

import windbench

HERE = Path(__file__).parent
STORED = sorted((HERE / "formats").glob("v*"))


def test_the_public_surface_changes_only_on_purpose():
    recorded = (HERE / "surface/public_surface.txt").read_text(encoding="utf-8").splitlines()
    found = list(public_surface.lines())
    assert not set(recorded) - set(found), "This breaks users' programs."
    assert not set(found) - set(recorded), public_surface.__doc__


def test_the_current_format_has_stored_files(mast_file):
    suite = {"models": "rayleigh", "estimators": "mle", "sites": [{"files": str(mast_file)}]}
    assert f"v{windbench.run(suite).attrs['format_version']}" in [each.name for each in STORED]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
class TestStoredFiles:
    def test_the_cube_opens_whole(self, folder):
        cube = windbench.open_results(folder)
        with xr.open_datatree(folder / "results.nc", engine="h5netcdf") as stored:
            assert set(stored.attrs) <= set(cube.attrs)
            for node in stored.descendants:
                for name, variable in node.variables.items():
                    assert variable.equals(cube[node.path][name].variable), (node.path, name)
        assert {"speed", "direction", "joint", "extremes", "draws"} <= set(cube.children)

    def test_the_cube_ranks_reports_and_exports(self, folder, cli, tmp_path):
        stored = pd.read_csv(folder / "ranking.csv")
        cells = pd.DataFrame(json.loads(cli("rank", folder, "--format", "json").out))
        assert list(cells.model) == list(stored.model)
        assert list(cells.criteria.str["aic"]) == pytest.approx(list(stored.aic), nan_ok=True)
        assert cli("rank", folder, "--rank-by", "bic").code == 0
        assert cli("report", folder, "--out", tmp_path / "report.html").code == 0
        assert cli("export", folder, "--out", tmp_path).code == 0

    def test_the_suite_runs_to_the_same_fits(self, folder):
        stored, again = windbench.open_results(folder), windbench.run(folder / "suite.toml")
        for domain in ("speed", "direction", "joint", "extremes"):
            old, new = (
                each[domain].sel(criterion="loglik").score.to_series() for each in (stored, again)
            )
            pd.testing.assert_series_equal(old, new, atol=1.0)
