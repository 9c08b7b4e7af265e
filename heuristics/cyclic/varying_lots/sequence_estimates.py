"""Estimates the cost of many sequences at once, so that only the best need exact timing.

A candidate gives each run a wanted mid-time, as a share of the cycle, and sorting these gives its
sequence. Runs are listed item by item, so all the candidates of a batch share one `RunsByItem`.
"""

from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.values import Floats, Ints
from lotwise.models.cyclic.timing import following_runs

ROUNDS = 4  # Of the fixed-point iteration: enough to rank neighbours, not to price them.


class RunsByItem:
    """The runs of one vector of frequencies, item by item."""

    def __init__(self, frequencies: Ints) -> None:
        self.frequencies = frequencies
        self.items = np.repeat(np.arange(len(frequencies)), frequencies)
        self.first = np.cumsum(frequencies) - frequencies
        self.rank = np.arange(len(self.items)) - self.first[self.items]
        self.following = following_runs(self.items)
        self.interval = 1 / frequencies[self.items]


@dataclass(frozen=True)
class Screened:
    """By candidate: an estimated cost, the sequence, and the idle time before each run."""

    costs: Floats
    sequences: Ints
    idle: Floats


class Screen:
    def __init__(self, problem: CyclicProblem, max_cycle: float) -> None:
        self.problem, self.max_cycle = problem, max_cycle
        self.grouped = problem.has_group_setups
        # Single precision is plenty for ranking, and is quicker. Shares keep it within range.
        self.load = problem.load.astype(np.float32)
        self.holding = float(problem.holding_factor.sum())
        self.holding_share = (problem.holding_factor / self.holding).astype(np.float32)

    def __call__(self, by_item: RunsByItem, times: Floats, cycle: float) -> Screened:
        problem, (batch, count) = self.problem, times.shape
        times = (times - np.floor(times)).astype(np.float32)
        order = np.argsort(times, axis=1)
        sequences = by_item.items.take(order)
        # Flat positions turn each change of order into one fast gather.
        in_sequence = order + count * np.arange(batch)[:, None]
        positions = np.empty(batch * count, int)
        positions[in_sequence.ravel()] = np.arange(batch * count)
        following = positions.reshape(batch, count)[:, by_item.following].take(in_sequence)
        wraps = following <= np.arange(batch * count).reshape(batch, count)
        times = times.take(in_sequence)
        load, setups = self.load.take(sequences), problem.setup_time.take(sequences)
        setup_cost = problem.setup_cost @ by_item.frequencies
        if self.grouped:
            groups = problem.group_index[sequences]
            changes = groups != np.roll(groups, 1, axis=1)
            setups = setups + changes * problem.group_setup_time[sequences]
            setup_cost = setup_cost + (changes * problem.group_setup_cost[sequences]).sum(axis=1)
        spare = 1 - problem.utilization
        shortest = setups.sum(axis=1) / spare
        cycles = np.maximum(min(cycle, self.max_cycle), shortest)
        dead = (setups / cycles[:, None]).astype(np.float32)
        covers = times.take(following) - times + wraps
        free = ((1 - shortest / cycles)[:, None] * spare).astype(np.float32)
        idle = _idle_times(times, dead + load * covers, free) if free.max() > 1e-9 else 0 * dead
        dead += idle
        for _ in range(ROUNDS):
            durations = load * covers
            starts = (dead + durations).cumsum(axis=1) - durations
            covers = starts.take(following) - starts + wraps
        holding = np.einsum("ij,ij,ij->i", self.holding_share.take(sequences), covers, covers)
        costs = setup_cost / cycles + holding * cycles * self.holding / 2
        # An item's runs must wrap around the cycle exactly once, or they have changed places.
        costs[(wraps.sum(axis=1) != len(problem)) | (shortest > self.max_cycle * (1 + 1e-12))] = (
            np.inf
        )
        return Screened(costs, sequences, idle * cycles[:, None])


def _idle_times(times: Floats, busy: Floats, total: Floats) -> Floats:
    """Idle times that add up to `total` and bring the runs near their wanted times."""
    wanted = times - np.cumsum(busy, axis=1) + busy / 2
    # The idle time so far may never fall. This is a quick stand-in for isotonic regression.
    above = np.maximum.accumulate(wanted, axis=1)
    above = np.maximum(above, above[:, -1:] - total)
    below = np.minimum.accumulate(wanted[:, ::-1], axis=1)[:, ::-1]
    so_far = (above + np.minimum(below, below[:, :1] + total)) / 2
    idle = np.maximum(np.diff(so_far, axis=1, prepend=so_far[:, -1:] - total), 0) + 1e-15
    return np.asarray(idle * (total / idle.sum(axis=1, keepdims=True)))
