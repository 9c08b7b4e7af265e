"""A plant as the plain arrays that its compiled searches work on, and the cost of its stock.

A broken limit is a `fault`, measured in hours of a machine. The searches pay a price for faults,
which rises while there are any and falls while there are none.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.dynamic.problem import stock_ceiling, untouched_stock
from lotwise.core.plant.problem import BY_ROUTE, PlantProblem, changeover, first_items, least_stock
from lotwise.core.values import Floats, Ints
from lotwise.models.compiled import below, chance, kernel


def record(floats: str, whole: str = "") -> Any:
    return np.dtype(
        [(name, float) for name in floats.split()] + [(name, int) for name in whole.split()]
    )


ROUTE = record(" ".join(BY_ROUTE))
CELL = record("holding late floor ceiling untouched stock change dust")
# `fine` turns a unit into hours. `low` and `high` are the periods that a move has touched.
ITEM = record("space fine", "lead makers low high")
# A period's `fine` weighs its hours beyond the overtime.
PERIOD = record("capacity overtime overtime_cost used fine dust")
MACHINE = record("", "first items count")
STORE = record("capacity level change")
PRICES = record("heat weight cost fault")
NO_FAULT = 1e-7  # Hours.
# In typical runs: what arithmetic may leave, and the least that any real fault counts for. Without
# that step, a large plant would always have a few faults too small to be worth mending.
DUST, LEAST_FAULT = 1e-11, 1e-3
PRICE_STEP = 1.07  # By which the price of faults rises or falls in each round.


class Plant(NamedTuple):
    """`makes` lists each machine's items, and `makers` each item's machines.

    The last row of a machine's `changeovers` is for having no item. `run_cost` and `run_hours` are
    those of a typical run.
    """

    routes: Any
    changeovers: Floats
    makes: Ints
    makers: Ints
    cells: Any
    items: Any
    periods: Any
    machines: Any
    store: Any
    stored: bool
    store_fine: float
    run_cost: float
    run_hours: float

    def copy(self) -> "Plant":
        """For one search, which writes into it."""
        own = ("cells", "items", "periods", "machines", "store")
        return self._replace(**{name: getattr(self, name).copy() for name in own})


def arrays_of(problem: PlantProblem) -> Plant:
    base, (count, size, span) = problem.base, problem.unit_time.shape
    routes, cells = np.zeros((count, size, span), ROUTE), np.zeros((size, span), CELL)
    for name in BY_ROUTE:
        routes[name] = getattr(problem, name)
    step = np.where(problem.lot_multiple > 0, problem.lot_multiple, np.nan)
    routes["min_lot"] = np.fmax(
        problem.min_lot * np.isnan(step), np.ceil(problem.min_lot / step - 1e-9) * step
    )
    cells["holding"], cells["late"] = (
        base.holding_cost,
        np.nan_to_num(base.backorder_cost, posinf=0),
    )
    cells["floor"], cells["ceiling"] = least_stock(problem), stock_ceiling(base)
    cells["untouched"] = untouched_stock(base)
    items, periods, machines = (
        np.zeros(size, ITEM),
        np.zeros((count, span), PERIOD),
        np.zeros(count, MACHINE),
    )
    demand = np.where(base.demand.any(axis=1), base.demand.mean(axis=1), 1)
    pace = (problem.unit_time.mean(axis=2) * problem.routes).sum(axis=0) / np.maximum(
        problem.routes.sum(axis=0), 1
    )
    run_hours = float((pace * demand).mean()) or 1.0
    items["space"], items["fine"] = problem.unit_space, np.maximum(pace, 0.05 * run_hours / demand)
    items["lead"], items["makers"] = np.minimum(base.lead_time, span), problem.routes.sum(axis=0)
    items["low"] = -1
    cells["dust"], periods["dust"] = DUST * run_hours / items["fine"][:, None], DUST * run_hours
    periods["capacity"], periods["overtime"] = (
        np.minimum(problem.capacity, 1e30),
        problem.max_overtime,
    )
    periods["overtime_cost"], periods["fine"] = problem.overtime_cost, 1.0
    machines["first"], machines["items"] = first_items(problem), problem.routes.sum(axis=1)
    store = np.zeros(span, STORE)
    store["capacity"] = problem.warehouse_capacity
    rows = np.append(np.arange(size), -1) if problem.changeover_cost is not None else np.full(1, -1)
    table = np.stack(
        changeover(problem, np.arange(count)[:, None, None], rows[:, None], np.arange(size)),
        axis=-1,
    )
    pairs = problem.routes[:, None, :] & np.isfinite(table[..., 1]) & (table[..., 1] > 0)
    setups = (problem.setup_cost.mean(axis=2)[problem.routes], table[..., 1][pairs])
    run_cost = sum(float(each.mean()) for each in setups if each.size)
    run_cost = max(run_cost, 0.1 * float((base.holding_cost.mean(axis=1) * demand).mean()))
    hourly = (
        run_hours * float(np.median(problem.overtime_cost)),
        float(cells["late"].mean(axis=1) @ demand) / size,
    )
    makes, makers = (
        np.argsort(~each, axis=1, kind="stable") for each in (problem.routes, problem.routes.T)
    )
    return Plant(
        routes,
        table,
        makes,
        np.ascontiguousarray(makers),
        cells,
        items,
        periods,
        machines,
        store,
        bool(np.isfinite(problem.warehouse_capacity).any()),
        float(items["fine"].sum() / (problem.unit_space.sum() or 1)),
        run_cost or 0.03 * max(hourly) or 1.0,
        run_hours,
    )


@kernel
def _counted(fault: float, dust: float) -> float:
    return fault + (fault > dust) * dust * (LEAST_FAULT / DUST)


@kernel
def stock_price(cell: Any, stock: float) -> tuple[float, float]:
    """The cost, and the units outside the limits."""
    cost = cell.holding * stock if stock > 0 else -cell.late * stock
    return cost, _counted(max(cell.floor - stock, stock - cell.ceiling, 0.0), cell.dust)


@kernel
def hours_price(period: Any, used: float) -> tuple[float, float]:
    """The cost of the overtime, and the hours beyond it."""
    over = max(used - period.capacity, 0.0)
    return period.overtime_cost * over, period.fine * _counted(
        max(over - period.overtime, 0.0), period.dust
    )


@kernel
def restock(plant: Plant) -> tuple[float, float]:
    """Work the stock out afresh from all the lots, which are in `change`. Gives cost and fault."""
    cost, fault, store = 0.0, 0.0, plant.store
    for t in range(len(store)):
        store[t].level = 0.0
    for i in range(len(plant.items)):
        item, made = plant.items[i], 0.0
        item.low = -1
        for t in range(len(store)):
            cell = plant.cells[i, t]
            made, cell.change = made + cell.change, 0.0
            cell.stock = cell.untouched + made
            money, units = stock_price(cell, cell.stock)
            cost, fault = cost + money, fault + units * item.fine
            store[t].level += item.space * max(cell.stock, 0.0)
    for t in range(len(store)):
        fault += overfill(plant, store[t], 0.0)
    return cost, fault


@kernel
def overfill(plant: Plant, store: Any, change: float) -> float:
    """The warehouse's fault in one period, after a change in its level."""
    hours = plant.store_fine * max(store.level + change - store.capacity, 0.0)
    return _counted(hours, DUST * plant.run_hours)


