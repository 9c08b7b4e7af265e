"""Seeded random plants."""

from typing import Annotated

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.options import Positive, checked
from lotwise.core.plant.problem import PlantProblem, check_size
from lotwise.instances.generators import item_names, seeded

HOURS = 120.0  # Of each machine in a week.


def random_plant(
    items: int = 12,
    machines: int = 3,
    periods: int = 16,
    utilization: float = 0.75,
    *,
    seed: int = 0,
) -> PlantProblem:
    """Filling lines of 120 hours a week, with changeovers, minimum lots, overtime and a warehouse.

    Each item has a usual line, and some have a second one that is slower and dearer. Changeovers
    are short within a family of items. Demand has a season, and may be late at a cost.

    Args:
        items: The number of items.
        machines: The number of lines.
        periods: The number of weeks.
        utilization: The share of the lines' time that production takes, without setups.
        seed: The seed of the random numbers.
    """
    names = item_names(items)
    rng = seeded(seed)
    count, span = (
        checked(name, value, Annotated[int, (1, 10**4)])
        for name, value in (("machines", machines), ("periods", periods))
    )
    size = len(names)
    check_size(count, size, span, True)
    home = np.arange(size) % count
    lines = np.arange(count)[:, None]
    second = np.where(rng.random(size) < 0.6, rng.integers(count, size=size), home)
    mean = 200 * 10 ** rng.random(size)
    season = 1 + 0.25 * np.sin(2 * np.pi * (np.arange(span) / 26 + rng.random((size, 1))))
    demand = np.round(mean[:, None] * season * rng.uniform(0.6, 1.4, (size, span)))
    pace = rng.uniform(0.7, 1.3, size)
    pace *= (
        checked("utilization", utilization, Positive) * HOURS / np.bincount(home, pace * mean)[home]
    )
    family = rng.integers(max(2, round(size**0.5)), size=size)
    times = np.round(
        rng.uniform(1, 2, (count, size, size)) * np.where(family[:, None] == family, 0.5, 2), 1
    )
    holding = np.round(rng.uniform(0.05, 0.2, (size, 1)), 3)
    base = DynamicProblem(
        demand,
        setup_cost=0,
        holding_cost=holding,
        backorder_cost=10 * holding,
        initial_inventory=np.round(mean * rng.uniform(0.5, 3, size)),
        items=names,
        name=f"plant-{size}-{count}-{span}-{seed}",
    )
    return PlantProblem(
        base,
        [f"M{m + 1}" for m in range(count)],
        routes=(lines == home) | (lines == second),
        unit_time=pace * np.where(lines == home, 1, 1.3),
        unit_cost=np.where(lines == home, 0, 0.1),
        min_lot=np.round(mean / 2),
        capacity=HOURS,
        max_overtime=16,
        overtime_cost=150,
        changeover_time=times,
        changeover_cost=np.round(80 * times),
        warehouse_capacity=np.ceil(4 * mean.sum()),
    )
