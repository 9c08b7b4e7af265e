"""The caps of a search over sequences, and the timing of a sequence within them."""

import math

import numpy as np

from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots.dobson import EXACT_RUNS, ideal_cycle, most_runs
from lotwise.heuristics.cyclic.varying_lots.sequence_estimates import Screen
from lotwise.models.cyclic.timing import Sequenced, Timing


class SequenceSpace:
    """What the tabu searches of one solve share: the problem, the caps and the random numbers."""

    def __init__(
        self,
        problem: CyclicProblem,
        rng: np.random.Generator,
        max_cycle: float | None,
        max_runs: int | None,
    ) -> None:
        self.problem, self.rng, self.max_cycle = problem, rng, max_cycle or math.inf
        self.max_runs = max_runs or most_runs(problem)
        self.usual_runs = min(self.max_runs, max(70, 7 * len(problem)))
        self.bound = lower_bound(problem)
        self.best_cost = math.inf
        self.screen = Screen(problem, self.max_cycle)

    def allows(self, runs: int, cycle: float) -> bool:
        return runs <= self.max_runs and cycle <= self.max_cycle * (1 + 1e-12)

    def timed(self, items: Ints, idle: Floats | None = None) -> Timing | None:
        """None if it breaks a cap. A long sequence takes `idle`, or else equal idle times."""
        runs = Sequenced(self.problem, items)
        if not self.allows(len(items), runs.shortest):
            return None
        if len(items) <= EXACT_RUNS // 2:
            return runs.best(self.max_cycle)
        if idle is None:
            cycle = ideal_cycle(self.problem, np.bincount(items), self.max_cycle)
            idle = np.full(len(items), runs.idle_within(cycle) / len(items))
        return runs.timed(self.fitted(runs, idle))

    def fitted(self, runs: Sequenced, idle: Floats) -> Floats:
        """Estimated idle times, without the rounding that would carry them past the cap."""
        room = runs.idle_within(self.max_cycle)
        return idle if idle.sum() <= room else idle * (room / idle.sum())

    def doubled(self, timing: Timing) -> Timing | None:
        """Two cycles as one, which halves the step by which a frequency can change."""
        if not self.allows(2 * len(timing.items), 2 * timing.cycle_length):
            return None
        runs = Sequenced(self.problem, np.tile(timing.items, 2))
        return runs.timed(np.tile(timing.dead, 2) - runs.setups)

    def polished(self, timing: Timing) -> Timing:
        if len(timing.items) > EXACT_RUNS:
            return timing
        return Sequenced(self.problem, timing.items).best(self.max_cycle)
