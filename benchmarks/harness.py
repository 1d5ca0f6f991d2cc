"""What every benchmark shares. Each is a module `bench_*.py` whose `run()` yields results."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

EXAMPLE_DATA = Path(str(files("windbench_suites"))) / "data"
DEMO_MAST = EXAMPLE_DATA / "demo_mast.csv.gz"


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
