"""The forward scan that all the lot-sizing rules share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lotwise.core.dynamic.netting import demand_error, net_demand
from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.search import Outcome
from lotwise.core.tolerances import ARITHMETIC, ROUNDING
from lotwise.core.values import Floats


@dataclass(slots=True)
class Extension:
    """A lot so far, and the demand of the next period, which it might take in.

    `span` counts the lot's periods with that one. `carrying` is what the lot costs to hold so
    far, and `added` what the extension adds to that.
    """

    item: int
    setup: float
    units: float
    carrying: float = 0.0
    span: int = 1
    demand: float = 0.0
    added: float = 0.0


Criterion = Callable[[Extension], bool]


def at_most(left: float, right: float) -> bool:
    """A tie counts, even when rounding error hides it."""
    return left <= right + ARITHMETIC * abs(right)


def scan(problem: DynamicProblem, extends: Criterion, batches: Floats | None = None) -> Floats:
    """Open a lot where stock falls short, and take in period after period while the rule agrees.

    The lot is rounded up to the item's batch, then to `min_lot`, then to `lot_multiple`. What is
    left over serves the next periods.
    """
    made = np.zeros(problem.shape)
    for i, (row, errors) in enumerate(zip(net_demand(problem), demand_error(problem))):
        demand = row.tolist()
        error = errors.tolist()
        spare = 0.0
        holding = problem.holding_cost[i].tolist()
        price = problem.unit_cost[i].tolist()
        for t, needed in enumerate(demand):
            spare -= needed
            if not needed or -spare <= error[t]:
                continue
            lot = Extension(i, float(problem.setup_cost[i, t]), -spare)
            held = 0.0
            for u in range(t + 1, len(demand)):
                held += holding[u - 1]
                lot.span = lot.span + 1
                lot.demand = demand[u]
                lot.added = (held + price[t] - price[u]) * demand[u]
                if not extends(lot):
                    break
                lot.units = lot.units + lot.demand
                lot.carrying = lot.carrying + lot.added
            size = _whole(lot.units, 0.0 if batches is None else batches[i], error[t])
            size = _whole(max(size, problem.min_lot[i, t]), problem.lot_multiple[i, t], error[t])
            made[i, t] = size
            spare += float(size)
    return made


def scanned(problem: DynamicProblem, extends: Criterion, batches: Floats | None = None) -> Outcome:
    return Outcome(LotPlan.from_quantities(problem, scan(problem, extends, batches)))


def _whole(quantity: float, batch: float, error: float) -> float:
    """Rounded up to whole batches, unless only an `error` of arithmetic is over."""
    return batch * math.ceil((quantity * (1 - ROUNDING / 2) - error) / batch) if batch else quantity
