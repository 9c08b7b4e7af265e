"""Plants that are nearly or quite full, each built around a plan that works."""

import numpy as np

from lotwise import DynamicProblem, PlantProblem


def one_batch_plant(items, periods, load, seed):
    """One machine that makes one batch per period. Each batch is due soon after some period."""
    rng = np.random.default_rng(seed)
    demand = np.zeros((items, periods))
    for t in rng.choice(periods, round(load * periods), replace=False):
        demand[rng.integers(items), min(t + rng.geometric(0.25) - 1, periods - 1)] += 1
    base = DynamicProblem(demand, setup_cost=0, holding_cost=rng.integers(5, 20, (items, 1)))
    costs = rng.integers(100, 200, (items, items))
    return PlantProblem(
        base, unit_time=1, capacity=1, min_lot=1, lot_multiple=1, changeover_cost=costs
    )


def planted_plant(items, periods, load, seed, machines=2):
    """Some runs and their changeovers fill that share of each machine's 100 hours a period."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 5, (items, items))
    demand = np.zeros((items, periods))
    for _ in range(machines):
        item = rng.integers(items)
        for t in range(periods):
            following = (item + rng.integers(1, items)) % items
            hours = int(100 * load) - times[item, following]
            first = rng.integers(10, hours - 10)
            for i, quantity in ((item, first), (following, hours - first)):
                demand[i, min(t + rng.integers(4), periods - 1)] += quantity
            item = following
    return PlantProblem(
        DynamicProblem(demand, setup_cost=0, holding_cost=1),
        [f"M{m}" for m in range(machines)],
        unit_time=1,
        capacity=100,
        changeover_time=times,
        changeover_cost=50 * times,
    )


def in_other_units(problem, units, hours):
    """The same one-batch plant, with so many units in a batch and hours in a period."""
    return problem.replace(
        demand=problem.base.demand * units,
        holding_cost=problem.base.holding_cost / units,
        min_lot=problem.min_lot * units,
        lot_multiple=problem.lot_multiple * units,
        unit_time=problem.unit_time * hours / units,
        capacity=problem.capacity * hours,
    )
