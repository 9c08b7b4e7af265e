"""A cyclic schedule as a table of runs, in and out."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, Run, as_typed
from lotwise.core.errors import InputError, raise_faults
from lotwise.core.values import Floats, figure
from lotwise.files.reading import units
from lotwise.files.reading.cells import Numbers
from lotwise.files.reading.labels import adopt_item_column, label_positions
from lotwise.files.reading.settings import Settings, warn
from lotwise.files.reading.table import Column, Table

_TIMES = ("start", "duration", "end", "cycle_length")


def run_rows(schedule: CyclicSchedule) -> Iterator[Sequence[Any]]:
    yield "item", "start", "duration", "quantity", "cycle_length"
    for run in schedule.runs:
        yield run.item, run.start, run.duration, run.quantity, schedule.cycle_length


def adopt(schedule: object, problem: CyclicProblem) -> CyclicSchedule:
    if not isinstance(schedule, CyclicSchedule):
        raise InputError("The problem is cyclic, so its schedule must be runs and a cycle length.")
    return schedule


def read_runs(table: Table, problem: CyclicProblem, settings: Settings) -> CyclicSchedule:
    adopt_item_column(table)
    table.require(
        ["start"] if {"duration", "end"} & set(table.named) else ["start", "quantity"],
        settable=False,
    )
    _cycle_from_title(table)
    present = [name for name in (*_TIMES, "quantity") if name in table.named]
    table.warn_of_unused({"item", *present})
    numbers = Numbers(table, [table.named[name] for name in present], settings.decimal)
    items = label_positions(table, "item", problem.items, numbers)
    stated = units.stated_units(table, _TIMES)
    target = problem.time_unit or next(filter(None, stated.values()), "")
    factors = units.factors(table, stated, target, settings)
    values = {}
    for name in present:
        read = numbers.read if name == "cycle_length" else numbers.read_all
        values[name] = read(table.named[name], name) * factors.get(name, 1)
    raise_faults(numbers.faults)
    rates, cycle = problem.production_rate[items], _stated_cycle(table, values)
    unused = {"end": "duration" in values, "cycle_length": cycle is None}
    typed = {name: factors.get(name, 1.0) for name in present if not unused.get(name)}
    if "end" in typed:
        # A run that ends before it starts wraps around the cycle.
        lengths = values["end"] - values["start"]
        values["duration"] = lengths + (lengths < 0) * (cycle or 0)
        for record in np.flatnonzero(values["duration"] < 0).tolist():
            numbers.fault(table.named["end"], record, "it is before the start; give a cycle_length")
        raise_faults(numbers.faults)
    quantities = values["quantity"] if "quantity" in values else rates * values["duration"]
    durations = values.get("duration", quantities / np.where(rates, rates, 1))
    made = np.bincount(items, quantities, len(problem)).astype(float)
    if cycle is None:
        cycle = _cycle_from_lots(table, problem, made)
    labels = [problem.items[i] for i in items]
    runs = map(Run, labels, values["start"], durations, quantities)
    return as_typed(CyclicSchedule(cycle, runs), typed)


def _cycle_from_title(table: Table) -> None:
    """A line above the table such as `Cycle length, 187.4`."""
    for row in table.preamble:
        cells = [cell for cell in row if cell != ""]
        meaning = table.headers.meaning(cells[0]) if len(cells) == 2 else None
        if meaning and meaning.column == "cycle_length":
            column = Column(str(cells[0]), cells[1:] * len(table.lines), 1, meaning)
            table.named.setdefault("cycle_length", column)


def _stated_cycle(table: Table, values: dict[str, Floats]) -> float | None:
    given = values.get("cycle_length", np.empty(0))
    lengths = np.unique(given[~np.isnan(given)])
    if len(lengths) > 1:
        raise InputError(f"{table.name}: cycle_length is both {lengths[0]:g} and {lengths[-1]:g}.")
    return float(lengths[0]) if len(lengths) else None


def _cycle_from_lots(table: Table, problem: CyclicProblem, made: Floats) -> float:
    served = (made > 0) & (problem.demand_rate > 0)
    if not served.any():
        raise InputError(f"{table.name} makes nothing that is in demand.")
    cycle = float(np.median(made[served] / problem.demand_rate[served]))
    warn(
        f"{table.name} states no cycle_length, so {figure(cycle)} is taken from its lots. "
        "Add the column, or use --set cycle_length=T."
    )
    return cycle
