"""One tabu search over sequences and frequencies."""

import math

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots import sequence_moves
from lotwise.heuristics.cyclic.varying_lots.dobson import EXACT_RUNS, ideal_cost, ideal_cycle
from lotwise.heuristics.cyclic.varying_lots.sequence_estimates import RunsByItem
from lotwise.heuristics.cyclic.varying_lots.sequence_space import SequenceSpace
from lotwise.models.cyclic.timing import Sequenced, Timing, following_runs

# Tuned on Bomberger's and Ham's data and on generated problems.
BATCH = 40  # Neighbours per step: where numpy's overhead stops mattering.
FREQUENCY_MOVES = 0.4  # The share of steps that change how often an item runs.
HEAT = 0.6  # A step may lose about this share of one item's part of the gap to the bound.
WIDEST_GAP = 0.008  # A wider gap tells of a weak bound, not of rough ground.
RETURN_AFTER = 40  # Steps without a gain, after which a refused move sends it back to its best.
ALWAYS_EXACT = 60  # Runs. Up to here, exact timing costs no more than the estimates.


def _key(sequence: Ints) -> int:
    """The same for every rotation of a sequence, and seldom for another sequence."""
    ring = np.concatenate([sequence, np.resize(sequence, 4)]) + 1
    mixed = ((ring[:-4] * 1009 + ring[1:-3]) * 1009 + ring[2:-2]) * 1009 + ring[3:-1]
    spacing = (following_runs(sequence) - np.arange(len(sequence))) % len(sequence)
    return int(mixed**2 @ (spacing + 1))


class TabuSearch:
    def __init__(self, space: SequenceSpace, timing: Timing) -> None:
        self.space, self.best = space, timing
        self.visited: set[int] = set()
        self.steps = self.gained = 0
        self._stand_at(timing)

    def _stand_at(self, timing: Timing) -> None:
        problem, self.current = self.space.problem, timing
        self.by_item = RunsByItem(np.bincount(timing.items))
        busy = problem.load[timing.items] * timing.covers - problem.setup_time[timing.items]
        middles = (timing.starts(problem) + busy / 2) / timing.cycle_length
        self.times = middles[np.argsort(timing.items, kind="stable")]

    def step(self) -> None:
        """Screen a batch of neighbours, time the best one not yet visited, and move to it."""
        space, rng = self.space, self.space.rng
        self.steps += 1
        by_item, times, cycle = self._neighbours()
        screened = space.screen(by_item, times + rng.random(), cycle)
        for row in np.argsort(screened.costs, kind="stable"):
            if math.isinf(screened.costs[row]):
                return
            if (key := _key(screened.sequences[row])) not in self.visited:
                break
        else:
            return
        self.visited.add(key)
        runs = Sequenced(space.problem, screened.sequences[row])
        # Exact timing is cubic in the runs, so a long sequence has it only now and then.
        count = len(runs.items)
        if count <= EXACT_RUNS and self.steps % math.ceil((count / ALWAYS_EXACT) ** 2.5) == 0:
            timing = runs.best(space.max_cycle, min(screened.costs[row], self.current.cost))
        else:
            timing = runs.timed(space.fitted(runs, screened.idle[row]))
        if timing.cost < self.best.cost * (1 - 1e-9):
            self.best, self.gained = timing, self.steps
        gap = min(self.best.cost - space.bound, WIDEST_GAP * self.best.cost)
        if (
            timing.cost
            < self.current.cost + HEAT * gap / max(len(space.problem), 10) * rng.exponential()
        ):
            self._stand_at(timing)
        elif (self.steps - self.gained) % RETURN_AFTER == 0:
            self._stand_at(self.best)

    def _neighbours(self) -> tuple[RunsByItem, Floats, float]:
        space, by_item, cycle = self.space, self.by_item, self.current.cycle_length
        batch = int(np.clip(8000 // len(by_item.items), 20, BATCH))
        if space.rng.random() < FREQUENCY_MOVES and (change := self._other_frequencies()):
            item, frequencies = change
            times = sequence_moves.with_frequency(
                space.rng,
                by_item,
                self.times,
                item,
                frequencies[item],
                batch // 2,
                space.problem.has_group_setups,
            )
            cycle *= ideal_cycle(space.problem, frequencies) / ideal_cycle(
                space.problem, by_item.frequencies
            )
            return RunsByItem(frequencies), times, cycle
        return by_item, sequence_moves.rearranged(space.rng, by_item, self.times, batch), cycle

    def _other_frequencies(self) -> tuple[int, Ints] | None:
        space = self.space
        for _ in range(5):
            frequencies = self.by_item.frequencies.copy()
            item = int(space.rng.integers(len(frequencies)))
            frequencies[item] += space.rng.choice([-1, 1]) * space.rng.geometric(0.7)
            allowed = frequencies[item] > 0 and frequencies.sum() <= space.max_runs
            if (
                allowed
                and ideal_cost(space.problem, frequencies, space.max_cycle) < self.current.cost
            ):
                return item, frequencies
        return None
