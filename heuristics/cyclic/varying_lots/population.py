"""Generations of annealing walks: from fresh starts, from the best wheels, and towards simple ones.

What a generation does depends on the seed and on the generations before it, never on the threads.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.search import Search
from lotwise.heuristics.cyclic.simpler_wheels import Caps, Frontier
from lotwise.heuristics.cyclic.varying_lots import first_sequences, walks
from lotwise.heuristics.cyclic.varying_lots.dobson import most_runs
from lotwise.heuristics.cyclic.varying_lots.first_sequences import FreshStarts, Start
from lotwise.heuristics.cyclic.varying_lots.walks import Found, Walk
from lotwise.models import compiled
from lotwise.models.cyclic.wheels.line import line_of

# Tuned on Bomberger's problem and on generated lines.
STEP = 150_000  # The effort of one iteration: about 2 ms.
WALKS = 8  # In a generation. With a count of iterations it must not depend on the cores.
FRESH = 2  # Of those, the walks from a new start. The next one times its moves exactly.
KEPT = 6  # The wheels from which the other walks set out.
GROWTH = 1.2  # Of a walk's length, from one generation to the next. Short ones answer early.
HEAT = 1.2  # A move may at first lose about this many times one item's part of the gap.
# A wider gap than these tells of a weak bound, and not of rough ground.
WIDEST_GAP, WIDEST_ORDERED_GAP = 0.01, 0.1
RUNS_PER_ITEM = 12  # At most, in a new start. More make each move slower for little gain.
DOUBLING = 0.15  # The share of walks that set out from a kept wheel twice over.
MOST_CAREFUL = 50  # Runs. Beyond this, a walk that times its moves exactly gets nowhere.


class Population:
    def __init__(
        self, problem: CyclicProblem, search: Search, caps: Caps, frontier: Frontier
    ) -> None:
        self.problem, self.search, self.caps, self.frontier = problem, search, caps, frontier
        self.line, self.rng = line_of(problem, caps.shortest, caps.longest), search.rng
        self.fresh = FreshStarts(problem, search.rng)
        self.bound = max(lower_bound(problem), search.known_bound - search.fixed_cost)
        self.most_runs = int(min(caps.runs, most_runs(problem)))
        self.ordered = problem.has_changeovers or problem.has_group_setups
        self.kept: list[Found] = []
        self.strictness = 1.0
        self.simple: dict[int, Found] = {}
        self.tour = first_sequences.nearest_neighbours(problem)

    def evolve(
        self, starts: list[Start], steps: Iterator[int], counted: bool, reserve: float
    ) -> None:
        """`counted` says that only the count of `steps` may decide what is done."""
        search, size = self.search, WALKS if counted else max(WALKS, compiled.cores())
        length, pace = 2.0, 0.0  # A walk's iterations, and the seconds for one more in each walk.
        with compiled.crew(search) as crew:
            while not crew.stop[0] and self.frontier.cost > self.bound * (1 + 1e-8):
                if pace and not counted:  # The last walks must have time to cool.
                    length = min(length, 0.9 * (search.remaining - reserve) / pace)
                taken = sum(1 for _ in islice(steps, size * max(1, round(length))))
                if not taken and self.kept:
                    return
                began, effort = search.elapsed, taken * STEP / size
                planned = [self._walk(n % WALKS, starts, effort) for n in range(size)]
                self._keep(crew.run([partial(self._take, w, crew.stop) for w in planned], reserve))
                pace = (search.elapsed - began) * size / max(taken, 1)
                runs = len(self.kept[0].start.items)
                length = min(length * GROWTH, max(8, 2 * (runs / 10) ** 1.5))

    def _take(self, walk: Walk, stop: np.ndarray) -> Found:
        return walks.take(self.problem, self.line, walk, stop)

    def _walk(self, n: int, starts: list[Start], effort: float) -> Walk:
        rng, count, most = self.rng, len(self.problem), self.most_runs
        works = self.kept and self.kept[0].timing
        gap = max(self.kept[0].cost / self.bound - 1, 0) if works and self.bound else 1.0
        gap = min(gap, WIDEST_ORDERED_GAP if self.ordered else WIDEST_GAP)
        heat = HEAT * gap / max(count, 10) * rng.lognormal(0, 0.9)
        if starts:
            start = starts.pop(0)
            most = count if len(start.items) == count else most
        elif self.kept and n >= WALKS - self.frontier.walks():
            most = self.frontier.next_cap(rng, count)
            start, heat = self._simple_start(most), 2 * heat
        elif self.kept and n >= FRESH:
            parent = self.kept[int(len(self.kept) * rng.random() ** 2)]
            # A temperature that did well is partly handed down.
            start, heat = parent.start, 0.75 * math.sqrt(heat * parent.heat)
            short = 2 * len(start.items) <= min(most, 2 * RUNS_PER_ITEM * count)
            if short and 2 * start.cycle <= self.caps.longest and rng.random() < DOUBLING:
                start = start.repeated(2)
        else:
            runs = max(count, int(min(most, RUNS_PER_ITEM * max(count, 10)) * 0.3 ** rng.random()))
            start = self.fresh.draw(runs, self.caps.shortest, self.caps.longest, self.tour)
        careful = n == FRESH and len(start.items) <= MOST_CAREFUL
        heat = max(heat / (5 if careful else 1), 1e-12)
        return Walk(start, heat, most, effort, int(rng.integers(2**31)), careful, self.strictness)

    def _simple_start(self, most: int) -> Start:
        known = [found for runs, found in self.simple.items() if runs <= most]
        if known and self.rng.random() < 0.5:
            return min(known, key=lambda found: found.cost).start
        return self.fresh.draw(most, self.caps.shortest, self.caps.longest, self.tour)

    def _keep(self, results: list[Found]) -> None:
        for found in results:
            runs = len(found.start.items)
            if runs not in self.simple or found.cost < self.simple[runs].cost:
                self.simple[runs] = found
                self.tour = found.start.items if runs == len(self.problem) else self.tour
        broken = sum(found.timing is None for found in results) / len(results)
        self.strictness = min(max(self.strictness * (2 if broken > 0.75 else 0.8), 1.0), 1e3)
        ranked = sorted(
            self.kept + results,
            key=lambda f: (f.timing is None, f.cost * (1 + 1e-8 * len(f.start.items))),
        )
        # One wheel for each number of runs keeps them from all being copies of the best.
        unlike = {len(found.start.items): found for found in reversed(ranked)}
        self.kept = [found for found in ranked if unlike[len(found.start.items)] is found][:KEPT]
        for found in results:
            if found.timing:
                self.frontier.offer_timing(found.timing)
