"""Seeded random problems. The same arguments always give the same problem."""

from typing import Annotated, Literal

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem, check_changeover_size
from lotwise.core.cyclic.setups import setups_around, typical_scale
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.errors import InputError
from lotwise.core.options import Positive, Seed, checked

Level = Literal["low", "medium", "high"]
_Items = Annotated[int, (1, 10**6)]

_UTILIZATION = {"low": (0.3, 0.5), "medium": (0.5, 0.7), "high": (0.7, 0.9)}
# Table 7 of Moon, Cha and Bae. By items: groups, demand rates, and production rates by level.
_GROUPED = {
    5: (2, (10, 30), {"low": (200, 300), "medium": (150, 250), "high": (100, 200)}),
    15: (3, (5, 15), {"low": (300, 400), "medium": (200, 300), "high": (150, 250)}),
    25: (5, (5, 10), {"low": (350, 500), "medium": (250, 400), "high": (150, 300)}),
}


def item_names(count: int) -> list[str]:
    return [f"P{i + 1}" for i in range(checked("items", count, _Items))]


def seeded(seed: int) -> np.random.Generator:
    return np.random.default_rng(checked("seed", seed, Seed))


def random_cyclic(items: int, utilization: float = 0.9, *, seed: int = 0) -> CyclicProblem:
    """Ungrouped items, in days. Demands and costs each span a factor of ten, as in a real plant.

    Setup times shrink as items are added, so that the machine is about as tight at every size.

    Args:
        items: The number of items.
        utilization: The share of the machine's time that production takes.
        seed: The seed of the random numbers.
    """
    names = item_names(items)
    rng = seeded(seed)
    count = len(names)
    demand = 100 * 10 ** rng.random(count)
    problem = CyclicProblem(
        names,
        demand_rate=demand,
        production_rate=demand.sum() * rng.uniform(2, 6, count),
        setup_time=rng.uniform(1, 4, count) / max(count, 10),
        setup_cost=30 * 10 ** rng.random(count),
        holding_cost=5e-4 * 10 ** rng.random(count),
        name=f"cyclic-{count}-{utilization}-{seed}",
        time_unit="day",
    )
    return problem.at_utilization(utilization)


def random_line(
    items: int = 12, utilization: float = 0.8, *, limits: bool = False, seed: int = 0
) -> CyclicProblem:
    """A filling line in days of 16 hours, with a table of changeovers.

    The items fall into families, and each has a shade. Within a family, going to a darker item is
    quick and going back needs a rinse. A change of family needs a wash.

    Args:
        items: The number of items.
        utilization: The share of the machine's time that production takes.
        limits: Whether to add shelf lives, minimum lots and safety stocks, which bind but leave
            room for a wheel.
        seed: The seed of the random numbers.
    """
    names = item_names(items)
    rng = seeded(seed)
    count = len(names)
    check_changeover_size(count)
    family = rng.integers(max(2, round(count**0.5)), size=count)
    shade = rng.random(count)
    rinse = 0.01 + 0.1 * np.maximum(shade[:, None] - shade, 0)
    wash = rng.uniform(0.12, 0.35, (family.max() + 1,) * 2)[np.ix_(family, family)]
    times = np.where(family[:, None] == family, rinse, wash) * (1 - np.eye(count))
    demand = 100 * 15 ** rng.random(count)
    problem = CyclicProblem(
        names,
        demand_rate=demand,
        production_rate=demand.sum() * rng.uniform(2, 4, count),
        setup_time=0.02,
        setup_cost=10 * rng.integers(2, 7, count),
        holding_cost=rng.uniform(0.002, 0.008, count),
        changeover_time=times,
        changeover_cost=np.round(times * rng.uniform(1600, 2000, times.shape)),
        name=f"line-{count}-{utilization}-{seed}",
        time_unit="day",
        calendar={"hours_per_day": 16},
    ).at_utilization(utilization)
    if not limits:
        return problem
    order = np.lexsort((shade, family))
    cycle = setups_around(problem, order)[0].sum() / (1 - utilization)
    cycle = 1.2 * max(cycle, typical_scale(problem)[0])
    return problem.replace(
        safety_stock=np.round(2 * problem.demand_rate),
        shelf_life=np.ceil(2 + cycle * rng.choice([1, 1.5, 3], count)),
        min_lot=np.floor(problem.demand_rate * cycle * rng.uniform(0.2, 0.9, count)),
    )


