"""Annealing walks on all the cores, a generation at a time.

Two walks from one plan can end several percent apart, so many walks of middling length beat one
long one. A hot walk forgets its start and finds a new plan. A mild one mends a good plan, or the
seam between two that were crossed. Each means of searching gets turns as it has lately gained.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lotwise.core.plant.lots import Lots, lots_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Search
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant import walks
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.crossing import crossed
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.walks import Form, PlanWalk, PricedPlan
from lotwise.models import compiled

Job = Callable[[], PricedPlan]
Mender = Callable[[PricedPlan, float, int], PricedPlan]  # Given a plan, seconds and a seed.
Means = Form | Mender


class Generations:
    def __init__(self, problem: PlantProblem, search: Search, best: Best) -> None:
        self.problem = problem
        self.search = search
        self.best = best
        self.plant = walks.arrays_for_walks(problem)
        self.first = first_lots(problem)
        self.kept: list[PricedPlan] = []  # The best of each line of descent, the best first.
        self.credits: dict[Means, float] = {}  # What each has lately gained.
        self.admit(walks.usual_form(problem))
        self.pace = 0.0  # Seconds for one more move in each walk.
        self.spared_cores: Callable[[], int] = lambda: 0  # For work that goes on beside the walks.
        self.between: Callable[[], None] = lambda: None  # It is called before each generation.
        self.draw_lots: Callable[[np.random.Generator], Lots] | None = None  # Other starts.
        best.offer(self.first)
        own = search.take_start()
        self.untried = [PricedPlan(lots_of(problem, own), math.inf)] if own else []

    def admit(self, means: Means) -> None:
        self.credits.setdefault(means, tuned.FIRST_CREDIT)

    def run(self, moves: float, seconds: float = math.inf, counted: bool = False) -> None:
        """For this many moves in each walk together, or this many seconds, whichever is less.

        If it is `counted`, the clock does not decide how long the walks are.
        """
        search = self.search
        cells = self.plant.cells.size
        end = search.elapsed + min(seconds, search.remaining)
        length: float = min(tuned.FIRST_WALK * cells, tuned.LONGEST_FIRST_WALK_IN_ALL)
        length = max(length, tuned.SHORTEST_WALK_IN_ALL)
        spent = 0.0
        with compiled.crew(search) as crew:
            while moves > spent and not crew.stop[0]:
                self.between()
                self._adopt_best()
                if self.best.settled:
                    return
                left = moves - spent
                if self.pace and not counted:
                    left = min(left, (end - search.elapsed) / self.pace)
                if self.pace:
                    if left < length * tuned.WORTH_A_WALK:
                        return
                    length = self._next_length(length, left)
                spent += length
                self._generation(crew, length, left / (left + spent - length), counted)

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

    def _generation(
        self, crew: compiled.Crew, length: float, share_left: float, counted: bool
    ) -> None:
        search = self.search
        began = search.elapsed
        size = max(compiled.cores() - self.spared_cores(), 1)
        if counted or not self.best.has_plan:
            size = tuned.COUNTED_WORKERS if counted else max(size, 2)
        means = [self._some_means() for _ in range(size)]
        jobs = [
            self._job(each, n, int(length), share_left, crew, counted)
            for n, each in enumerate(means)
        ]
        reserve = tuned.RESERVE_SECONDS + tuned.RESERVE_SECONDS_PER_CELL * self.plant.cells.size
        found = crew.run(jobs, reserve, hurries=not counted)
        if any(isinstance(each, Form) for each in means):
            self.pace = tuned.PACE_MARGIN * (search.elapsed - began) / length
        before = self.kept
        self.kept = _fittest(before + found)
        for each, plan in zip(means, found):
            self._credit(each, plan, before)
        search.iteration += 1
        self.best.offer(self.kept[0].lots, self.kept[0].cost)

    def _some_means(self) -> Means:
        """Only a walk can set out from a plan that does not work."""
        can_mend = self.best.has_plan and not self.untried
        choices = [each for each in self.credits if can_mend or isinstance(each, Form)]
        weights = np.array([self.credits[each] + tuned.LEAST_CREDIT for each in choices])
        return choices[self.search.rng.choice(len(choices), p=weights / weights.sum())]

    def _credit(self, means: Means, plan: PricedPlan, before: list[PricedPlan]) -> None:
        is_new = all(_rank(plan) != _rank(each) for each in before)
        gain = 0.0
        if not before or _rank(plan) < _rank(before[0]):
            gain = 1.0
        elif is_new and self.best.bound < before[0].cost < math.inf:
            nearness = (before[0].cost - self.best.bound) / (plan.cost - self.best.bound)
            gain = tuned.CREDIT_FOR_A_RIVAL * nearness**2
        self.credits[means] += tuned.CREDIT_RENEWAL * (gain - self.credits[means])

    def _job(
        self,
        means: Means,
        n: int,
        moves: int,
        share_left: float,
        crew: compiled.Crew,
        counted: bool,
    ) -> Job:
        """The n-th of a generation."""
        seed = int(self.search.rng.integers(2**31))
        if not isinstance(means, Form):
            seconds = math.inf if counted else self.pace * moves
            return partial(means, self._parent(share_left / 2), seconds, seed)
        walk = self._walk(means, moves, share_left, seed)
        if self.untried:  # The user's plan gets a walk, even if it does not work.
            walk = replace(walk, start=self.untried.pop().lots)
        elif n == 1 and not self.kept:
            walk = replace(walk, start=first_lots(self.problem, longest_interval=1), strict=True)
        elif n == 1 and not self.best.has_plan:
            walk = replace(walk, strict=True)
        return partial(walks.take, self.problem, self.plant, walk, self.search, crew.stop)

    def _parent(self, share_left: float) -> PricedPlan:
        """The choice favours the better plans, and narrows to the best as the moves run out."""
        if not self.kept:
            return PricedPlan(self.first, math.inf)
        return self.kept[int(self.search.rng.random() ** 2 * share_left * self._working())]

    def _working(self) -> int:
        return len([plan for plan in self.kept if plan.cost < math.inf]) or 1

    def _walk(self, form: Form, moves: int, share_left: float, seed: int) -> PlanWalk:
        """Its first temperature is random, and tends to be milder as the moves run out."""
        rng = self.search.rng
        parent = self._parent(share_left)
        start = parent.lots
        heat = rng.random() ** (tuned.COOL_BIAS - share_left)
        descent = seed if heat > tuned.FORGETFUL_HEAT else parent.descent
        can_cross = self._working() > 1 and self.plant.horizon > 1
        if self.draw_lots and rng.random() < tuned.DRAWN_SHARE * share_left:
            start = self.draw_lots(rng)
            heat = rng.uniform(*tuned.DRAWN_HEAT)
            descent = seed
        elif can_cross and rng.random() < tuned.CROSSING_SHARE:
            others = [plan for plan in self.kept[: self._working()] if plan is not parent]
            pair = [start, others[int(rng.random() ** 2 * len(others))].lots]
            first, second = pair if rng.integers(2) else pair[::-1]
            start = crossed(self.problem, first, second, int(rng.integers(1, self.plant.horizon)))
            heat *= tuned.SEAM_HEAT
            descent = parent.descent

        lot_cost = parent.cost / max(len(parent.lots.item), 1)
        lot_in_setups = lot_cost / self.plant.run_cost if lot_cost < math.inf else 1
        hottest = tuned.HOTTEST_START[form.value] * lot_in_setups
        hottest *= min(1.0, moves / (tuned.MOVES_TO_COOL * self.plant.cells.size))
        mildest = tuned.MILDEST_START
        hot = mildest * (max(hottest, mildest) / mildest) ** heat
        return PlanWalk(form, start, hot, tuned.COLDEST, moves, seed, descent=descent)


def _rank(plan: PricedPlan) -> tuple[float, float]:
    """Plans whose costs agree to six digits are taken to be the same plan."""
    return float(f"{plan.cost:.6g}"), plan.violation if plan.cost == math.inf else 0.0


def _fittest(plans: list[PricedPlan]) -> list[PricedPlan]:
    kept: list[PricedPlan] = []
    for plan in sorted(plans, key=lambda plan: (plan.cost, plan.violation)):
        if all(plan.descent != other.descent and _rank(plan) != _rank(other) for other in kept):
            kept.append(plan)
    return kept[: tuned.KEPT_PLANS]
