"""What there is to say about a plan of lots."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from lotwise.core.dynamic.netting import net_demand
from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.dynamic.replay import closing_stock
from lotwise.core.values import figure
from lotwise.heuristics.dynamic.rules.scan import scan
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import Listing, counted, value_range


def heading(problem: DynamicProblem) -> str:
    items, periods = counted(problem.shape[0], "item"), counted(problem.shape[1], "period")
    return f"{problem.name or 'Dynamic problem'}: {items}, {periods}"


def baseline(problem: DynamicProblem) -> tuple[str, LotPlan]:
    rounds_up = problem.uses("min_lot") or problem.uses("lot_multiple")
    made = scan(problem, lambda lot: False) if rounds_up else net_demand(problem)
    return "making each period's need in that period", LotPlan.from_quantities(problem, made)


def listings(problem: DynamicProblem, plan: LotPlan, details: Details, most: int) -> list[Listing]:
    made = plan.quantities(problem)
    stock, many = closing_stock(problem, made), len(problem.items) > 1

    def lots() -> Iterator[Sequence[str]]:
        for i, t in np.argwhere(made):
            amounts = (problem.demand[i, t], made[i, t], round(stock[i, t], 9))
            yield (*[problem.items[i]] * many, problem.periods[t], *map(figure, amounts))

    header = (*["Item"] * many, "Period", "Demand", "Make", "Closing stock")
    tables = [Listing("Lots", header, list(islice(lots(), most)), int((made > 0).sum()), 1 + many)]
    if many or problem.uses("initial_inventory"):
        rows = [
            (item, str(np.count_nonzero(row)), value_range(row[row > 0].tolist()), figure(opening))
            for item, row, opening in zip(problem.items[:most], made, problem.initial_inventory)
        ]
        header = ("Item", "Lots", "Lot size", "Opening stock")
        tables.insert(0, Listing("Items", header, rows, len(problem.items)))
    return tables
