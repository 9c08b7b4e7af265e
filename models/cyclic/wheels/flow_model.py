"""The flow bound as a Pyomo model."""

import math

import numpy as np
import pyomo.environ as pyo

from lotwise.core.cyclic.limits import require_no_conflict
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.cyclic.setups import setup_tables, typical_scale
from lotwise.core.search import Search
from lotwise.models.cyclic.wheels.flow_bound import FlowBound, run_rates, with_cuts
from lotwise.models.cyclic.wheels.flow_cuts import FlowColumns
from lotwise.models.solver import Solver


def flow_bound_model(problem: CyclicProblem) -> pyo.ConcreteModel:
    """A lower bound that sees changeovers and groups, before its cuts. Use `solve_flow_bound`.

    `flow[a, b]` counts the changeovers from item a to item b, and `runs[a]` the runs of a, in the
    time `time_unit`. `share[a]` is the share of all time that belongs to a, and `holding[a]` is its
    holding cost in multiples of `cost_unit`.

    Args:
        problem: A cyclic problem.
    """
    require_no_conflict(problem := solvable(problem))
    (unit, money), items = typical_scale(problem), problem.items
    time, cost = (
        {(a, b): table[i, j] for i, a in enumerate(items) for j, b in enumerate(items)}
        for table in setup_tables(problem)
    )
    rates, load = dict(zip(items, zip(*run_rates(problem)))), dict(zip(items, problem.load))
    model = pyo.ConcreteModel("Flow bound")
    model.problem, model.item = problem, pyo.Set(initialize=items)
    model.time_unit, model.cost_unit = pyo.Param(initialize=unit), pyo.Param(initialize=money)
    model.flow = pyo.Var(
        model.item, model.item, bounds=lambda _, a, b: (0, 0 if math.isinf(cost[a, b]) else None)
    )
    model.runs = pyo.Var(model.item, bounds=lambda _, a: rates[a])
    model.share = pyo.Var(model.item, bounds=(0, 1))
    model.holding = pyo.Var(model.item, domain=pyo.NonNegativeReals)

    model.leaves = pyo.Constraint(model.item, rule=lambda m, a: sum(m.flow[a, :]) == m.runs[a])
    model.enters = pyo.Constraint(model.item, rule=lambda m, b: sum(m.flow[:, b]) == m.runs[b])
    model.all_the_time = pyo.Constraint(expr=sum(model.share.values()) == 1)

    @model.Constraint(model.item)
    def own_time(m: pyo.ConcreteModel, b: str) -> object:
        return m.share[b] >= load[b] + sum(time[a, b] / unit * m.flow[a, b] for a in items)

    changing = sum(c / unit / money * model.flow[pair] for pair, c in cost.items() if c < math.inf)
    model.cost = pyo.Objective(expr=changing + sum(model.holding.values()))
    return model


def solve_flow_bound(model: pyo.ConcreteModel, *, time_limit: float | None = None) -> FlowBound:
    """Solve the model again and again, each time with the cuts that its last solution broke.

    Args:
        model: From `flow_bound_model`, with any linear constraints of your own.
        time_limit: Seconds. By default there is no limit.
    """
    solver, count = Solver(model), len(model.item)
    solver.read(Search())
    flow, *rest = (
        np.array([solver.column(variable) for variable in each.values()])
        for each in (model.flow, model.runs, model.share, model.holding)
    )
    columns = FlowColumns(flow.reshape(count, count), *rest)
    found, values = with_cuts(
        model.problem, solver.program, columns, Search(time_limit or math.inf)
    )
    for variable in model.component_data_objects(pyo.Var) if values is not None else ():
        if values is not None and not variable.fixed:
            variable.set_value(values[solver.column(variable)], True)
    return found
