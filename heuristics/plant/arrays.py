"""A plant as the plain arrays that its compiled searches work on.

The searches may break limits on their way. Each such *violation* is measured in hours of a machine,
so that one price serves for all of them.
"""

from typing import NamedTuple

import numpy as np

from lotwise.core.dynamic.problem import limits_stock, safety_prices, stock_ceiling, untouched_stock
from lotwise.core.plant.problem import BY_ROUTE, PlantProblem, changeover, first_items, least_stock
from lotwise.core.tolerances import LARGEST
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.models.plant.limits import least_lots
from lotwise.models.records import Record, Records

NONE = -1  # In place of an item or a period.


class Route(Record):
    """One item on one machine in one period. `min_lot` is in whole multiples."""

    unit_time: float
    unit_cost: float
    setup_time: float
    setup_cost: float
    min_lot: float
    lot_multiple: float


class Cell(Record):
    """One item's stock at the end of one period."""

    holding_cost: float
    backorder_cost: float
    safety_stock: float
    safety_price: float  # Of each unit below that, if it may be used.
    floor: float
    ceiling: float
    untouched: float  # The stock if nothing were made.
    stock: float
    change: float  # In what arrives, by a move that is being priced.
    noise: float  # Units by which arithmetic alone may miss a limit.


class Item(Record):
    space: float
    unit_hours: float  # What one unit outside its limits counts for.
    lead_time: int
    machine_count: int
    first_changed: int  # The periods that the present move has touched, or NONE.
    last_changed: int


class Period(Record):
    """One machine's time in one period."""

    capacity: float
    max_overtime: float
    overtime_cost: float
    used: float
    weight: float  # Of each hour beyond the overtime.
    noise: float


class Machine(Record):
    initial_item: int
    item_count: int
    block_count: int


class Warehouse(Record):
    """The space that all the stock takes at the end of one period."""

    capacity: float
    level: float
    change: float


class Score(Record):
    """Where a walk stands."""

    temperature: float
    penalty: float  # The price of an hour of violation.
    cost: float
    violation: float


class Plant(NamedTuple):
    """Throughout, m is a machine, i an item and t a period."""

    routes: Records[Route]  # By m, i and t.
    # The time and the cost by m, the item before, and i. The last row is for having no item before.
    changeovers: Floats
    items_of: Ints  # Each machine's items, the first `item_count` of a row.
    machines_of: Ints  # Each item's machines, likewise.
    cells: Records[Cell]  # By i and t.
    items: Records[Item]
    periods: Records[Period]  # By m and t.
    machines: Records[Machine]
    warehouse: Records[Warehouse]  # By t.
    horizon: int  # The number of periods.
    has_warehouse: bool
    limits_stock: bool  # By the warehouse or by a ceiling.
    has_whole_units: bool
    space_hours: float  # What a unit of space beyond the warehouse counts for.
    run_cost: float  # Of a typical run's setup.
    run_hours: float  # Of a typical run.

    def copy(self) -> "Plant":
        """For one search, which writes into it."""
        own = ("cells", "items", "periods", "machines", "warehouse")
        return self._replace(**{name: getattr(self, name).copy() for name in own})


def arrays_of(problem: PlantProblem) -> Plant:
    base = problem.base
    demand = np.where(base.demand.any(axis=1), base.demand.mean(axis=1), 1)
    paces = problem.unit_time.mean(axis=2) * problem.routes
    pace = paces.sum(axis=0) / np.maximum(problem.routes.sum(axis=0), 1)
    run_hours = float((pace * demand).mean()) or 1.0
    unit_hours = np.maximum(pace, tuned.LEAST_UNIT_HOURS * run_hours / demand)
    cells = _cells(problem, tuned.NOISE * run_hours / unit_hours)
    changeovers = _changeovers(problem)
    warehouse = Warehouse.zeros(len(problem.periods))
    warehouse["capacity"] = problem.warehouse_capacity
    has_warehouse = bool(np.isfinite(problem.warehouse_capacity).any())
    return Plant(
        routes=_routes(problem),
        changeovers=changeovers,
        items_of=np.argsort(~problem.routes, axis=1, kind="stable"),
        machines_of=np.ascontiguousarray(np.argsort(~problem.routes.T, axis=1, kind="stable")),
        cells=cells,
        items=_items(problem, unit_hours),
        periods=_periods(problem, tuned.NOISE * run_hours),
        machines=_machines(problem),
        warehouse=warehouse,
        horizon=len(problem.periods),
        has_warehouse=has_warehouse,
        limits_stock=has_warehouse or limits_stock(base),
        has_whole_units=problem.whole_units,
        space_hours=float(unit_hours.sum() / (problem.unit_space.sum() or 1)),
        run_cost=_run_cost(problem, changeovers[..., 1], cells, demand, run_hours),
        run_hours=run_hours,
    )


