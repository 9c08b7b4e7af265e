"""Bounds for a plant that is too large for its mixed-integer model."""

import math
from typing import Any

import numpy as np

from lotwise.core.dynamic.lead_times import in_making_time
from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.plant.lots import Lots
from lotwise.core.plant.problem import PlantProblem, first_items, least_stock
from lotwise.core.values import Floats
from lotwise.models.dynamic.exact import relaxed_bound
from lotwise.models.highs import run_highs
from lotwise.models.plant.item_bound import item_bound
from lotwise.models.plant.quantities import stock_program

# Beyond these ratios between an item's quantities, or between costs, no proof is trusted.
WIDEST_QUANTITIES, WIDEST_COSTS = 1e7, 1e9


def trusted(problem: PlantProblem) -> bool:
    def spread(*tables: np.ndarray) -> float:
        values = np.abs(np.hstack(tables))
        given = (values > 0) & (values < np.inf)
        return float(
            (
                values.max(axis=1, where=given, initial=0)
                / values.min(axis=1, where=given, initial=np.inf)
            ).max()
        )

    base, by_item = problem.base, (len(problem.items), -1)
    lots = (
        np.moveaxis(each, 1, 0).reshape(by_item) for each in (problem.min_lot, problem.lot_multiple)
    )
    amounts = spread(base.demand, base.receipts, base.initial_inventory[:, None], *lots)
    size = base.demand.max(axis=1, keepdims=True)
    costs = [
        each * np.where(size, size, 1)
        for each in (base.holding_cost, base.backorder_cost, problem.unit_cost)
    ]
    costs += [each for each in (problem.setup_cost, problem.changeover_cost) if each is not None]
    money = spread(*(each.reshape(1, -1) for each in costs))
    in_range = (
        1e-3 < base.demand.max(initial=1e-2) < 1e9 and problem.unit_time.max() * size.max() < 1e9
    )
    return bool(in_range and amounts <= WIDEST_QUANTITIES and money <= WIDEST_COSTS)


def _setup_costs(problem: PlantProblem) -> tuple[Floats, Floats]:
    """The least by machine and item: of its own setup, and of that with a changeover."""
    own = np.where(problem.routes, problem.setup_cost.min(axis=2), np.inf)
    if problem.changeover_cost is None:
        return own, own
    size = len(problem.items)
    sources = problem.routes | (np.arange(size) == np.array(first_items(problem))[:, None])
    possible = sources[:, :, None] & ~np.eye(size, dtype=bool)
    return own, own + problem.changeover_cost.min(axis=1, where=possible, initial=1e30)


def entry_costs(problem: PlantProblem) -> float:
    """Each item that has to be made needs one setup, unless a machine begins with it."""
    (own, entries), firsts = _setup_costs(problem), first_items(problem)
    short = untouched_stock(problem.base) < least_stock(problem)
    needed: Any = short.any(axis=1) & problem.routes.any(axis=0)
    needed[[i for i in firsts if i >= 0]] = False
    least = entries.min(axis=0)[needed]
    # A machine without an initial item begins without a changeover.
    spared = np.sort(least - own.min(axis=0)[needed])[: max(len(least) - firsts.count(-1), 0)]
    return float(own.min(axis=0)[needed].sum() + spared[spared < 1e29].sum())


def quick_bound(problem: PlantProblem, seconds: float = 0.3) -> float:
    """Each item alone on its cheapest machine, with unlimited hours. `seconds` caps the work."""

    def cheapest(table: np.ndarray) -> np.ndarray:
        return np.asarray(table.min(axis=0, where=problem.routes[..., None], initial=table.max()))

    setups = 0 if problem.carry_over else cheapest(problem.setup_cost)
    alone = problem.base.replace(unit_cost=cheapest(problem.unit_cost), setup_cost=setups)
    sure = np.flatnonzero((least_stock(problem) >= 0).all(axis=1))
    shifted, fixed = in_making_time(alone.subset(sure)) if len(sure) else (None, 0.0)
    plain = fixed + (relaxed_bound(shifted) if shifted else 0.0)
    plain += entry_costs(problem) * problem.carry_over
    return max(plain, item_bound(problem, _setup_costs(problem)[1].min(axis=0), seconds))


def capacity_bound(problem: PlantProblem, seconds: float) -> float:
    """With setups that take no time. Infinite if even then there is no plan."""
    every = np.argwhere(np.broadcast_to(problem.routes[..., None], problem.unit_time.shape)).T
    program = stock_program(
        problem,
        Lots(every[0], every[1], every[2], np.zeros(every.shape[1])),
        np.zeros(problem.capacity.shape),
    )
    answer = run_highs(program, seconds)
    if answer.status == "infeasible":
        return math.inf
    return (answer.bound or 0.0) * (1 - 1e-9) + entry_costs(problem)
