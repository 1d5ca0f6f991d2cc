import json
import os
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "windbench",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("windbench")


@pytest.fixture(scope="session")
def example_data():
    """The folder of the bundled example files."""
    return Path(str(files("windbench_suites"))) / "data"


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files that may not be copied into the project."""
    folder = os.environ.get("WINDBENCH_CORPUS")
    if not folder:
        pytest.skip("WINDBENCH_CORPUS is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def published():
    """Figures from the literature, each with its source."""
    return json.loads((Path(__file__).parent / "reference/published.json").read_text())


@pytest.fixture(scope="session")
def computed():
    """Figures computed without windbench, each with its method."""
    return json.loads((Path(__file__).parent / "reference/computed.json").read_text())


@pytest.fixture(scope="session")
def demo_mast(example_data):
    """The demo mast as pandas reads it."""
    import pandas as pd

    return pd.read_csv(example_data / "demo_mast.csv.gz", index_col=0, parse_dates=True)
