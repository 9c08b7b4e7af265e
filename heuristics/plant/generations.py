"""Annealing walks on all the cores, a generation at a time.

Two walks from one plan can end several percent apart, so many walks of middling length beat one
long one. A hot walk forgets its start and finds a new plan. A mild one mends a good plan.
"""

import math
from dataclasses import replace
from functools import partial

from lotwise.core.plant.lots import lots_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Search
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant import walks
from lotwise.heuristics.plant.arrays import arrays_of
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.walks import PlanWalk, PricedPlan
from lotwise.models import compiled


class Generations:
    def __init__(self, problem: PlantProblem, search: Search, best: Best) -> None:
        self.problem = problem
        self.search = search
        self.best = best
        self.plant = arrays_of(problem)
        self.first = first_lots(problem)
        self.kept: list[PricedPlan] = []  # The best first.
        self.pace = 0.0  # Seconds for one more move in each walk.
        best.offer(self.first)
        own = search.take_start()
        self.untried = [PricedPlan(lots_of(problem, own), math.inf)] if own else []

    def run(self, moves: float, seconds: float = math.inf, counted: bool = False) -> None:
        """For this many moves in each walk together, or this many seconds, whichever is less.

        If it is `counted`, the clock does not decide how long the walks are.
        """
        search = self.search
        cells = self.plant.cells.size
        end = search.elapsed + min(seconds, search.remaining)
        size = tuned.COUNTED_WORKERS if counted else max(compiled.cores(), 2)
        length: float = min(tuned.FIRST_WALK * cells, tuned.LONGEST_FIRST_WALK_IN_ALL)
        length = max(length, tuned.SHORTEST_WALK_IN_ALL)
        spent = 0.0
        self._adopt_best()
        with compiled.crew(search) as crew:
            while moves > spent and not (crew.stop[0] or self.best.settled):
                left = moves - spent
                if self.pace and not counted:
                    left = min(left, (end - search.elapsed) / self.pace)
                if self.pace:
                    if left < length * tuned.WORTH_A_WALK:
                        return
                    length = self._next_length(length, left)
                spent += length
                self._generation(crew, size, length, share_left=left / (left + spent - length))

    def _adopt_best(self) -> None:
        """Another stage may have found a better plan since the last walks."""
        best = self.best
        if best.lots is not None and (not self.kept or best.cost < self.kept[0].cost):
            self.kept.insert(0, PricedPlan(best.lots, best.cost))

    def _next_length(self, length: float, left: float) -> float:
        """The moves that are left are cut into equal parts, so that the last walk can cool."""
        longest = min(tuned.WALK_GROWTH * length, tuned.LONGEST_WALK * self.plant.cells.size)
        longest = max(longest, tuned.SHORTEST_WALK_IN_ALL)
        return left / math.ceil(left / longest)

    def _generation(self, crew: compiled.Crew, size: int, length: float, share_left: float) -> None:
        search = self.search
        began = search.elapsed
        parents = [self._parent(share_left) for _ in range(size)]
        if self.untried:  # The user's plan gets a walk, even if it does not work.
            parents[-1] = self.untried.pop()
        planned = [self._walk(parent, int(length), share_left) for parent in parents]
        if self.best.lots is None:
            planned[0] = replace(planned[0], strict=True)
        take = partial(walks.take, self.problem, self.plant, search=search, stop=crew.stop)
        reserve = tuned.RESERVE_SECONDS + tuned.RESERVE_SECONDS_PER_CELL * self.plant.cells.size
        found = crew.run([partial(take, walk) for walk in planned], reserve)
        self.pace = tuned.PACE_MARGIN * (search.elapsed - began) / length
        self.kept = _fittest(self.kept + found)
        search.iteration += 1
        self.best.offer(self.kept[0].lots, self.kept[0].cost)

    def _parent(self, share_left: float) -> PricedPlan:
        """The choice favours the better plans, and narrows to the best as the moves run out."""
        if not self.kept:
            return PricedPlan(self.first, math.inf)
        working = len([plan for plan in self.kept if plan.cost < math.inf]) or 1
        return self.kept[int(self.search.rng.random() ** 2 * share_left * working)]

    def _walk(self, parent: PricedPlan, moves: int, share_left: float) -> PlanWalk:
        """Its first temperature is random, and tends to be milder as the moves run out."""
        rng = self.search.rng
        lot_cost = parent.cost / max(len(parent.lots.item), 1)
        lot_in_setups = lot_cost / self.plant.run_cost if lot_cost < math.inf else 1
        hottest = tuned.HOTTEST_START[self.problem.carry_over] * lot_in_setups
        hottest *= min(1.0, moves / (tuned.MOVES_TO_COOL * self.plant.cells.size))
        mildest = tuned.MILDEST_START
        heat = rng.random() ** (tuned.COOL_BIAS - share_left)
        hot = mildest * (max(hottest, mildest) / mildest) ** heat
        return PlanWalk(parent.lots, hot, tuned.COLDEST, moves, int(rng.integers(2**31)))


def _fittest(plans: list[PricedPlan]) -> list[PricedPlan]:
    """Plans whose costs agree to six digits are taken to be the same plan."""
    unlike: dict[tuple[str, float], PricedPlan] = {}
    for plan in sorted(plans, key=lambda plan: (plan.cost, plan.violation)):
        unlike.setdefault((f"{plan.cost:.6g}", plan.violation), plan)
    return list(unlike.values())[: tuned.KEPT_PLANS]
