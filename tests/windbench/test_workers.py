"""The same cube however it is run, and nothing lost when a run dies."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr

import windbench

SUITE = """\
by = ["year"]
models = ["weibull", "watched"]
estimators = ["mle"]
criteria = ["aic", "bic"]
bootstrap = 20

[[sites]]
files = ["site_*.csv"]
site_per_file = true
"""

# It notes each series that it fits, and misbehaves on request.
PLUGIN = """\
import os, time
from pathlib import Path
import numpy as np
import windbench

HERE = Path({folder!r})

class Watched(windbench.Model):
    "The exponential distribution."
    name = "watched"
    reference = "Any textbook"
    parameters = [windbench.Parameter("scale", 0, np.inf)]

    def logpdf(self, x, scale):
        return -x / scale - np.log(scale)

    def details(self, fit):
        with open(HERE / "fitted", "a") as log:
            print(os.getpid(), file=log)
        while (HERE / "wait").exists() and len((HERE / "fitted").read_text().split()) > 8:
            time.sleep(0.05)
        return {{}}

class Hangs(Watched):
    "Never ends."
    name = "hangs"
    def logpdf(self, x, scale):
        time.sleep(600 * (np.size(x) > 100))
        return super().logpdf(x, scale)

class Crashes(Watched):
    "Ends its process."
    name = "crashes"
    def starts(self, sample):
        os._exit(7)

class Raises(Watched):
    "Raises an error."
    name = "raises"
    def starts(self, sample):
        raise KeyError("no such thing")
