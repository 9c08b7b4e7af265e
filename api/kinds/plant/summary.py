"""What there is to say about a plant's plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.errors import shortened
from lotwise.core.plant.lots import Lots, hours, lots_of, made, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import closing_stock
from lotwise.core.values import Floats, figure
from lotwise.files.formats import with_nulls
from lotwise.files.writing.sheets import Sheet
from lotwise.kinds.dynamic import grid
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import SCREENFUL, Listing, counted

RUN_HEADER = ("Period", "Item", "Setup time", "Production time", "Quantity")


def heading(problem: PlantProblem) -> str:
    sizes = zip((problem.machines, problem.items, problem.periods), ("machine", "item", "period"))
    return (
        f"{problem.name or 'Plant'}: {', '.join(counted(len(each), noun) for each, noun in sizes)}"
    )


def facts(problem: PlantProblem, plan: LotPlan, details: Details) -> dict[str, str]:
    lots = lots_of(problem, plan)
    setups = setups_of(problem, lots)
    count = counted(int(setups.paid.sum()), "changeover" if problem.carry_over else "setup")
    found = {"Setups": f"{count}, {_machine_time(problem, setups.time.sum())}"}
    overtime = details.get("overtime")
    if overtime:
        found["Overtime"] = _machine_time(problem, sum(each["time"] for each in overtime))
    waiting = details.get("final_backlog")
    if waiting:
        listed = [f"{figure(quantity)} of {item}" for item, quantity in waiting.items()]
        found["Waiting at the end"] = ", ".join(shortened(listed, 12))
    return found


def _machine_time(problem: PlantProblem, time: float) -> str:
    unit = problem.base.capacity_unit or "time unit"
    return f"{figure(time)} {unit}" if time == 1 else f"{figure(time)} {unit}s"


def _load(problem: PlantProblem, lots: Lots) -> Iterator[tuple[str, str, Floats]]:
    making, setting_up = hours(problem, lots)
    for m, machine in enumerate(problem.machines):
        used = making[m] + setting_up[m]
        yield from ((machine, "Setup time", setting_up[m]), (machine, "Time used", used))
        yield machine, "Capacity", problem.capacity[m]
        if problem.max_overtime[m].any():
            yield machine, "Overtime", np.maximum(used - problem.capacity[m], 0)
    if np.isfinite(problem.warehouse_capacity).any():
        yield (
            "Warehouse",
            "Space used",
            problem.unit_space @ np.maximum(closing_stock(problem, lots)[0], 0),
        )
        yield "Warehouse", "Capacity", problem.warehouse_capacity


def _run_lists(problem: PlantProblem, lots: Lots) -> Iterator[tuple[str, list[tuple[Any, ...]]]]:
    columns = (
        setups_of(problem, lots).time,
        problem.unit_time[lots.routes] * lots.quantity,
        lots.quantity,
    )
    for m, machine in enumerate(problem.machines):
        own = [each[lots.machine == m].tolist() for each in (lots.period, lots.item, *columns)]
        yield machine, [(problem.periods[t], problem.items[i], *rest) for t, i, *rest in zip(*own)]


def listings(problem: PlantProblem, plan: LotPlan, details: Details, most: int) -> list[Listing]:
    lots = lots_of(problem, plan)
    periods = grid.periods_shown(most)
    unit = problem.base.capacity_unit
    load = [
        [machine, name, *grid.cells(values[:periods], "0")]
        for machine, name, values in _load(problem, lots)
    ]
    found = [
        grid.plan_listing(problem.base, made(problem, lots), most),
        Listing(
            "Load",
            ["Machine", f"Load in {unit}s" if unit else "Load", *problem.periods[:periods]],
            load[:most],
            len(load),
            2,
        ),
    ]
    # A page that is pinned up must be whole. On a screen, the machines share the rows.
    each = most if most > SCREENFUL else max(most // len(problem.machines), 5)
    pages = (_page(problem, lots, m, each) for m in range(len(problem.machines)))
    return [*found, *pages]


def _page(problem: PlantProblem, lots: Lots, m: int, most: int) -> Listing:
    """One machine's lots. A run that goes on from an earlier period says so in each."""
    setups = setups_of(problem, lots)
    making = problem.unit_time[lots.routes] * lots.quantity
    run_totals = np.bincount(setups.run, lots.quantity)[setups.run]
    run_lots = np.bincount(setups.run)[setups.run]
    own = np.flatnonzero(lots.machine == m)
    has_long_runs = (run_lots[own] > 1).any()
    rows = []
    for n in own[:most].tolist():
        row = [
            problem.periods[lots.period[n]],
            problem.items[lots.item[n]],
            _hours(setups.time[n]) if setups.paid[n] else "goes on",
            _hours(making[n]),
            figure(lots.quantity[n]) if lots.quantity[n] else "setup only",
        ]
        if has_long_runs:
            row.append(figure(run_totals[n]) if run_lots[n] > 1 else "")
        rows.append(row)
    machine = problem.machines[m]
    header = [f"{machine}: period", "Item", "Setup", "Making", "Quantity"]
    if has_long_runs:
        header.append("Whole run")
    return Listing(f"Lots on {machine}", header, rows, len(own), 2, own_page=True)


def _hours(time: float) -> str:
    return figure(round(time, 9)) if time else ""


def sheets(problem: PlantProblem, plan: LotPlan, details: Details) -> dict[str, Sheet]:
    lots = lots_of(problem, plan)
    load = [[machine, name, *with_nulls(v)] for machine, name, v in _load(problem, lots)]
    runs = [(machine, *row) for machine, rows in _run_lists(problem, lots) for row in rows]
    return {
        "Plan": grid.plan_sheet(problem.base, made(problem, lots)),
        "Load": Sheet([["machine", "measure", *problem.periods], *load], labels=2),
        "Run lists": Sheet([("Machine", *RUN_HEADER), *runs], labels=1),
    }
