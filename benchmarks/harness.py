"""What every benchmark shares. Each is a module `bench_*.py` whose `run()` yields results."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

EXAMPLE_DATA = Path(str(files("windbench_suites"))) / "data"
DEMO_MAST = EXAMPLE_DATA / "demo_mast.csv.gz"

SCIPY_TWINS = {
    "weibull": "weibull_min",
    "rayleigh": "rayleigh",
    "gamma": "gamma",
    "lognormal": "lognorm",
    "nakagami": "nakagami",
    "inverse_gaussian": "invgauss",
    "birnbaum_saunders": "fatiguelife",
    "log_logistic": "fisk",
    "generalized_gamma": "gengamma",
    "exponentiated_weibull": "exponweib",
}
"""The ten families that scipy has too, with its name for each."""

CLASSIC = [
    "rayleigh",
    "weibull",
    "gamma",
    "lognormal",
    "odd_burr_rayleigh",
    "weibull(components=2)",
]
"""The standard models, but for the blend and the mixture of two families."""

# A child's peak memory starts from its parent's, so a small process stands between.
_METER = """
import resource, subprocess, sys, time
begin = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - begin, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


@dataclass(frozen=True)
class Result:
    """One measured figure beside its target."""

    name: str
    figure: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    """The raw times, and the likelihoods side by side."""

    @property
    def met(self) -> bool:
        """Whether the figure lies within its target."""
        low = self.at_least is None or self.figure >= self.at_least
        return low and (self.at_most is None or self.figure <= self.at_most)


def timed(
    work: Callable[[], T], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, T]:
    """Return the shortest of several runs in seconds, and the last run's value."""
    seconds = []
    for _ in range(repeats):
        begin = clock()
        value = work()
        seconds.append(clock() - begin)
    return min(seconds), value


@dataclass(frozen=True)
class Cost:
    """What a whole process took."""

    seconds: float
    megabytes: float
    """The peak resident memory of the largest process, its workers included."""


def cost_of(*arguments: str | Path, repeats: int = 1) -> Cost:
    """Run Python with these arguments, and return the cost of the quickest run."""
    costs = []
    for _ in range(repeats):
        done = subprocess.run(
            [sys.executable, "-c", _METER, sys.executable, *map(str, arguments)],
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        costs.append(Cost(*map(float, done.stdout.split())))
    return min(costs, key=lambda each: each.seconds)
