"""A bound that plans each item alone, with backlog, and with setups that carry over."""

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.values import Floats

STEPS_PER_SECOND = 1e7  # A step is an item and two periods.


def item_bound(problem: PlantProblem, entries: Floats, seconds: float) -> float:
    """`entries` has the least that a setup of each item costs. It is 0 if `seconds` would not do.

    With carry-over, each machine makes one item in each period without a setup. That right is sold
    to the items for a rent, and the rents are taken off again: a Lagrangian relaxation.
    """
    if problem.base.demand.size * len(problem.periods) > STEPS_PER_SECOND * seconds:
        return 0.0
    if not problem.carry_over:
        return _alone(problem, entries)
    usual = entries[entries < 1e29]
    rents = {0.0, *(np.quantile(usual, [0.1, 0.5, 0.9]).tolist() if len(usual) else ())}
    return max(
        _alone(problem, np.minimum(entries, rent)) - rent * problem.capacity.size for rent in rents
    )


def _alone(problem: PlantProblem, setups: Floats) -> float:
    """In some best plan, what has arrived so far is always just enough for some period."""
    base, floor = problem.base, least_stock(problem)
    untouched = untouched_stock(base)
    levels = np.sort(np.maximum(np.maximum(floor, 0) - untouched, 0), axis=1)
    levels = np.pad(levels, ((0, 0), (1, 0)))
    prices = problem.unit_cost.min(axis=(0, 2), where=problem.routes[..., None], initial=1e30)
    costs, late = np.where(levels > 0, np.inf, 0), np.nan_to_num(base.backorder_cost, posinf=0)
    for t in range(len(problem.periods)):
        setup = np.where(base.lead_time <= t, setups, np.inf)[:, None]
        costs = np.minimum(costs, np.minimum.accumulate(costs, axis=1) + setup)
        stock = untouched[:, t, None] + levels
        costs += np.maximum(base.holding_cost[:, t, None] * stock, -late[:, t, None] * stock)
        costs[stock < floor[:, t, None] - 1e-9 * (levels + 1)] = np.inf
    least = (costs + prices[:, None] * levels).min(axis=1)
    return float(least[least < 1e29].sum()) * (1 - 1e-9)