"""


class Project:
    """A folder with six sites, a suite and a plugin."""

    def __init__(self, folder, make_mast):
        self.folder = folder
        for number in range(6):
            make_mast(number, rows=1500).to_csv(folder / f"site_{number}.csv")
        (folder / "suite.toml").write_text(SUITE)
        (folder / "plugin.py").write_text(PLUGIN.format(folder=str(folder)))

    def start(self, *flags):
        command = ["run", "suite.toml", "--plugin", "plugin.py", "--out", "out", *flags]
        return subprocess.Popen(
            [sys.executable, "-m", "windbench", *command, "--format", "json"],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, *flags, code=0):
        (self.folder / "fitted").unlink(missing_ok=True)
        process = self.start(*flags)
        out, err = process.communicate(timeout=300)
        assert process.returncode == code, err
        return json.loads(out or "null"), err

    def start_and_hold(self, *flags):
        """Return a run that has finished some sites and waits in the middle of a fit."""
        (self.folder / "fitted").unlink(missing_ok=True)
        (self.folder / "wait").touch()
        process = self.start(*flags)
        wait_until(lambda: len(self.fitters) > 8 or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        return process

    def release(self):
        (self.folder / "wait").unlink()

    @property
    def fitters(self):
        log = self.folder / "fitted"
        return list(map(int, log.read_text().split())) if log.exists() else []

    @property
    def cube(self):
        return windbench.open_results(self.folder / "out")


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def project(tmp_path, make_mast):
    return Project(tmp_path, make_mast)


@pytest.fixture(scope="module")
def expected(tmp_path_factory, make_mast):
    """The cube from one process, and with no cache."""
    project = Project(tmp_path_factory.mktemp("alone"), make_mast)
    project.run("--no-resume", "--set", "time_limit=0")
    assert len(project.fitters) == 24
    assert len(set(project.fitters)) == 1
    assert not list((project.folder / "out").rglob("survey"))
    return project.cube


def test_two_processes_give_the_same_cube(project, expected):
    project.run("--jobs", "2")
    assert len(set(project.fitters)) == 2
    xr.testing.assert_identical(project.cube, expected)


def test_dask_gives_the_same_cube_though_a_worker_is_killed(project, expected):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        run = project.start_and_hold(
            "--scheduler", cluster.scheduler_address, "--set", "time_limit=0"
        )
        os.kill(project.fitters[-1], signal.SIGKILL)
        project.release()
        _, err = run.communicate(timeout=300)
    assert run.returncode == 0, err
    xr.testing.assert_identical(project.cube, expected)


def test_a_killed_run_resumes_to_the_same_cube(project, expected):
    run = project.start_and_hold()
    run.kill()
    run.communicate()
    wait_until(lambda: not any(map(alive, project.fitters)))
    project.release()
    project.run()
    assert len(project.fitters) == 24 - 8
    xr.testing.assert_identical(project.cube, expected)


def test_ctrl_c_leaves_no_worker_and_earlier_results_whole(project):
    project.run("--set", "models=rayleigh")
    earlier = (project.folder / "out/results.nc").read_bytes()
    run = project.start_and_hold("--jobs", "2")
    workers = [each.pid for each in psutil.Process(run.pid).children(recursive=True)]
    run.send_signal(signal.SIGINT)
    _, err = run.communicate(timeout=60)
    assert run.returncode == 130
    assert "again to resume" in err
    assert "Traceback" not in err
    assert workers
    wait_until(lambda: not any(map(alive, workers)), 10)
    assert (project.folder / "out/results.nc").read_bytes() == earlier


def test_a_rerun_does_only_what_changed(project, expected, make_mast):
    def fits_in(*flags):
        project.run("--set", "time_limit=0", *flags)
        return len(project.fitters)

    assert fits_in() == 24
    assert fits_in("--set", "models=weibull,watched,rayleigh") == 0
    # Entries are named by digests of the code, so chance decides which are every third.
    spoilt, *partly, _ = (sorted(own.iterdir()) for own in project.folder.glob("out/.cache/*/"))
    for entry in [*spoilt, *(entry for entries in partly for entry in entries[::3])]:
        entry.write_bytes(entry.read_bytes()[:-3] + b"bad")
    assert 0 < fits_in() < 24
    xr.testing.assert_identical(project.cube, expected)
    make_mast(9, rows=1500).to_csv(project.folder / "site_0.csv")
    assert fits_in() == 4
    with (project.folder / "plugin.py").open("a") as source:
        source.write("# changed\n")
    assert fits_in() == 24


def test_a_plugin_that_hangs_crashes_or_raises_fails_its_own_cells(project):
    for path in sorted(project.folder.glob("site_*"))[1:]:
        path.unlink()
    settings = ["models=hangs,crashes,raises,weibull", "by=[]", "speed=Speed 80m [m/s]"]
    settings += ["time_limit=4", "bootstrap=0"]
    cells, _ = project.run(*(word for each in settings for word in ("--set", each)))
    outcomes = {each["model"]: f"{each['status']} {each['message']}" for each in cells}
    assert outcomes == {
        "weibull": "ok ",
        "hangs": "failed the fit took longer than the time_limit of 4 s",
        "crashes": "failed the fit ended its process with exit code 7",
        "raises": "failed KeyError: 'no such thing'",
    }


def test_one_unreadable_file_fails_its_site_only(project):
    (project.folder / "site_3.csv").write_bytes(bytes(range(256)) * 20)
    cells, err = project.run("--set", "models=weibull", code=1)
    assert {each["site"] for each in cells} == {f"site_{n}" for n in (0, 1, 2, 4, 5)}
    assert "site_3" in err.splitlines()[-1]


def test_two_runs_into_one_folder_leave_it_whole(project, expected):
    for run in [project.start("--set", "time_limit=0") for _ in range(2)]:
        _, err = run.communicate(timeout=300)
        assert run.returncode == 0, err
    xr.testing.assert_identical(project.cube, expected)


def test_a_scheduler_that_is_not_there_gets_a_message(project):
    import socket

    # Bound and not listening, so that the port is ours and refuses every connection.
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        _, err = project.run("--scheduler", f"tcp://127.0.0.1:{taken.getsockname()[1]}", code=2)
    assert err.startswith("Error: Cannot reach a Dask scheduler")


def test_a_full_disk_leaves_earlier_results_whole(cli, mast_file, tmp_path, monkeypatch):
    def command(model):
        return cli("fit", mast_file, "--model", model, "--out", tmp_path / "out")

    def write_a_part(path, data):
        with path.open("wb") as stream:
            stream.write(data[:100])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    command("weibull")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_a_part)
        done = command("rayleigh")
    assert done.code == 2
    assert "No space left" in done.err
    assert list(windbench.open_results(tmp_path / "out")["speed"].model) == ["weibull"]
    assert not list((tmp_path / "out").rglob(".partial-*"))
    assert command("rayleigh").code == 0


def test_a_rerun_with_a_second_model_gives_the_cube_of_a_fresh_run(mast_file, tmp_path):
    suite = {"sites": [{"files": str(mast_file)}], "estimators": "mle", "criteria": "aic"}
    windbench.run(suite, out=tmp_path / "out", models="weibull")
    both = ["weibull", "rayleigh"]
    rerun = windbench.run(suite, out=tmp_path / "out", models=both)
    xr.testing.assert_identical(rerun["speed"], windbench.run(suite, models=both)["speed"])
