"""Run the benchmarks, or those named: ``python benchmarks/run.py speed scale``.

Prints a Markdown table, and exits with 1 if a target is missed.
"""

import importlib
import os
import sys
from pathlib import Path

# Ours and the peers' linear algebra both get one thread.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(names: list[str]) -> int:
    """Print each result as it comes, and return the exit code."""
    every = [
        path.stem.removeprefix("bench_")
        for path in sorted(Path(__file__).parent.glob("bench_*.py"))
    ]
    if unknown := set(names) - set(every):
        sys.exit(
            f"No benchmark is named {', '.join(sorted(unknown))}. Choose from: {', '.join(every)}."
        )
    print("| Measure | Figure | Target | | Detail |\n|---|---|---|---|---|")
    missed = 0
    for name in names or every:
        for result in importlib.import_module(f"bench_{name}").run():
            limits = (("≥", result.at_least), ("≤", result.at_most))
            target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)
            verdict = "" if not target else "met" if result.met else "MISSED"
            row = [result.name, f"{result.figure:.4g}", target, verdict, result.detail]
            print(f"| {' | '.join(row)} |", flush=True)
            missed += not result.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
