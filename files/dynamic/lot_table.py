"""A plan as a table of lots, in and out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import ONLY_ITEM, DynamicProblem
from lotwise.core.errors import InputError, raise_faults
from lotwise.files.reading.cells import Numbers
from lotwise.files.reading.labels import adopt_item_column, label_index, label_positions
from lotwise.files.reading.settings import Settings
from lotwise.files.reading.table import Table


def lot_rows(plan: LotPlan) -> Iterator[Sequence[Any]]:
    yield "item", "period", "quantity"
    yield from plan.rows()


def adopt(plan: object, problem: DynamicProblem) -> LotPlan:
    """Lots that name no item are for the problem's only one."""
    if not isinstance(plan, LotPlan):
        raise InputError("The problem is dynamic, so its schedule must be lots by period.")
    if len(problem.items) > 1 or ONLY_ITEM in problem.items:
        return plan
    names = {ONLY_ITEM: problem.items[0]}
    return LotPlan(replace(lot, item=names.get(lot.item, lot.item)) for lot in plan.lots)


def read_lots(table: Table, problem: DynamicProblem, settings: Settings) -> LotPlan:
    made, index = np.zeros(problem.shape), label_index(problem.periods)
    if "quantity" not in table.named:
        table.periods += [column for column in table.others if column.header in index]
        table.others = [column for column in table.others if column.header not in index]
    if table.periods:
        adopt_item_column(table)
    else:
        table.require(["quantity"], settable=False)
    table.warn_of_unused({"item", "period", "quantity"})
    columns = table.periods or [table.named["quantity"]]
    numbers = Numbers(table, columns, settings.decimal)
    items = label_positions(table, "item", problem.items, numbers)
    for column in columns:
        if table.periods and column.header not in index:
            raise InputError(f"{table.name}: the problem has no period {column.header!r}.")
        periods = (
            index[column.header]
            if table.periods
            else label_positions(table, "period", problem.periods, numbers)
        )
        np.add.at(
            made.ravel(),
            items * made.shape[1] + periods,
            np.nan_to_num(numbers.read(column, "quantity")),
        )
    raise_faults(numbers.faults)
    return LotPlan.from_quantities(problem, made)
