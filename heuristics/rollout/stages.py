"""The stages of a rollout.

1. The planner searches for the runs.
2. If they run short, the wheel's own runs may do better.
3. If they leave so little stock that the next list would be hard to find, they are planned again
   with some stock in reserve.
"""

import math
from dataclasses import replace

import numpy as np

from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.rollout.replay import replay, run_setups
from lotwise.core.rollout.rounding import as_dated
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.rollout.unavoidable import proof_of_shortage
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.core.verdict import Verdict
from lotwise.heuristics.rollout import parameters as tuned
from lotwise.heuristics.rollout.plain_wheel import plain_runs
from lotwise.heuristics.rollout.planner import Planner
from lotwise.heuristics.rollout.wheel import Unrolled

PLAIN = "These are the wheel's own runs, since the search found no list with less shortage."
TIGHT = (
    "The closing stock is tight: a short search found no way to go on from it without a shortage. "
    "Plan a longer horizon, and keep to that list."
)


def best_run_list(
    problem: CyclicProblem, wheel: CyclicSchedule, empty: RunList, search: Search
) -> Verdict:
    """The replay of the best list found. `empty` has its horizon, calendar and running item."""
    stages = _Stages(problem, Unrolled(problem.in_demand(), wheel), empty, search)
    with search.stage("search for the runs"):
        best = stages.searched(reserve=0.0)
    if not best.feasible:
        with search.stage("the plain wheel"):
            return stages.plain_if_better(best)
    with search.stage("a look beyond the horizon"):
        if stages.can_go_on(best):
            return best
    for reserve in tuned.RESERVES:
        if not search.remaining:
            break
        with search.stage("again, with stock in reserve"):
            safer = stages.searched(reserve)
            if safer.feasible and stages.can_go_on(safer):
                return safer
    return replace(best, notes=(*best.notes, TIGHT))


class _Stages:
    def __init__(
        self, problem: CyclicProblem, wheel: Unrolled, empty: RunList, search: Search
    ) -> None:
        self.problem = problem
        self.wanted = problem.in_demand()
        self.wheel = wheel
        self.empty = empty
        self.search = search
        self.first_setups = _first_setups(problem, empty.running)

    def searched(self, reserve: float) -> Verdict:
        """`reserve` is a share of a round's demand, which is held like a safety stock."""
        wanted = self.wanted
        room = np.maximum(most_stock(wanted) - self.wheel.peaks, 0)
        extra = np.minimum(reserve * self.wheel.round * wanted.demand_rate, room)
        careful = wanted.replace(safety_stock=wanted.safety_stock + extra)
        bound_to_run_short = bool(proof_of_shortage(self.problem, self.empty))
        attempts = tuned.ATTEMPTS if bound_to_run_short else tuned.MOST_ATTEMPTS
        planner = Planner(careful, self.wheel, self.first_setups, self.search)
        return self._replayed(list(planner.runs(self.empty.horizon, attempts)))

    def plain_if_better(self, searched: Verdict) -> Verdict:
        runs = plain_runs(self.wanted, self.wheel, self.first_setups, self.empty.horizon)
        plain = searched if runs is None else self._replayed(runs)
        if _shortage(plain) < _shortage(searched):
            return replace(plain, notes=(PLAIN, *plain.notes))
        return searched

    def can_go_on(self, verdict: Verdict) -> bool:
        """Whether a short search finds the next list. A full one is then very likely to."""
        assert isinstance(verdict.schedule, RunList)
        runs = verdict.schedule.runs
        first_setups = _first_setups(self.problem, runs[-1].item if runs else self.empty.running)
        closing = verdict.details["closing_stock"]
        later = self.wanted.replace(initial_inventory=[closing[item] for item in self.wanted.items])
        return Planner(later, self.wheel, first_setups, self.search).finds_a_way()

    def _replayed(self, runs: list[PlannedRun]) -> Verdict:
        plan = as_dated(self.problem, replace(self.empty, runs=tuple(runs)))
        verdict = replay(self.problem, plan)
        if verdict.cost is not None:
            self.search.record(verdict.cost)
        return verdict


def _first_setups(problem: CyclicProblem, running: str | None) -> tuple[Floats, Floats]:
    """For each item in demand: the time and the cost of its setup if it is the first to run."""
    firsts = (PlannedRun(item, 0, 0, 0) for item in problem.in_demand().items)
    times, costs = np.hstack([run_setups(problem, RunList((run,), 0, running)) for run in firsts])
    return times, costs


def _shortage(verdict: Verdict) -> float:
    """Infinite for a list that breaks a limit, such as a forbidden changeover."""
    if verdict.cost is None:
        return math.inf
    return float(sum(each["quantity"] for each in verdict.details["shortages"]))
