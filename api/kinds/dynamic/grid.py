"""A plan as planners lay it out: items down, periods across, and the load below."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem, arrivals
from lotwise.core.dynamic.replay import closing_stock, time_used
from lotwise.core.values import Floats, figure
from lotwise.files.edits import PLANNED_ORDERS
from lotwise.files.formats import with_nulls
from lotwise.files.writing.sheets import SHEET_COLUMNS, Sheet
from lotwise.kinds.dynamic import why
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import Listing

MOST_CELLS = 2_000_000  # Of a workbook's grid. More would take minutes to write and to open.
# The same rows, as the planning record of an MRP system has them.
AS_A_RECORD = {
    "Demand": "Gross needs",
    "Receipts": "Receipts",
    "Arrives": "Planned receipts",
    "Closing stock": "Closing stock",
    "Make": PLANNED_ORDERS,
}


def _measures(
    problem: DynamicProblem, made: Floats, items: int, as_record: bool
) -> dict[str, Floats]:
    part = problem.subset(slice(items))
    made = made[:items]
    found = {"Demand": part.demand, "Receipts": part.receipts, "Make": made}
    if problem.uses("lead_time"):
        found["Arrives"] = arrivals(part, made)
    found["Closing stock"] = closing_stock(part, made)
    return (
        {new: found[old] for old, new in AS_A_RECORD.items() if old in found}
        if as_record
        else found
    )


def _load(problem: DynamicProblem, made: Floats) -> Iterator[tuple[str, Floats]]:
    used = time_used(problem, made)
    setups = np.where(made > 0, problem.setup_time, 0).sum(axis=0)
    yield "Lots", np.count_nonzero(made, axis=0) * 1.0
    if any(map(problem.uses, ("capacity", "setup_time", "unit_time"))):
        yield from (("Setup time", setups), ("Production time", used - setups), ("Time used", used))
    else:
        yield "Quantity", used
    if problem.uses("capacity"):
        yield from (("Capacity", problem.capacity), ("Time left", problem.capacity - used))


def periods_shown(most: int) -> int:
    return min(max(most, 26), 106)


def cells(values: Floats, zero: str) -> list[str]:
    rounded = np.round(values, 9).tolist()
    return ["no limit" if x == np.inf else figure(x) if x else zero for x in rounded]


def plan_listing(
    problem: DynamicProblem, made: Floats, most: int, as_record: bool = False
) -> Listing:
    """About `most` rows, over the first periods."""
    items = min(max(most // 4, 1), 100)
    periods = periods_shown(most)
    many = len(problem.items) > 1
    measures = _measures(problem, made, items, as_record)
    if not problem.uses("receipts"):
        del measures["Receipts"]
    rows = [
        [
            *(["" if n else item] if many else []),
            name,
            *cells(table[i, :periods], "0" if "stock" in name else ""),
        ]
        for i, item in enumerate(problem.items[:items])
        for n, (name, table) in enumerate(measures.items())
    ]
    shown = {"items": (items, len(problem.items)), "periods": (periods, len(problem.periods))}
    cut = [f"{some} of {all_:,} {what}" for what, (some, all_) in shown.items() if some < all_]
    note = f"These are the first {' and '.join(cut)}; an xlsx file has more." if cut else ""
    header = [*(["Item", ""] if many else ["Period"]), *problem.periods[:periods]]
    return Listing("MRP records" if as_record else "Plan", header, rows, len(rows), 1 + many, note)


def grid_listings(problem: DynamicProblem, made: Floats, most: int) -> list[Listing]:
    found = [plan_listing(problem, made, most)]
    periods = periods_shown(most)
    if len(problem.items) > 1 or problem.uses("capacity"):
        load = [[name, *cells(values[:periods], "0")] for name, values in _load(problem, made)]
        found.append(Listing("Load", ["Load", *problem.periods[:periods]], load, len(load)))
    return found


def plan_sheet(problem: DynamicProblem, made: Floats, as_record: bool = False) -> Sheet:
    periods = min(problem.shape[1], SHEET_COLUMNS - 2)
    items = max(1, MOST_CELLS // (5 * periods))
    measures = _measures(problem, made, items, as_record)
    grid: list[list[Any]] = [["item", "measure", *problem.periods[:periods]]]
    for i, item in enumerate(problem.items[:items]):
        grid += [[item, name, *table[i, :periods].tolist()] for name, table in measures.items()]
    if items < len(problem.items) or periods < problem.shape[1]:
        grid.append(
            ["# The plan is too large for this sheet. The sheet Schedule has all its lots."]
        )
    return Sheet(grid, labels=2)


def sheets(problem: DynamicProblem, plan: LotPlan, details: Details) -> dict[str, Sheet]:
    made = plan.quantities(problem)
    load = {name: with_nulls(values) for name, values in _load(problem, made)}
    by_period = [["period", *load], *zip(problem.periods, *load.values())]
    return {"Plan": plan_sheet(problem, made), "Load": Sheet(by_period, labels=1)} | why.sheets(
        problem, plan, details
    )
