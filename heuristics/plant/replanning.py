"""A new pattern for one item's lots over a stretch of periods, by Wagner and Whitin's recursion.

Single transfers cannot take an item from every third period to every fourth, since each step on
the way is dear. This move does it at once. It is compiled.
"""

from typing import Any

import numpy as np

from lotwise.core.values import Floats
from lotwise.heuristics.plant.arrays import Plant, hours_price, record, spare_stock
from lotwise.models.compiled import exponential, kernel

LONGEST = 24  # Periods in the stretch.
# For each of them: what must be made before it, the least cost of that, and where its last lot is.
STAGE = record("needed cost lot", "last")
SOFTER = 0.5  # Overloads count for less here than in the end, since other lots may yet make room.


@kernel
def replan(
    plant: Plant, lots: Floats, stages: Any, prices: Any, m: int, i: int, first: int, span: int
) -> bool:
    """Leaves the new lots, which add up to the old, in `stages`. Setup costs get some noise."""
    made, lead, step = 0.0, plant.items[i].lead, plant.routes[m, i, first].lot_multiple
    stages[0].needed = stages[0].cost = 0.0
    for k in range(span):
        made += lots[first + k]
        needed = made - spare_stock(plant, i, first + k, first + k + 1)
        needed = np.ceil(needed / step - 1e-9) * step if step else needed
        stages[k + 1].needed, stages[k + 1].cost = max(needed, stages[k].needed), np.inf
    for k in range(span + 1):
        stages[k].lot = 0.0
        if k == span or stages[k].needed > made * (1 - 1e-9):
            stages[k].needed = made
        elif stages[k].needed < 1e-9 * made:
            stages[k].needed = 0.0
    held, weight = 0.0, prices.weight * exponential(SOFTER)
    for k in range(span):
        t = first + k
        route, period = plant.routes[m, i, t], plant.periods[m, t]
        if route.lot_multiple != step:
            return False
        others = period.used - route.unit_time * lots[t] - route.setup_time * (lots[t] > 0)
        money, hours = hours_price(period, others)
        fixed = route.setup_cost - exponential(prices.heat) - money - weight * hours
        for end in range(k + 1, span + 1):
            lot, cost = stages[end].needed - stages[k].needed, stages[k].cost
            if lot:
                money, hours = hours_price(
                    period, others + route.setup_time + route.unit_time * lot
                )
                cost += fixed + (route.unit_cost - held) * lot + money + weight * hours
            if cost < stages[end].cost and (not lot or lot >= route.min_lot):
                stages[end].cost, stages[end].last = cost, k
        held += plant.cells[i, min(t + lead, len(plant.store) - 1)].holding
    end = span
    while end and stages[span].cost < np.inf:
        k = stages[end].last
        stages[k].lot, end = stages[end].needed - stages[k].needed, k
    return end == 0
