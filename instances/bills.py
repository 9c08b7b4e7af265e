"""Seeded random plants with a bill of materials."""

from typing import Annotated

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.options import Count, Positive, checked
from lotwise.core.plant.bill import MOST_ITEMS, MOST_LEVELS, gross_demand, links_of
from lotwise.core.plant.problem import PlantProblem, check_size
from lotwise.core.values import Ints
from lotwise.instances.generators import item_names, seeded

HOURS = 120.0  # Of each machine in a week.
SETUP_SHARE = 0.25  # Of a machine's hours, if each of its items had a lot every week.
SUPPLIERS = 5


def random_bill(
    items: int = 30,
    levels: int = 3,
    machines: int = 3,
    periods: int = 12,
    utilization: float = 0.7,
    *,
    seed: int = 0,
) -> PlantProblem:
    """End products, the parts that they are made from, and bought materials at the bottom.

    A part goes into one or two parents, and a tenth of the parts are also sold. Each made item has
    one machine, a setup cost and a setup time. Materials have a minimum order and a lead time of up
    to two weeks, and each supplier charges for a delivery. No demand may wait, but the opening
    stock covers the first weeks.

    Args:
        items: The number of items on all levels.
        levels: The number of levels, with the end products and the materials.
        machines: The number of machines.
        periods: The number of weeks.
        utilization: The share of the machines' time that production takes, without setups.
        seed: The seed of the random numbers.
    """
    depth = checked("levels", levels, Annotated[int, (2, MOST_LEVELS)])
    names = item_names(checked("items", items, Annotated[int, (depth, MOST_ITEMS)]))
    size = len(names)
    count = checked("machines", machines, Count)
    span = checked("periods", periods, Count)
    check_size(count, size, span, False)
    rng = seeded(seed)
    level = np.arange(size) * depth // size
    bill = [(names[p], names[c], int(rng.integers(1, 4))) for p, c in _pairs(level, rng)]
    links = links_of(bill, names)
    is_bought = level == depth - 1

    is_sold = (level == 0) | (~is_bought & (rng.random(size) < 0.1))
    mean = is_sold * 20 * 10 ** rng.random(size)
    demand = np.round(mean[:, None] * rng.uniform(0.5, 1.5, (size, span)))
    need = gross_demand(links, demand, np.zeros(size)).mean(axis=1)
    added = rng.uniform(5, 20, size) / need  # What each step adds to the cost of holding.
    holding = added
    for _ in range(depth):
        holding = added + links.passed_up(holding)
    weeks_between_lots = rng.uniform(1.5, 5, size)
    lead_time = is_bought * rng.integers(3, size=size)
    base = DynamicProblem(
        demand,
        setup_cost=np.round(added * need * weeks_between_lots**2 / 2)[:, None],
        holding_cost=holding.round(6)[:, None],
        initial_inventory=np.ceil(need * (1.5 * lead_time + 1.5 * (level == 0) + rng.random(size))),
        lead_time=lead_time,
        min_lot=(is_bought * np.round(need))[:, None],
        items=names,
        name=f"bill-{size}-{depth}-{count}-{span}-{seed}",
    )
    home = np.where(is_bought, count, rng.permutation(size) % count)
    pace = rng.uniform(0.5, 1.5, size) / need
    pace *= (
        checked("utilization", utilization, Positive) * HOURS / np.bincount(home, pace * need)[home]
    )
    supplier = rng.integers(SUPPLIERS, size=size)
    return PlantProblem(
        base,
        [f"M{m + 1}" for m in range(count)],
        routes=home == np.arange(count)[:, None],
        unit_time=pace[None],
        setup_time=(SETUP_SHARE * HOURS / np.bincount(home)[home]).round(3)[None],
        capacity=HOURS,
        bill=bill,
        groups=[f"Supplier {n + 1}" if bought else "" for n, bought in zip(supplier, is_bought)],
        group_setup_cost=100 * is_bought,
    )


def _pairs(level: Ints, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Each item below the top has a parent on the level above, and each made item a component."""
    pairs = set()
    for above in range(level.max()):
        parents = rng.permutation(np.flatnonzero(level == above))
        components = np.flatnonzero(level == above + 1)
        for n in range(max(len(parents), len(components))):
            pairs.add((int(parents[n % len(parents)]), int(components[n % len(components)])))
        for component in components[rng.random(len(components)) < 0.6].tolist():
            pairs.add((int(rng.choice(np.flatnonzero(level <= above))), component))
    return sorted(pairs)
