"""A lower bound that counts group setups. docs/mathematics.md has the argument."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lotwise.core.cyclic.bounds import peak, priced_cycle_times, tcl
from lotwise.core.cyclic.limits import safety_cost, without_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.values import Floats


@dataclass(frozen=True)
class GroupBound:
    """The bound, and the visits per unit time to each group and the price that give it."""

    cost: float
    visit_rates: Floats
    machine_price: float


def lower_bound(problem: CyclicProblem) -> float:
    """The best closed-form bound on every schedule at full rate."""
    own_setups = (problem.setup_time + problem.setup_cost).all()
    counts_groups = problem.has_group_setups and own_setups
    grouped = group_bound(without_limits(problem)).cost if counts_groups else 0.0
    return max(tcl(problem).cost, grouped) + safety_cost(problem)


@lru_cache(maxsize=1)
def group_bound(problem: CyclicProblem) -> GroupBound:
    group = problem.group_index
    first = np.unique(group, return_index=True)[1]
    times = problem.group_setup_time[first]
    costs = problem.group_setup_cost[first]
    # While the machine is away from a group, it makes all the others and changes group twice.
    away = (problem.utilization - np.bincount(group, problem.load))[group]
    ordered = np.sort(times)
    changing = (times + np.where(times == ordered[0], ordered[1], ordered[0]))[group]
    weight = problem.holding_factor / (2 * (1 - problem.load) ** 2)

    def dual(price: float) -> GroupBound:
        own = priced_cycle_times(problem, price)
        slack = own * (1 - problem.load) - changing
        visit_cost = costs + price * times
        low = np.full(len(first), -200.0)
        high = np.full(len(first), 200.0)
        for _ in range(56):
            rate = np.exp((low + high) / 2)
            excess = np.maximum(away / rate[group] - slack, 0)
            falling = visit_cost < np.bincount(group, weight * excess * (excess + 2 * slack))
            low, high = (
                np.where(falling, (low + high) / 2, low),
                np.where(falling, high, (low + high) / 2),
            )
        waiting = (weight * excess**2 * rate[group]).sum()
        cost = problem.holding_factor @ own + visit_cost @ rate + waiting
        return GroupBound(float(cost - price * (1 - problem.utilization)), rate, price)

    high = dual(0.0).cost + tcl(problem).cost
    while dual(2 * high).cost > dual(high).cost:
        high *= 2
    return max(
        dual(0.0), dual(peak(lambda price: dual(price).cost, 2 * high)), key=lambda b: b.cost
    )
