"""What stock and hours cost, and the other compiled steps that the walks share."""

from typing import NamedTuple

import numpy as np

from lotwise.core.tolerances import SLACK
from lotwise.core.values import Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import NONE, Cell, Period, Plant, Route, Score, Warehouse
from lotwise.heuristics.random_draws import below, coin, happens
from lotwise.models.compiled import CLOCK, TICKS, kernel


class Cooling(NamedTuple):
    """A walk's first and last temperature, in money, and its length."""

    hot: float
    cold: float
    moves: int
    rounds: int
    seed: int


@kernel
def _counted(excess: float, noise: float) -> float:
    """Any real excess counts for some minimum, so that it is always worth mending."""
    if excess > noise:
        return excess + noise * (tuned.LEAST_VIOLATION / tuned.NOISE)
    return excess


@kernel
def stock_price(cell: Cell, stock: float) -> tuple[float, float]:
    """The cost, and the units outside the limits."""
    cost = cell.holding_cost * stock if stock > 0 else -cell.backorder_cost * stock
    cost += cell.safety_price * max(cell.safety_stock - stock, 0.0)
    outside = max(cell.floor - stock, stock - cell.ceiling, 0.0)
    return cost, _counted(outside, cell.noise)


@kernel
def hours_price(period: Period, used: float) -> tuple[float, float]:
    """The cost of the overtime, and the hours beyond it."""
    overtime = max(used - period.capacity, 0.0)
    beyond = max(overtime - period.max_overtime, 0.0)
    return period.overtime_cost * overtime, period.weight * _counted(beyond, period.noise)


@kernel
def overfill(plant: Plant, warehouse: Warehouse, change: float) -> float:
    """The warehouse's violation in one period, after a change in its level."""
    hours = plant.space_hours * max(warehouse.level + change - warehouse.capacity, 0.0)
    return _counted(hours, tuned.NOISE * plant.run_hours)


@kernel
def restock(plant: Plant) -> tuple[float, float]:
    """Work the stock out afresh from the lots, which are in `change`. Gives cost and violation."""
    cost = 0.0
    violation = 0.0
    for t in range(plant.horizon):
        plant.warehouse[t].level = 0.0
    for i in range(len(plant.items)):
        item = plant.items[i]
        item.first_changed = NONE
        made = 0.0
        for t in range(plant.horizon):
            cell = plant.cells[i, t]
            made += cell.change
            cell.change = 0.0
            cell.stock = cell.untouched + made
            money, units = stock_price(cell, cell.stock)
            cost += money
            violation += units * item.unit_hours
            plant.warehouse[t].level += item.space * max(cell.stock, 0.0)
    for t in range(plant.horizon):
        violation += overfill(plant, plant.warehouse[t], 0.0)
    return cost, violation


@kernel
def spare_stock(plant: Plant, i: int, first: int, end: int) -> float:
    """The least stock above the floor, where lots of these periods arrive. A backlog is below 0."""
    least = np.inf
    lead_time = plant.items[i].lead_time
    for t in range(first + lead_time, min(end + lead_time, plant.horizon)):
        cell = plant.cells[i, t]
        kept = cell.safety_stock if cell.safety_price and coin() else max(cell.floor, 0.0)
        least = min(least, cell.stock - kept)
    return least if least < np.inf else 0.0


@kernel
def in_multiples(route: Route, quantity: float) -> float:
    """Up or down at random."""
    if not route.lot_multiple:
        return quantity
    rounding = SLACK if coin() else 1 - SLACK
    return float(np.floor(quantity / route.lot_multiple + rounding) * route.lot_multiple)


@kernel
def some_item(plant: Plant, m: int) -> int:
    return int(plant.items_of[m, below(plant.machines[m].item_count)])


@kernel
def some_machine(plant: Plant, i: int, usual: int) -> int:
    if happens(tuned.SAME_MACHINE_SHARE):
        return usual
    return int(plant.machines_of[i, below(plant.items[i].machine_count)])


@kernel
def least_penalty(plant: Plant) -> float:
    return tuned.LEAST_PENALTY * plant.run_cost / plant.run_hours


@kernel
def cool(plant: Plant, score: Score, cooling: Cooling, done: float) -> None:
    """Set the temperature and the penalty for the next round. `done` is a share of the walk."""
    score.temperature = cooling.hot * (cooling.cold / cooling.hot) ** min(done, 1.0)
    is_closing = done >= tuned.CLOSING
    if score.violation > tuned.NO_VIOLATION:
        step = tuned.CLOSING_PENALTY_STEP if is_closing else tuned.PENALTY_STEP
        score.penalty = min(score.penalty * step, tuned.MOST_PENALTY * least_penalty(plant))
    elif not is_closing:
        score.penalty = max(score.penalty / tuned.PENALTY_STEP, least_penalty(plant))


@kernel
def next_round(cooling: Cooling, done: int, stop: Ints) -> int:
    """A walk that falls behind the clock skips rounds, so that it still ends cold."""
    return int(max(done + 1, cooling.rounds * stop[CLOCK] // TICKS))


@kernel
def changeover_of(plant: Plant, m: int, before: int, after: int) -> tuple[float, float]:
    """Its time and its cost."""
    row = before if plant.changeovers.shape[1] > 1 else 0
    return plant.changeovers[m, row, after, 0], plant.changeovers[m, row, after, 1]


@kernel
def can_make(plant: Plant, m: int, i: int) -> bool:
    for n in range(plant.items[i].machine_count):  # noqa: SIM110, as numba has no any()
        if plant.machines_of[i, n] == m:
            return True
    return False
