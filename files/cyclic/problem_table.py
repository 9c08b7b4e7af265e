"""A cyclic problem from a table with one row for each item."""

import re

import numpy as np

from lotwise.core.cyclic.problem import COLUMNS, GROUP_COLUMNS, CyclicProblem
from lotwise.core.errors import LotwiseError, raise_faults
from lotwise.files.reading import units
from lotwise.files.reading.cells import Numbers
from lotwise.files.reading.labels import adopt_item_column, holding_columns
from lotwise.files.reading.settings import Settings, warn
from lotwise.files.reading.table import Table

_TIMED = (
    "demand",
    "production_rate",
    "setup_time",
    "group_setup_time",
    "holding_cost",
    "carrying_rate",
)


def is_cyclic(table: Table) -> bool:
    named = table.named
    if table.periods or "period" in named:
        return "production_rate" in named and "period" not in named and len(table.periods) < 2
    rate = "demand" in named and "rate" in named["demand"].header.lower()
    once_each = "item" in named and len(set(named["item"].cells)) == len(table.lines)
    return rate or once_each or "production_rate" in named


def cyclic_problem(table: Table, settings: Settings, name: str) -> CyclicProblem:
    adopt_item_column(table)
    holding = holding_columns(table)
    needed = ["demand", *COLUMNS[1:-1], *holding]
    table.require(["item", *needed])
    grouped = [column for column in GROUP_COLUMNS if column in table.named]
    used = {"item", "group", *needed, *grouped}
    table.warn_of_unused(used)
    units.refuse_scaled(table, used)
    stated = units.stated_units(table, tuple(column for column in _TIMED if column in used))
    time_unit = units.shared_unit(table, stated, "demand", settings)
    factors = units.factors(table, stated, time_unit, settings)

    numbers = Numbers(table, [table.named[c] for c in needed + grouped], settings.decimal)
    values = {column: numbers.read_all(table.named[column], column) for column in needed}
    items, groups = _labels(table, "item", numbers, unique=True), None
    if grouped:
        table.require(["group"])
    if "group" in table.named and (grouped or "" not in table.named["group"].cells):
        groups = _labels(table, "group", numbers, unique=False)
    for column in grouped:
        # A group's setup may be given on one of its rows only.
        given = numbers.read(table.named[column], column)
        if np.isnan(given).all():
            warn(
                f"{table.name}: column {table.named[column].header!r} is blank, so it is read as 0."
            )
        known = {g: value for g, value in zip(groups or (), given) if not np.isnan(value)}
        values[column] = np.where(np.isnan(given), [known.get(g, 0) for g in groups or ()], given)
    raise_faults(numbers.faults)
    values = {column: values[column] * factors.get(column, 1) for column in values}
    if "carrying_rate" in values:
        values["holding_cost"] = values.pop("carrying_rate") * values.pop("unit_cost")
    values["demand_rate"] = values.pop("demand")
    try:
        return CyclicProblem(items, groups=groups, name=name, time_unit=time_unit, **values)
    except LotwiseError as error:
        lines = {f"item {item!r}": table.line(record) for record, item in enumerate(items)}
        located = re.sub(
            r"""item (['"]).*?\1(?=, )""",
            lambda match: f"{lines.get(match[0], '')}, {match[0]}",
            str(error),
        )
        raise type(error)(f"{table.name}: {located}") from None


def _labels(table: Table, name: str, numbers: Numbers, unique: bool) -> list[str]:
    column, first = table.named[name], dict[str, int]()
    for record, label in enumerate(column.labels()):
        if not label:
            numbers.fault(column, record, "the cell is blank")
        elif first.setdefault(label, record) != record and unique:
            numbers.fault(
                column, record, f"duplicate item {label!r}, also in {table.line(first[label])}"
            )
    return column.labels()
