"""What there is to say about a plant's plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.errors import shortened
from lotwise.core.plant.lots import Lots, hours, lots_of, made, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import closing_stock
from lotwise.core.plant.runs import run_rows
from lotwise.core.values import Floats, figure
from lotwise.files.formats import with_nulls
from lotwise.files.writing.sheets import Sheet
from lotwise.kinds.dynamic import grid, why
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import SCREENFUL, Listing, counted
from lotwise.kinds.plant import run_pages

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
    rows = run_rows(problem, lots)
    pages = (run_pages.page(problem, rows, machine, each) for machine in problem.machines)
    return [*why.listings(problem, plan, details, most), *found, *pages]


def dated_runs(problem: PlantProblem, plan: LotPlan) -> Details:
    if problem.calendar is None:
        return {}
    return {"runs": list(map(run_pages.as_data, run_rows(problem, lots_of(problem, plan))))}


def sheets(problem: PlantProblem, plan: LotPlan, details: Details) -> dict[str, Sheet]:
    lots = lots_of(problem, plan)
    load = [[machine, name, *with_nulls(v)] for machine, name, v in _load(problem, lots)]
    runs = [(machine, *row) for machine, rows in _run_lists(problem, lots) for row in rows]
    found = {
        "Plan": grid.plan_sheet(problem.base, made(problem, lots)),
        "Load": Sheet([["machine", "measure", *problem.periods], *load], labels=2),
    }
    if problem.calendar is None:  # Otherwise the sheet Schedule is the run list.
        found["Run lists"] = Sheet([("Machine", *RUN_HEADER), *runs], labels=1)
    return found | why.sheets(problem, plan, details)
