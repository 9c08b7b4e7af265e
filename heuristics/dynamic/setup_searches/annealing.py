"""Simulated annealing over setup periods."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.options import Count
from lotwise.core.search import Outcome, Search
from lotwise.core.values import Floats
from lotwise.heuristics.dynamic.rules.criteria import per_period_falls
from lotwise.heuristics.dynamic.rules.scan import scan
from lotwise.heuristics.dynamic.setup_searches.item_by_item import Item, item_by_item

# The mean setup cost over the heat. At first a needless setup often passes, and at last never.
HOT = 3
COLD = 500
LONG_SWEEP = 10_000  # Periods. From here on, one iteration is long enough to watch the clock in.


def annealing(problem: DynamicProblem, search: Search, *, iterations: Count = 400) -> Outcome:
    """Simulated annealing from the Silver-Meal plan, as in Zenon, Ahmad and Ali's comparison.

    The paper gives no moves or temperatures, so these are ours. A move adds a setup, drops one,
    or shifts one between its neighbours. Each iteration tries one move per period, and cools from
    a third of the mean setup cost to a five-hundredth.
    """

    def anneal(item: Item, start: Floats, stage: Search) -> Iterator[Floats]:
        chain = _Chain(item, start)
        count = len(start)
        stage.record(chain.cost)
        for step in stage.steps(iterations):
            heat = item.setup_cost.mean() / HOT * (HOT / COLD) ** (step / iterations)
            periods = stage.rng.integers(count, size=count)
            kinds = stage.rng.random(count)
            allowances = heat * stage.rng.exponential(size=count)
            for move in zip(periods.tolist(), kinds.tolist(), allowances.tolist()):
                chain.attempt(*move)
                if count > LONG_SWEEP and not stage.remaining:
                    break
            if stage.record(chain.cost):
                yield item.lots(np.isin(np.arange(count), chain.edges))

    return item_by_item(problem, search, scan(problem, per_period_falls), anneal)


class _Chain:
    """`edges` holds the setup periods, between period 0 and the horizon's end."""

    def __init__(self, item: Item, lots: Floats) -> None:
        self.so_far = [0.0, *np.cumsum(item.demand).tolist()]
        self.setup_cost = item.setup_cost.tolist()
        self.price = item.price.tolist()
        self.edges = sorted({0, len(lots), *np.flatnonzero(lots).tolist()})
        self.cost = self._between(self.edges) + item.constant

    def _between(self, edges: list[int]) -> float:
        total = 0.0
        for t, u in zip(edges, edges[1:]):
            quantity = self.so_far[u] - self.so_far[t]
            if quantity:
                total += self.setup_cost[t] + self.price[t] * quantity
        return total

    def attempt(self, t: int, kind: float, allowance: float) -> None:
        j = bisect_right(self.edges, t) - 1
        first = max(j - 1, 0)
        old = self.edges[first : j + 3]
        at = self.edges[j]
        after = self.edges[j + 1]
        dropped = at if t == at or kind < 0.4 else after if kind < 0.8 else None
        kept = [edge for edge in old if edge != dropped or edge in (old[0], old[-1])]
        new = kept if t == at else sorted([*kept, t])
        change = self._between(new) - self._between(old)
        if change <= allowance:
            self.edges[first : j + 3] = new
            self.cost += change