@kernel
def spare_stock(plant: Plant, i: int, first: int, end: int) -> float:
    """The least stock above the floor, where lots of these periods arrive. A backlog is below 0."""
    least, lead = np.inf, plant.items[i].lead
    for t in range(first + lead, min(end + lead, len(plant.store))):
        least = min(least, plant.cells[i, t].stock - max(plant.cells[i, t].floor, 0.0))
    return least if least < np.inf else 0.0


@kernel
def in_multiples(route: Any, quantity: float) -> float:
    """Up or down at random."""
    if not route.lot_multiple:
        return quantity
    return float(
        np.floor(quantity / route.lot_multiple + (1e-9 if chance() < 0.5 else 1 - 1e-9))
        * route.lot_multiple
    )


@kernel
def some_maker(plant: Plant, i: int, usual: int) -> int:
    return usual if chance() < 0.6 else int(plant.makers[i, below(plant.items[i].makers)])


@kernel
def cool(prices: Any, hot: float, cold: float, done: float, lightest: float) -> None:
    """Set the temperature and the price of faults for the next round."""
    prices.heat = hot * (cold / hot) ** min(done, 1.0)
    if prices.fault > NO_FAULT:
        prices.weight = min(prices.weight * (PRICE_STEP if done < 0.95 else 1.5), 1e7 * lightest)
    elif done < 0.95:
        prices.weight = max(prices.weight / PRICE_STEP, lightest)
