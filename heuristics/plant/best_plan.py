"""The best plan of a plant so far, and what is proven about it."""

import math
from collections.abc import Callable

from lotwise.core.plant.lots import Lots, plan_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import price
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import PROOF


class Best:
    """A `bound` of infinity says that there is no plan."""

    def __init__(
        self, problem: PlantProblem, search: Search, on_gain: Callable[[Lots], None] | None = None
    ) -> None:
        self.problem, self.search, self.on_gain = problem, search, on_gain
        self.lots: Lots | None = None
        self.cost, self.bound = math.inf, 0.0

    def offer(self, lots: Lots | None, cost: float | None = None) -> bool:
        if lots is None:
            return False
        if (cost := price(self.problem, lots) if cost is None else cost) >= self.cost * (1 - 1e-10):
            return False
        self.lots, self.cost = lots, cost
        self.search.record(cost, lambda: plan_of(self.problem, lots))
        if self.on_gain:
            self.on_gain(lots)
        return True

    def prove(self, bound: float | None) -> None:
        self.bound = self.search.known_bound = max(self.bound, bound or 0.0)

    @property
    def settled(self) -> bool:
        return self.cost <= self.bound * (1 + PROOF)

    def outcome(self, *notes: str) -> Outcome | None:
        if self.lots is None:
            return None
        return Outcome(plan_of(self.problem, self.lots), bound=self.bound, notes=notes)
