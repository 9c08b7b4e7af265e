"""Annealing walks on all the cores, a generation at a time.

Two walks from one plan can end several percent apart, so many walks of middling length beat one
long one. A hot walk forgets its start and finds a new plan. A mild one mends a good plan.
"""

import math
from dataclasses import replace
from functools import partial

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Search
from lotwise.heuristics.plant import walks
from lotwise.heuristics.plant.arrays import arrays_of
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.walks import Found, Task
from lotwise.models import compiled

# Moves for each item and period: in a first walk, that plan being wanted soon, and in the longest.
FIRST_MOVES, MOST_MOVES = 300, 8000
SHORTEST, LONGEST_FIRST = 20_000, 200_000  # Moves in a walk: from 20 ms to about half a second.
GROWTH = 6  # From one generation's moves to the next one's.
# Temperatures, in typical setups. Where backlog dwarfs the setups, a lot's whole cost is the scale.
COLDEST, MILDEST = 0.02, 0.1
HOTTEST_IN_LOTS = {False: 0.2, True: 2.0}  # By carry-over: an order of runs is the harder to melt.
MOVES_TO_COOL = 3000  # For each item and period. A shorter walk must begin cooler.
KEPT = 6  # Plans from which walks may start. The choice narrows to the best as the time runs out.
COUNTED_WALKS = 2  # In a generation, if the result must not depend on the cores.


class Generations:
    def __init__(self, problem: PlantProblem, search: Search, best: Best) -> None:
        self.problem, self.search, self.best = problem, search, best
        self.plant, self.first = arrays_of(problem), first_lots(problem)
        self.kept: list[Found] = []
        self.pace = 0.0  # Seconds for one more move in each walk.
        best.offer(self.first)

    def run(self, moves: float, seconds: float = math.inf, counted: bool = False) -> None:
        """For this many moves in each walk together, or this many seconds, whichever is less."""
        search, size = self.search, COUNTED_WALKS if counted else max(compiled.cores(), 2)
        cells, end = self.plant.cells.size, search.elapsed + min(seconds, search.remaining)
        length, spent = max(min(FIRST_MOVES * cells, LONGEST_FIRST), SHORTEST), 0.0
        if self.best.lots is not None and all(self.best.cost < each.cost for each in self.kept[:1]):
            self.kept[:0] = [Found(self.best.lots, self.best.cost)]
        with compiled.crew(search) as crew:
            while moves > spent and not (crew.stop[0] or self.best.settled):
                left = moves - spent
                if self.pace and not counted:
                    left = min(left, (end - search.elapsed) / self.pace)
                if self.pace:
                    if left < length / 8:
                        return
                    # The rest is cut into equal parts, so that the last walk can cool.
                    longest = max(min(GROWTH * length, MOST_MOVES * cells), SHORTEST)
                    length = left / math.ceil(left / longest)
                began, spent = search.elapsed, spent + length
                choice = left / (left + spent - length)
                parents = [self._parent(choice) for _ in range(size)]
                tasks = [self._task(parent, int(length), choice) for parent in parents]
                tasks[0] = replace(tasks[0], strict=self.best.lots is None)
                take = partial(walks.take, self.problem, self.plant, search=search, stop=crew.stop)
                found = crew.run([partial(take, task) for task in tasks], 0.05 + 5e-6 * cells)
                self.pace = 1.02 * (search.elapsed - began) / length
                self.kept = _fittest(self.kept + found)
                search.iteration += 1
                self.best.offer(self.kept[0].lots, self.kept[0].cost)

    def _parent(self, choice: float) -> Found:
        if not self.kept:
            return Found(self.first, math.inf)
        working = sum(each.cost < math.inf for each in self.kept) or 1
        return self.kept[int(self.search.rng.random() ** 2 * choice * working)]

    def _task(self, parent: Found, moves: int, choice: float) -> Task:
        rng, lot_cost = self.search.rng, parent.cost / max(len(parent.lots.item), 1)
        setups = lot_cost / self.plant.run_cost if lot_cost < math.inf else 1
        hottest = HOTTEST_IN_LOTS[self.problem.carry_over] * setups
        hottest *= min(1.0, moves / (MOVES_TO_COOL * self.plant.cells.size))
        hottest = max(hottest, MILDEST)
        hot = MILDEST * (hottest / MILDEST) ** (rng.random() ** (1.5 - choice))
        return Task(parent.lots, hot, COLDEST, moves, int(rng.integers(2**31)))


def _fittest(plans: list[Found]) -> list[Found]:
    """Plans of one cost are taken to be the same plan."""
    ranked = {(f"{each.cost:.6g}", each.fault): each for each in sorted(plans, key=_rank)[::-1]}
    return sorted(ranked.values(), key=_rank)[:KEPT]


def _rank(found: Found) -> tuple[float, float]:
    return found.cost, found.fault
