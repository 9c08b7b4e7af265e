"""The cyclic row of the table of kinds."""

import math

from lotwise.core.cyclic import bounds, group_bound
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.cyclic.replay import replay
from lotwise.core.errors import InputError
from lotwise.core.search import Outcome, Search
from lotwise.files.cyclic import FORMAT
from lotwise.kinds.cyclic import summary
from lotwise.kinds.cyclic.blas import one_blas_thread
from lotwise.kinds.kind import Charts, Kind, Solve
from lotwise.methods import METHODS, Method
from lotwise.models.cyclic.rounding import verify_rounded

# Kept back from a search, to list and replay its runs: up to twenty an item, at 15 µs each.
SECONDS_PER_ITEM, MOST_RESERVED = 3e-4, 0.8


def _prepare(problem: CyclicProblem, method: Method) -> CyclicProblem:
    problem = solvable(problem)
    if problem.has_group_setups and "group" not in method.honours:
        able = [each.name for each in METHODS if "group" in each.honours]
        raise InputError(f"{method.name} cannot handle groups. These can: {', '.join(able)}.")
    return problem


def _run(problem: CyclicProblem, solve: Solve, search: Search, window: int | None) -> Outcome:
    if window is not None:
        raise InputError("A forecast window applies to dynamic problems only.")
    if math.isfinite(search.time_limit):
        search.time_limit -= min(SECONDS_PER_ITEM * len(problem), MOST_RESERVED * search.time_limit)
    with one_blas_thread():
        return solve(problem, search)


def _lower_bound(problem: CyclicProblem, method: Method, search: Search) -> float:
    return bounds.slowed_bound(problem) if method.slows else group_bound.lower_bound(problem)


def _charts() -> Charts:
    from lotwise.kinds.cyclic.charts import CHARTS

    return CHARTS


CYCLIC = Kind(
    name=CyclicProblem.kind,
    files=FORMAT,
    prepare=_prepare,
    run=_run,
    replay=replay,
    verify=verify_rounded,
    lower_bound=_lower_bound,
    has_optimum=False,
    heading=summary.heading,
    totals=summary.totals,
    cost_unit=summary.per_time,
    facts=summary.facts,
    baseline=summary.baseline,
    listings=summary.listings,
    sheets=summary.sheets,
    doubts=summary.doubts,
    charts=_charts,
)