def _routes(problem: PlantProblem) -> Records[Route]:
    routes = Route.zeros(problem.unit_time.shape)
    for name in BY_ROUTE:
        routes[name] = getattr(problem, name)
    routes["min_lot"] = least_lots(problem)
    return routes


def _cells(problem: PlantProblem, noise: Floats) -> Records[Cell]:
    base = problem.base
    cells = Cell.zeros(base.shape)
    cells["holding_cost"] = base.holding_cost
    cells["backorder_cost"] = np.nan_to_num(base.backorder_cost, posinf=0)
    cells["safety_stock"] = base.safety_stock
    cells["safety_price"] = safety_prices(base)
    cells["floor"] = least_stock(problem)
    cells["ceiling"] = stock_ceiling(base)
    cells["untouched"] = untouched_stock(base)
    cells["noise"] = noise[:, None]
    return cells


def _items(problem: PlantProblem, unit_hours: Floats) -> Records[Item]:
    items = Item.zeros(len(problem.items))
    items["space"] = problem.unit_space
    items["unit_hours"] = unit_hours
    items["lead_time"] = np.minimum(problem.base.lead_time, len(problem.periods))
    items["machine_count"] = problem.routes.sum(axis=0)
    items["first_changed"] = NONE
    return items


def _periods(problem: PlantProblem, noise: float) -> Records[Period]:
    periods = Period.zeros(problem.capacity.shape)
    periods["capacity"] = np.minimum(problem.capacity, LARGEST)
    periods["max_overtime"] = problem.max_overtime
    periods["overtime_cost"] = problem.overtime_cost
    periods["weight"] = 1.0
    periods["noise"] = noise
    return periods


def _machines(problem: PlantProblem) -> Records[Machine]:
    machines = Machine.zeros(len(problem.machines))
    machines["initial_item"] = first_items(problem)
    machines["item_count"] = problem.routes.sum(axis=1)
    return machines


def _changeovers(problem: PlantProblem) -> Floats:
    """Without a table of changeovers, the one row of zeros serves for every item before."""
    machines = np.arange(len(problem.machines))
    after = np.arange(len(problem.items))
    before = np.array([NONE]) if problem.changeover_cost is None else np.append(after, NONE)
    return np.stack(changeover(problem, machines[:, None, None], before[:, None], after), axis=-1)


def _run_cost(
    problem: PlantProblem, changes: Floats, cells: Records[Cell], demand: Floats, run_hours: float
) -> float:
    """The scale of money, which must not be 0. `demand` is each item's mean."""
    own_setups = problem.setup_cost.mean(axis=2)[problem.routes]
    paid = problem.routes[:, None, :] & np.isfinite(changes) & (changes > 0)
    setups = sum(float(costs.mean()) for costs in (own_setups, changes[paid]) if costs.size)
    holding = float((problem.base.holding_cost.mean(axis=1) * demand).mean())
    overtime = run_hours * float(np.median(problem.overtime_cost))
    backlog = float(cells["backorder_cost"].mean(axis=1) @ demand) / len(demand)
    usual = max(setups, tuned.LEAST_RUN_COST * holding)
    return usual or tuned.FALLBACK_RUN_COST * max(overtime, backlog) or 1.0
