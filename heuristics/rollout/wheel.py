"""A wheel unrolled: its runs numbered on and on, with their times and stocks."""

from typing import Any

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import machine_order, runs_by_item, stock_curve
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.rollout.sizing import VISIT
from lotwise.models.cyclic.timing import following_runs


class Unrolled:
    def __init__(self, problem: CyclicProblem, wheel: CyclicSchedule) -> None:
        steps = machine_order(problem, wheel)
        self.cycle, self.count = wheel.cycle_length, len(steps)
        self.items = np.array([step.item for step in steps])
        self.starts, self.lots = np.array([(s.run.start, s.run.quantity) for s in steps]).T
        self.following, self.left = following_runs(self.items), np.zeros(self.count)
        self.costs = np.array([step.setup_cost for step in steps])
        self.peaks = np.zeros(len(problem))
        for i, runs in enumerate(runs_by_item(problem, steps)):
            curve, own = stock_curve(runs, problem.demand_rate[i], self.cycle), self.items == i
            levels = curve.levels + problem.safety_stock[i]
            self.peaks[i] = levels.max()
            areas = np.diff(curve.times) * (levels[1:] + levels[:-1]) / 2
            self.costs[own] += problem.holding_cost[i] * (areas[::2] + areas[1::2])
            self.left[own] = np.where(
                curve.levels[:-1:2] > 1e-9 * self.lots[own], curve.levels[:-1:2], 0
            )
        self.rate = float(self.costs.sum() / self.cycle)
        self.round = self.cycle / float(np.median(np.bincount(self.items)))

    def time(self, number: Any) -> Any:
        return self.starts[number % self.count] + number // self.count * self.cycle

    def cost_before(self, number: int) -> float:
        """Of the runs before this one, each with its stock until its item's next run."""
        return float(
            self.costs[: number % self.count].sum() + number // self.count * self.costs.sum()
        )

    def next_runs(self, number: int) -> Ints:
        """For each item, the number of its first run from this one on."""
        return number + np.unique(np.roll(self.items, -number), return_index=True)[1]

    def visits(self, first: int, end: int) -> Any:
        numbers, visits = np.arange(first, end), np.zeros(end - first, VISIT)
        visits["item"], visits["release"] = self.items[numbers % self.count], self.time(numbers)
        visits["extra"], visits["keep"] = self.left[self.following[numbers % self.count]], 1
        return visits

    def offsets(self, number: int, lasts: Floats, demand: Floats) -> Floats:
        """For each item, the wheel's offset at which it has just its stock at its next run."""
        numbers = self.next_runs(number)
        return np.asarray(lasts - self.left[numbers % self.count] / demand - self.time(numbers))
