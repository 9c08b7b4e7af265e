"""Plays a lot plan through its periods, checks every constraint and adds up the cost.

It lets pass only what floating point cannot tell from 0: a few units in the sixteenth digit of the
numbers that went into each sum.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.core.dynamic.derived import demand_ahead
from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import (
    DynamicProblem,
    arrivals,
    limits_stock,
    safety_prices,
    stock_ceiling,
    stock_floor,
)
from lotwise.core.tolerances import ROUNDING
from lotwise.core.values import Floats, figure, tidied
from lotwise.core.verdict import Findings, Verdict

MOST_PER_CHECK = 1000  # Faults of one kind that are spelt out; a catalogue could have millions.
TIME_ERROR = 4 * ROUNDING  # A period's time is a sum of products over all the items.


class Breach(NamedTuple):
    """By how much each cell breaks one limit, if above 0, and a sentence for one that does.

    `lots` counts the lots whose rounding bears on each cell.
    """

    excess: Floats
    lots: Callable[[], Floats | int]
    describe: Callable[[int, int], str]


def closing_stock(problem: DynamicProblem, made: Floats) -> Floats:
    return _stock_and_error(problem, made)[0]


def time_used(problem: DynamicProblem, made: Floats) -> Floats:
    return (problem.unit_time * made + np.where(made > 0, problem.setup_time, 0)).sum(axis=0)


def overloads(problem: DynamicProblem, made: Floats) -> Floats:
    """The time beyond each period's capacity; 0 where the lots fit."""
    used = time_used(problem, made)
    return np.where(used - problem.capacity > TIME_ERROR * used, used - problem.capacity, 0.0)


def broken_items(problem: DynamicProblem, made: Floats) -> NDArray[np.bool_]:
    """By item: whether its lots or its stock break a limit. Capacity is shared, so not counted."""
    breaches = _breaches(problem, made, *_stock_and_error(problem, made))
    return np.asarray(np.any([(breach.excess > 0).any(axis=1) for breach in breaches], axis=0))


def price(problem: DynamicProblem, made: Floats) -> float:
    """The replay's cost of a table of lots; infinite if the plan does not work."""
    made = np.broadcast_to(made, problem.shape)
    stock, error = _stock_and_error(problem, made)
    broken = any((breach.excess > 0).any() for breach in _breaches(problem, made, stock, error))
    if broken or (problem.uses("capacity") and overloads(problem, made).any()):
        return math.inf
    return sum(_costs(problem, made, stock).values())


def replay(problem: DynamicProblem, plan: LotPlan, leeway: float = 0.0) -> Verdict:
    """`leeway` lets nothing pass. It tells sure faults from those that rounding may explain."""
    made = plan.quantities(problem)
    findings = Findings()
    stock, error = _stock_and_error(problem, made)
    for breach in _breaches(problem, made, stock, error):
        if (breach.excess > 0).any():
            _report(problem, breach, leeway, findings)
    if problem.uses("capacity"):
        _check_capacity(problem, made, leeway, findings)
    costs = _costs(problem, made, stock)
    return findings.verdict(plan, sum(costs.values()), {"costs": costs})


def _stock_and_error(problem: DynamicProblem, made: Floats) -> tuple[Floats, Floats | float]:
    opening = problem.initial_inventory[:, None]
    made = arrivals(problem, made)
    made = made + problem.receipts if problem.uses("receipts") else made
    stock = opening + np.cumsum(made - problem.demand, axis=1)
    whole = all((values == np.round(values)).all() for values in (opening, made, problem.demand))
    if whole and (made.sum(axis=1) + np.abs(opening[:, 0])).max() < 2**53:
        return stock, 0.0  # Whole numbers add up exactly.
    error = ROUNDING * (np.abs(opening) + np.cumsum(made + problem.demand + np.abs(stock), axis=1))
    # A prohibitive holding cost must not be charged on the last digit of 0.1 + 0.2 - 0.3.
    return tidied(stock, error), error


def _costs(problem: DynamicProblem, made: Floats, stock: Floats) -> dict[str, float]:
    costs = {
        "setup": float(problem.setup_cost[made > 0].sum()),
        **stock_costs(problem, stock),
    }
    if problem.uses("unit_cost"):
        costs["production"] = float((problem.unit_cost * made).sum())
    return costs


def below_safety(problem: DynamicProblem, stock: Floats) -> Floats:
    """Where that has a price. A backlog is a closing stock below 0, so it counts too."""
    return np.maximum(problem.safety_stock - stock, 0) * (safety_prices(problem) > 0)


