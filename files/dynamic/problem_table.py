"""A dynamic problem from its tables: long (a row for each period or order) or wide."""

import math
from typing import Any

import numpy as np

from lotwise.core.dynamic.problem import BY_ITEM, BY_PERIOD, OPTIONAL, DynamicProblem
from lotwise.core.errors import InputError
from lotwise.core.values import Ints
from lotwise.files.dynamic import blanks, time_units
from lotwise.files.dynamic.order_lines import add_up
from lotwise.files.reading import roles, units
from lotwise.files.reading.items import item_positions
from lotwise.files.reading.joining import Declared, Joined
from lotwise.files.reading.quantities import Quantities
from lotwise.files.reading.records import take_opening_column
from lotwise.files.reading.settings import CALENDAR, Settings
from lotwise.files.reading.summaries import note_use
from lotwise.files.reading.table import Table, require
from lotwise.files.reading.timeline import Labelled, Timeline, timeline

UNLIMITED = [name for name, off in OPTIONAL.items() if off == math.inf]


def dynamic_evidence(tables: list[Table]) -> str:
    """Why the tables look like a dynamic problem, if they do."""
    for table in tables:
        if "demand" in table.named and ("period" in table.named or len(table.periods) > 1):
            return "the demand is given by period"
    return ""


def dynamic_problem(tables: list[Table], settings: Settings, name: str) -> DynamicProblem:
    _prepare(tables)
    needed = ["setup_cost", *roles.holding_columns(tables)]
    require(tables, ["demand", *needed])
    named = {name for table in tables for name in table.named}
    by_rate = {"production_rate", "capacity"} <= named and "unit_time" not in named
    optional = [column for column in OPTIONAL if column in named and column not in needed]
    varying = [c for c in ("demand", *needed, *optional) if c not in BY_ITEM + BY_PERIOD]
    declared: Declared = {
        ("item", "period"): varying + ["production_rate", "unit_time"] * by_rate,
        ("item",): BY_ITEM,
        ("period",): BY_PERIOD,
        (): CALENDAR,
    }

    items, positions = item_positions(tables)
    rows = {table: at for table, at in zip(tables, positions) if at is not None}
    tables = [table for table in tables if len(table.lines)]
    periods, line = _periods(tables, rows, settings)
    joined = Joined({"item": items, "period": line.labels}, declared, settings)
    for table in tables:
        keys = {"item": rows.get(table), "period": periods.get(table)}
        joined.add(table, {key: at for key, at in keys.items() if at is not None}, UNLIMITED)
    units.refuse_scaled(joined.facts)
    quantities = Quantities(joined, rows)
    quantities.convert()
    add_up(joined, line)
    joined.check()
    implied = time_units.convert(joined, line, quantities)

    values: dict[str, Any] = implied | {
        column: blanks.filled(joined, column, column in needed, line)
        for column in ["demand", *needed, *optional, *["unit_time"] * by_rate]
    }
    joined.check()
    used = {"item", "period", "uom", *values, *CALENDAR, *quantities.used}
    note_use(tables, joined, used | ({"production_rate"} if by_rate else set()))
    if "carrying_rate" in values:
        values["holding_cost"] = values.pop("carrying_rate") * values["unit_cost"]
    return DynamicProblem(items=items, periods=line.labels, name=name, **values)


def _prepare(tables: list[Table]) -> None:
    by_period = any("demand" in table.named and roles.has_periods(table) for table in tables)
    for table in tables:
        take_opening_column(table)
        stock = table.named.get("initial_inventory")
        if "demand" in table.named and by_period and not roles.has_periods(table):
            table.release("demand")  # Such as a yearly total in the list of items.
        if "demand" in table.named:
            # Beside each period's demand, a bare "Stock" is a result and no opening stock.
            if stock and stock.meaning and stock.meaning.rank > 2:
                table.release("initial_inventory")
            roles.adopt_separating_column(table)
        elif (
            stock
            and "period" in table.named
            and {"item", "period", "uom", "initial_inventory"} >= set(table.named)
        ):
            table.release("period")  # The day of the count.
        if not roles.has_periods(table) and "demand" not in table.named and len(table.lines) > 1:
            roles.adopt_item_column(table)
    if tables[0].periods and not any("demand" in table.named for table in tables):
        raise InputError(f"{tables[0].name} has periods across, but no row of demand.")


def _periods(
    tables: list[Table], rows: dict[Table, Ints], settings: Settings
) -> tuple[dict[Table, Ints], Timeline]:
    """Each table's periods. A demand without any is numbered by its rows."""
    dated = [table for table in tables if roles.has_periods(table) or "demand" in table.named]
    dated.sort(key=lambda table: "demand" not in table.named)
    parts = [Labelled(table, rows.get(table, np.zeros(len(table.lines), int))) for table in dated]
    line = timeline(parts, settings)
    return dict(zip(dated, line.positions)), line
