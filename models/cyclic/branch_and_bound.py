"""The basic-period optimum over every W and every multiplier, by branch and bound.

W is cut into narrow intervals. Within one, 1/W is replaced by a tangent and the period's capacity
is priced, so the cost is linear in W and separable by item, and its two ends bound it from below.
"""

import math
from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic import periods, ranges
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.options import Policy
from lotwise.core.search import Search
from lotwise.core.tolerances import ARITHMETIC, LEAST_GAIN
from lotwise.core.values import Floats, Ints

INTERVAL_RATIO = 1.01  # Within 1%, a tangent misses 1/W by only 0.0025%.
PRICES = np.array([0, *np.geomspace(1e-3, 1e3, 63)])  # Of capacity, relative to cost / W.
BATCH = 20_000  # Nodes priced at once: enough for numpy to pay, and within the cache.


@dataclass(frozen=True)
class PeriodOptimum:
    """The best multipliers found, their textbook cost, and a bound on the whole class."""

    k: Multipliers
    cost: float
    bound: float


def bomberger_cost(problem: CyclicProblem, k: Ints) -> Floats:
    """The cost of each row of multipliers at its best W; infinite if no W holds every item."""
    setups = (problem.setup_cost / k).sum(axis=-1)
    holding = k @ problem.holding_factor / 2
    smallest = periods.fitting_period(problem.setup_time.sum(), k @ problem.load)
    period = np.maximum(np.sqrt(setups / holding), smallest)
    return np.asarray(setups / period + holding * period)


def branch_and_bound(
    problem: CyclicProblem, search: Search, policy: Policy = "integer", horizon: int | None = None
) -> PeriodOptimum:
    """`horizon` keeps to multipliers that divide it."""
    tree = _Tree(problem, search, policy, horizon)
    count = max(1, math.ceil(math.log(tree.high / tree.low, INTERVAL_RATIO)))
    edges = np.geomspace(tree.low, tree.high, count + 1)
    intervals = []
    for ends in np.column_stack([edges[:-1], edges[1:]]):
        if not search.remaining:
            return PeriodOptimum(tree.k, tree.cost, 0.0)
        intervals.append(tree.root(ends))
    for bound, ends, prices in sorted(intervals, key=lambda interval: interval[0]):
        if bound < tree.cutoff and not tree.explore(ends, prices):
            return PeriodOptimum(tree.k, tree.cost, min(bound, tree.cost) * tree.complete)
    return PeriodOptimum(tree.k, tree.cost, tree.cost * tree.complete)


class _Tree:
    def __init__(
        self, problem: CyclicProblem, search: Search, policy: Policy, horizon: int | None
    ) -> None:
        self.problem = problem
        self.search = search
        self.cost = math.inf
        self.offer(np.ones((1, len(problem)), int))
        self.low, self.high = ranges.bomberger_period_range(problem, self.cost)
        limits = ranges.bomberger_multiplier_limits(problem, self.low)
        self.allowed = ranges.allowed_multipliers(policy, limits.max())
        self.complete = not ranges.cut_short(limits)
        if horizon:
            self.allowed = self.allowed[horizon % self.allowed == 0]
        # The items that take most of the period are decided first.
        self.order = np.argsort(-problem.load, kind="stable")

    @property
    def cutoff(self) -> float:
        return self.cost * (1 - LEAST_GAIN)

    def offer(self, rows: Ints) -> None:
        costs = bomberger_cost(self.problem, rows)
        if costs.min() < self.cutoff:
            self.k: Multipliers = tuple(rows[costs.argmin()].tolist())
            self.cost = float(costs.min())
            self.search.record(self.cost)

    def terms(self, ends: Floats, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """By (item, price, end): p and q of the bound p / k + q k; and the shared constant."""
        problem = self.problem
        middle = ends.mean()
        price = prices[:, None]
        p = np.multiply.outer(problem.setup_cost, (2 - ends / middle) / middle + 0 * price)
        rate = problem.holding_factor[:, None] / 2 + np.outer(problem.load, prices)
        return p, rate[..., None] * ends, price * (problem.setup_time.sum() - ends)

    def cheapest(self, p: Floats, q: Floats) -> Ints:
        turning = np.sqrt(self.allowed[:-1] * self.allowed[1:])
        return self.allowed[np.searchsorted(turning, np.sqrt(p / q))]

    def root(self, ends: Floats) -> tuple[float, Floats, Floats]:
        """An interval's bound, and the prices worth trying in it, with the best first."""
        prices = PRICES * self.cost / ends[0]
        p, q, constant = self.terms(ends, prices)
        k = self.cheapest(p, q)
        self.offer(k[..., 1].T)
        bounds = ((p / k + q * k).sum(axis=0) + constant).min(axis=1)
        near = bounds.argmax() + np.array([0, -1, 1, -2, 2, -4, 4, 8, 16, -64])
        return float(bounds.max()), ends, prices[np.clip(near, 0, len(prices) - 1)]

    def explore(self, ends: Floats, prices: Floats) -> bool:
        """Search one interval, a batch of nodes at a time. False if time ran out."""
        problem = self.problem
        order = self.order
        p, q, constant = self.terms(ends, prices)
        k = self.cheapest(p, q)
        least = p / k + q * k
        limits = ranges.bomberger_multiplier_limits(problem, ends[0])
        spare = 1 - problem.utilization - problem.setup_time.sum() / ends[1] + ARITHMETIC
        root = least.sum(axis=0) + constant
        stack = [(np.zeros((1, 0), int), root[None], np.zeros(1))]
        while stack:
            if not self.search.remaining:
                return False
            self.search.iteration += 1
            chosen, bounds, used = stack.pop()
            i = order[chosen.shape[1]]
            options = self.allowed[self.allowed <= limits[i]]
            extra = p[i] / options[:, None, None] + q[i] * options[:, None, None] - least[i]
            useful = (root + extra).min(axis=2).max(axis=1) < self.cutoff
            options = options[useful]
            extra = extra[useful]
            if len(chosen) > 1 and len(chosen) * len(options) > BATCH:
                half = len(chosen) // 2
                stack += [(chosen[s], bounds[s], used[s]) for s in (np.s_[half:], np.s_[:half])]
                continue
            bounds = bounds[:, None] + extra
            used = used[:, None] + problem.load[i] * (options - 1)
            value = np.minimum(bounds[..., 0], bounds[..., 1]).max(axis=2)
            parent, option = np.nonzero((value < self.cutoff) & (used <= spare))
            best_first = np.argsort(value[parent, option], kind="stable")
            parent = parent[best_first]
            option = option[best_first]
            chosen = np.column_stack([chosen[parent], options[option]])
            if len(chosen) and chosen.shape[1] == len(order):
                self.offer(chosen[:, np.argsort(order)])
            elif len(chosen):
                stack.append((chosen, bounds[parent, option], used[parent, option]))
        return True
