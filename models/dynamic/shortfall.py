"""Why a dynamic problem is infeasible: the first period that cannot be served, and by how much."""

from contextlib import suppress

import numpy as np
import pyomo.environ as pyo

from lotwise.core.dynamic.netting import other_columns
from lotwise.core.dynamic.problem import DynamicProblem, stock_floor
from lotwise.core.errors import shortened
from lotwise.core.search import OutOfTime, Search
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, figure
from lotwise.models.dynamic.lot_sizing import balance_model
from lotwise.models.solver import Solved, Solver


def explain_infeasible(
    given: DynamicProblem,
    problem: DynamicProblem,
    units: Floats,
    search: Search,
    exact: bool = False,
) -> str:
    """For a problem that is proven infeasible. One of its units is `units` of the one `given`.

    With `exact`, the models are solved in fractions.
    """
    served = 0
    failed = problem.shape[1]
    amounts = ""
    with suppress(OutOfTime):
        while failed - served > 1:
            middle = (served + failed) // 2
            model = _first_periods(problem, middle, search, exact)
            model.cost.expr = 0
            found = _solved(model, search, exact).found
            served, failed = (middle, failed) if found else (served, middle)
        amounts = _amounts(problem, failed, units, search, exact)
    period = problem.periods[failed - 1]
    limits = " and ".join(c for c in other_columns(given) if c != "backorder_cost")
    if not amounts:
        return (
            f"No plan serves every period up to {period} within the {limits}. Time ran out before "
            "the first such period and the amount were found."
        )
    return f"Period {period} is the first that cannot be served within the {limits}: {amounts}."


def _first_periods(
    problem: DynamicProblem, count: int, search: Search, exact: bool
) -> pyo.ConcreteModel:
    floor = stock_floor(problem)[:, :count]
    return balance_model(problem.subset(periods=slice(count)), floor, search, exact)


def _solved(model: pyo.ConcreteModel, search: Search, exact: bool) -> Solved:
    solver = Solver(model)
    solved = (solver.solve_in_fractions if exact else solver.solve)(search.remaining)
    if solved.status not in ("optimal", "infeasible"):
        raise OutOfTime
    return solved


def _amounts(
    problem: DynamicProblem, count: int, units: Floats, search: Search, exact: bool
) -> str:
    model = _first_periods(problem, count, search, exact)
    t = count - 1
    model.rest_is_stored.deactivate()
    floor = stock_floor(problem)[:, t]
    model.short = pyo.Var(model.item, domain=pyo.NonNegativeReals)
    model.over = pyo.Var(model.item, domain=pyo.NonNegativeReals)
    model.limits = pyo.ConstraintList()
    for i, item in enumerate(problem.items):
        stock = model.stock[item, t]
        if floor[i] >= 0:
            stock.setlb(None)
            model.limits.add(stock + model.short[item] >= float(floor[i]))
        ceiling = float(problem.max_inventory[i, t])
        if np.isfinite(ceiling):
            stock.setub(None)
            model.limits.add(stock - model.over[item] <= ceiling)
    # Stock above the ceiling is the last resort: it is reported only where it cannot be avoided.
    model.cost.expr = sum(
        weight * (model.short[item] + 1e4 * model.over[item])
        for item, weight in zip(problem.items, (units / units.max()).tolist())
    )
    if not _solved(model, search, exact).found:
        return ""
    parts = [
        f"item {item!r} {fault} by {figure(slack[item].value * unit)}"
        for slack, fault in ((model.short, "falls short"), (model.over, "is above max_inventory"))
        for item, unit in zip(problem.items, units)
        if (slack[item].value or 0) > (0 if exact else SLACK)
    ]
    return "at best, " + ", ".join(shortened(parts, 10)) if parts else ""
