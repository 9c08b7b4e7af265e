"""Annealing walks on all the cores, a generation at a time, each longer than the last."""

import math
import os
from functools import partial

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Search
from lotwise.heuristics.plant import walks
from lotwise.heuristics.plant.arrays import arrays_of
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.walks import Found, Task
from lotwise.models import compiled

P = dict(hot=1.0, cold=0.01, warm=0.15, per=20000, grow=4, fresh=0.5) | eval(
    os.environ.get("P", "{}")
)
FIRST_MOVES = 300  # For each item and period, in the first generation.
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
        length = max(min(FIRST_MOVES * cells, 600_000), 20_000)
        with compiled.crew(search) as crew:
            while moves > 0 and not (crew.stop[0] or self.best.settled):
                left = (
                    moves
                    if counted or not self.pace
                    else min(moves, (end - search.elapsed) / self.pace)
                )
                if self.kept and (left < length / 8 or search.elapsed >= end):
                    return
                if self.kept:  # The rest is cut into equal parts, so that the last walk can cool.
                    length = left / math.ceil(left / min(2 * P["grow"] * length, P["per"] * cells))
                began, moves = search.elapsed, moves - length
                tasks = [self._task(n, int(length)) for n in range(size)]
                take = partial(walks.take, self.problem, self.plant, search=search, stop=crew.stop)
                found = crew.run([partial(take, task) for task in tasks], 0.05 + 5e-6 * cells)
                self.pace = 1.02 * (search.elapsed - began) / length
                self.kept = sorted(self.kept + found, key=lambda each: (each.cost, each.fault))[:3]
                search.iteration += 1
                self.best.offer(self.kept[0].lots, self.kept[0].cost)
                if os.environ.get("V"):
                    print(
                        round(search.elapsed, 1),
                        int(length),
                        [
                            (round(t.hot, 2), round(f.cost), round(f.fault, 2))
                            for t, f in zip(tasks, found)
                        ],
                        flush=True,
                    )

    def _task(self, n: int, moves: int) -> Task:
        rng = self.search.rng
        start = self.best.lots or (self.kept[0].lots if self.kept else self.first)
        hot = P["hot"] if rng.random() < P["fresh"] else P["warm"]
        # A walk that is short for the plant's size has no time to cool from a high temperature.
        hot *= min(1.0, moves / (1000 * self.plant.cells.size)) ** 0.5 * rng.lognormal(0, 0.3)
        return Task(start, hot, min(P["cold"], hot / 5), moves, int(rng.integers(2**31)))
