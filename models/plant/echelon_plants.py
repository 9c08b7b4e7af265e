"""Plants without a bill that together cost no more than one with it. Their bounds hold for that.

Each item gets its whole requirement as its demand, and as its holding cost only what it adds to
that of its components. Nothing then ties a component's lots to its parents'.
"""

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem, lead_periods
from lotwise.core.plant.problem import (
    BY_MACHINE,
    BY_ROUTE,
    PlantProblem,
    changeover,
    least_stock,
)
from lotwise.core.plant.requirements import may_be_late, on_time
from lotwise.core.plant.stock import stock_of
from lotwise.core.values import Floats, Ints


def echelon_plants(problem: PlantProblem) -> tuple[list[PlantProblem], float]:
    """One for the machines and one for the supplier, and a cost to add to theirs."""
    base = problem.base
    required = np.diff(on_time(problem).to_make, axis=1, prepend=0)
    counted = _counted_holding_costs(problem)
    added = np.maximum(_on_arrival(problem, counted) - problem.links.passed_up(counted), 0)
    uncounted = (base.holding_cost - counted) * np.maximum(least_stock(problem), 0)
    constant = float((counted * stock_of(problem, required).net).sum() + uncounted.sum())
    items = DynamicProblem(
        required,
        items=problem.items,
        setup_cost=0,
        holding_cost=added,
        backorder_cost=_backorder_costs(problem),
    )
    machines = np.arange(len(problem.machines))
    parts = (machines[: len(problem.lines)], machines[len(problem.lines) :])
    return [_plant(problem, items, own) for own in parts if problem.routes[own].any()], constant


def _on_arrival(problem: PlantProblem, table: Floats) -> Floats:
    """For each period, the entry of the one in which its lot arrives, or 0 if that never does."""
    horizon = len(problem.periods)
    arrival = np.arange(horizon) + lead_periods(problem.base)
    return np.take_along_axis(np.pad(table, ((0, 0), (0, horizon))), arrival, axis=1)


def _counted_holding_costs(problem: PlantProblem) -> Floats:
    """Those of components are cut down until no parent is cheaper to keep than its parts."""
    links = problem.links
    counted = np.array(problem.base.holding_cost)
    for level in range(links.level.max()):
        in_parts = links.passed_up(counted)
        shares = np.minimum(_on_arrival(problem, counted) / np.where(in_parts, in_parts, 1), 1)
        of_level = links.level[links.parent] == level
        least = np.ones(counted.shape)
        np.minimum.at(least, links.component[of_level], shares[links.parent[of_level]])
        counted *= least
    return counted


def _backorder_costs(problem: PlantProblem) -> Floats:
    """An end product pays for being late. Its components may then be late for nothing."""
    own = np.where(least_stock(problem) < 0, problem.base.backorder_cost, np.inf)
    costs = np.where(problem.links.is_component[:, None], 0, _on_arrival(problem, own))
    return np.where(may_be_late(problem)[:, None], costs, np.inf)


def _plant(problem: PlantProblem, items: DynamicProblem, machines: Ints) -> PlantProblem:
    """With only these machines' items, and without the setups that groups share in a period."""
    names = [problem.machines[m] for m in machines]
    initial = {name: item for name, item in problem.initial_item.items() if name in names}
    is_made = problem.routes[machines].sum(axis=0) > 0
    own = np.flatnonzero(is_made | np.isin(problem.items, list(initial.values())))
    columns = {name: getattr(problem, name)[machines][:, own] for name in (*BY_ROUTE, "routes")}
    columns |= {name: getattr(problem, name)[machines] for name in BY_MACHINE}
    if problem.keeps_setup[machines].all():
        times, costs = changeover(problem, *np.ix_(machines, own, own))
        columns |= {"changeover_time": times, "changeover_cost": costs, "initial_item": initial}
        columns |= {"made_so_far": problem.made_so_far}
    base = items.subset(own).replace(demand=items.demand[own] * is_made[own, None])
    labels = [name if name in problem.lines else "supplier" for name in names]
    return PlantProblem(base, labels, allow_final_backlog=True, **columns)