def stock_costs(problem: DynamicProblem, stock: Floats, counted: Any = True) -> dict[str, float]:
    """`counted` may mark some of the cells."""
    stock = stock if counted is True else stock * counted
    costs = {"holding": float((problem.holding_cost * np.maximum(stock, 0)).sum())}
    if problem.uses("backorder_cost"):
        late = (stock < 0) & np.isfinite(problem.backorder_cost)
        costs["backorder"] = float(problem.backorder_cost[late] @ -stock[late])
    if problem.uses("below_safety_cost"):
        below = below_safety(problem, stock) * counted
        costs["below_safety"] = float((safety_prices(problem) * below).sum())
    return costs


def _breaches(
    problem: DynamicProblem, made: Floats, stock: Floats, error: Floats | float
) -> Iterator[Breach]:
    floor = stock_floor(problem)

    def lots_so_far() -> Floats:
        return np.cumsum(arrivals(problem, made) > 0, axis=1, dtype=float)

    def short(i: int, t: int) -> str:
        return shortfall(stock[i, t], floor[i, t])

    def full(i: int, t: int) -> str:
        fresh = demand_ahead(problem.demand[[i]], problem.shelf_life[[i]])[0, t]
        return overstock(problem, i, t, stock[i, t], fresh)

    def of_lot(excess: Floats, fault: str, column: str) -> Breach:
        def describe(i: int, t: int) -> str:
            limit = figure(getattr(problem, column)[i, t])
            return f"the lot of {figure(made[i, t])} is {fault} the {column} {limit}."

        return Breach(excess - ROUNDING * made, lambda: 1, describe)

    yield Breach(floor - stock - error, lots_so_far, short)
    if limits_stock(problem):
        yield Breach(stock - stock_ceiling(problem) - error, lots_so_far, full)
    if problem.uses("min_lot"):
        yield of_lot(np.where(made > 0, problem.min_lot - made, 0), "below", "min_lot")
    if problem.uses("lot_multiple"):
        batched = problem.lot_multiple > 0
        batch = np.where(batched, problem.lot_multiple, 1)
        off = np.where(batched, np.abs(made - batch * np.round(made / batch)), 0)
        yield of_lot(off, "not a multiple of", "lot_multiple")


def shortfall(stock: float, floor: float) -> str:
    """The end of a sentence about a closing stock that is below its floor."""
    if stock >= 0:
        return (
            f"closing stock {figure(stock)} falls short of the safety_stock {figure(floor)} by "
            f"{figure(floor - stock)}."
        )
    unserved = f"falls short of demand by {figure(-stock)}"
    if floor == 0:
        return f"{unserved}."
    return f"{unserved}, even with all of the safety_stock {figure(floor)} used up."


def overstock(problem: DynamicProblem, i: int, t: int, stock: float, fresh: float) -> str:
    """The end of a sentence about a stock above its ceiling. Shelf life allows `fresh`."""
    most = problem.max_inventory[i, t]
    limit = f"the max_inventory {figure(most)}"
    if fresh < most:
        most = fresh
        limit = f"the {figure(most)} that are needed within its shelf_life"
    return f"closing stock {figure(stock)} is above {limit} by {figure(stock - most)}."


def _report(problem: DynamicProblem, breach: Breach, leeway: float, findings: Findings) -> None:
    sure = breach.excess > leeway * breach.lots()
    for cells, found in ((sure, findings.faults), ((breach.excess > 0) & ~sure, findings.doubts)):
        where = np.argwhere(cells.T)
        found += [
            f"{problem.place(i, t)}: {breach.describe(i, t)}".replace("item", "Item", 1)
            for t, i in where[:MOST_PER_CHECK].tolist()
        ]
        if len(where) > MOST_PER_CHECK:
            found.append(f"... and {len(where) - MOST_PER_CHECK:,} more of this kind.")


def _check_capacity(
    problem: DynamicProblem, made: Floats, leeway: float, findings: Findings
) -> None:
    excess = overloads(problem, made)
    allowed = leeway * np.where(made > 0, problem.unit_time, 0).sum(axis=0)
    for t in np.flatnonzero(excess):
        capacity = problem.capacity[t]
        message = (
            f"Period {problem.periods[t]}: setups and production take "
            f"{figure(capacity + excess[t])}, which is {figure(excess[t])} over the capacity of "
            f"{figure(capacity)}."
        )
        findings.add(message, excess[t], allowed[t])