def random_grouped(items: int = 5, level: Level = "medium", *, seed: int = 0) -> CyclicProblem:
    """Moon, Cha and Bae's Tables 6 and 7: 5, 15 or 25 items in 2, 3 or 5 groups.

    The paper is silent on two points. We make the groups as equal in size as can be, and draw again
    until the utilization is within the level's range.

    Args:
        items: The number of items.
        level: The utilization: "low" (30 to 50%), "medium" (50 to 70%) or "high" (70 to 90%).
        seed: The seed of the random numbers.
    """
    if items not in _GROUPED:
        raise InputError(f"items must be 5, 15 or 25, as in the paper, not {items!r}.")
    low, high = _UTILIZATION[checked("level", level, Level)]
    count, demands, rates = _GROUPED[items]
    rng = seeded(seed)
    while True:
        demand = rng.uniform(*demands, items)
        rate = rng.uniform(*rates[level], items)
        if low <= (demand / rate).sum() <= high:
            break
    group = np.sort(np.arange(-items, 0) % count)
    return CyclicProblem(
        item_names(items),
        demand_rate=demand,
        production_rate=rate,
        setup_time=rng.uniform(0.1, 0.3, items),
        setup_cost=rng.uniform(5, 10, items),
        holding_cost=rng.uniform(0.005, 0.01, items),
        groups=[f"G{g + 1}" for g in group],
        group_setup_time=rng.uniform(1, 3, count)[group],
        group_setup_cost=rng.uniform(300, 500, count)[group],
        name=f"grouped-{items}-{level}-{seed}",
    )


def random_catalogue(items: int, periods: int = 52, *, seed: int = 0) -> DynamicProblem:
    """Independent items with lumpy demand, and costs that are constant over time.

    Args:
        items: The number of items.
        periods: The number of periods.
        seed: The seed of the random numbers.
    """
    names = item_names(items)
    rng = seeded(seed)
    shape = (len(names), checked("periods", periods, Annotated[int, (1, 10**7)]))
    amounts = rng.integers(1, 200, shape)
    is_ordered = rng.random(shape) < 0.8
    return DynamicProblem(
        demand=np.where(is_ordered, amounts, 0),
        setup_cost=rng.integers(100, 1000, (shape[0], 1)),
        holding_cost=rng.integers(1, 5, (shape[0], 1)) / 2,
        items=names,
        name=f"catalogue-{items}-{periods}-{seed}",
    )


def random_capacitated(
    items: int = 12, periods: int = 15, utilization: float = 1.0, *, seed: int = 0
) -> DynamicProblem:
    """In the style of Trigeiro, Thomas and McClain, Capacitated Lot Sizing with Setup Times.

    A quarter of the first four periods' demands are 0. `utilization` is the share of capacity that
    lot-for-lot would use on average; larger lots save setups, so 1 is tight but possible. Capacity
    is never below what lot-for-lot needs in the first period.

    Args:
        items: The number of items.
        periods: The number of periods.
        utilization: How full the machine is, as above.
        seed: The seed of the random numbers.
    """
    names = item_names(items)
    rng = seeded(seed)
    shape = (len(names), checked("periods", periods, _Items))
    demand = rng.integers(0, 181, shape)
    demand[:, :4] *= rng.random(shape)[:, :4] >= 0.25
    setup_time = rng.integers(1, 6, (shape[0], 1)) * 10
    needed = (demand + np.where(demand > 0, setup_time, 0)).sum(axis=0)
    capacity = max(needed.mean() / checked("utilization", utilization, Positive), needed[0])
    return DynamicProblem(
        demand=demand,
        setup_cost=rng.integers(1, 6, (shape[0], 1)) * 200,
        holding_cost=rng.integers(1, 6, (shape[0], 1)),
        setup_time=setup_time,
        capacity=np.ceil(capacity),
        items=names,
        name=f"capacitated-{items}-{periods}-{seed}",
    )
