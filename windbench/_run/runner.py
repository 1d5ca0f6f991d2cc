"""Run a suite."""

from collections.abc import Sequence

from windbench._cube.results import Results
from windbench._data.site import Site
from windbench._errors import InputError
from windbench._run.assembly import assemble
from windbench._run.cell import Depth
from windbench._run.site import Progress, analyse_site
from windbench._suite.plan import Plan


def run_plan(plan: Plan, depth: Depth, progress: Progress = lambda share: None) -> Results:
    """Read and analyse every site of the plan's suite. One that cannot be read fails alone."""
    sources = plan.suite.sources()
    done, failures = [], {}
    for each in sources:
        try:
            sites = each.source.load(each.reading)
            parts = len(sites) * len(sources)
            for site in sites:
                done.append(
                    analyse_site(
                        site, plan, depth, each.domains, lambda s, n=parts: progress(s / n)
                    )
                )
        except InputError as error:
            failures[each.source.name] = str(error)
    if not done:
        raise InputError(next(iter(failures.values())))
    return assemble(done, plan, failures)


def run_on(sites: Sequence[Site], plan: Plan, depth: Depth) -> Results:
    """Analyse sites that are already in memory."""
    return assemble([analyse_site(each, plan, depth) for each in sites], plan, {})
