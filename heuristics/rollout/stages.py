"""The stages of a rollout: the search, and the plain wheel if the search's list runs short."""

import math
from dataclasses import replace

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.rollout.replay import replay, run_setups
from lotwise.core.rollout.rounding import as_dated
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.rollout.unavoidable import proof_of_shortage
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.core.verdict import Verdict

PLAIN = "These are the wheel's own runs, since the search found no list with less shortage."


def best_run_list(
    problem: CyclicProblem, wheel: CyclicSchedule, empty: RunList, search: Search
) -> Verdict:
    """The replay of the best list found. `empty` has its horizon, calendar and running item."""
    with search.starting():
        from lotwise.heuristics.rollout import planner
        from lotwise.heuristics.rollout.plain_wheel import plain_runs
        from lotwise.heuristics.rollout.wheel import Unrolled
        from lotwise.models.compiled import compile_first

        compile_first(search, planner.trial)
    wanted = problem.in_demand()
    unrolled = Unrolled(wanted, wheel)
    first_setups = _first_setups(problem, empty)

    def replayed(runs: list[PlannedRun]) -> Verdict:
        verdict = replay(problem, as_dated(problem, replace(empty, runs=tuple(runs))))
        if verdict.cost is not None:
            search.record(verdict.cost)
        return verdict

    with search.stage("search for the runs"):
        bound_to_run_short = bool(proof_of_shortage(problem, empty))
        searching = planner.Planner(wanted, unrolled, first_setups, search, bound_to_run_short)
        best = replayed(list(searching.runs(empty.horizon)))
    if best.feasible:
        return best
    with search.stage("the plain wheel"):
        runs = plain_runs(wanted, unrolled, first_setups, empty.horizon)
        plain = best if runs is None else replayed(runs)
    if _shortage(plain) < _shortage(best):
        return replace(plain, notes=(PLAIN, *plain.notes))
    return best


def _first_setups(problem: CyclicProblem, empty: RunList) -> tuple[Floats, Floats]:
    """For each item in demand: the time and the cost of its setup if it is the first to run."""
    alone = (
        replace(empty, runs=(PlannedRun(item, 0, 0, 0),)) for item in problem.in_demand().items
    )
    times, costs = np.hstack([run_setups(problem, each) for each in alone])
    return times, costs


def _shortage(verdict: Verdict) -> float:
    """Infinite for a list that breaks a limit, such as a forbidden changeover."""
    if verdict.cost is None:
        return math.inf
    return float(sum(each["quantity"] for each in verdict.details["shortages"]))
