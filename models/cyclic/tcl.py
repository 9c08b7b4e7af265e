"""The tight lower bound (TCL) as a nonlinear Pyomo model, solved by tangent cuts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import pyomo.environ as pyo

from lotwise.core.cyclic.bounds import highest_price, priced_cycle_times
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.search import Search
from lotwise.core.tolerances import PROOF_GAP, ROUGH, SLACK
from lotwise.models.solver import Solver


@dataclass(frozen=True)
class TclSolution:
    """What `solve_tcl` finds.

    Attributes:
        bound: No schedule costs less than this. It holds after any round of cuts.
        machine_price: What one more unit of machine time would save.
        cycle_times: The time between each item's runs.
        converged: Whether `bound` is the model's optimum.
        rounds: The bound after each round.
        linear_model: The linear model with all its tangents, which `write_lp` can export.
    """

    bound: float
    machine_price: float
    cycle_times: Mapping[str, float]
    converged: bool
    rounds: tuple[float, ...] = field(repr=False)
    linear_model: pyo.ConcreteModel = field(repr=False)


def tcl_model(problem: CyclicProblem) -> pyo.ConcreteModel:
    """The tight lower bound: the cheapest cycle times whose setups fit. Use `solve_tcl`.

    `cycle_time[item]` is in the problem's unit of time. The variable behind it, `stretch`, is
    measured against a cycle time that is surely long enough, so tolerances ignore the unit.

    Args:
        problem: A cyclic problem.
    """
    problem = solvable(problem)
    model = pyo.ConcreteModel("TCL bound")
    model.item = pyo.Set(initialize=problem.items)
    columns = {name: getattr(problem, name) for name in ("setup_cost", "setup_time")}
    columns["holding_factor"] = problem.holding_factor
    columns["scale"] = priced_cycle_times(problem, highest_price(problem))
    for name, values in columns.items():
        data = dict(zip(problem.items, values.tolist()))
        model.add_component(name, pyo.Param(model.item, initialize=data))
    model.spare_time = pyo.Param(initialize=1 - problem.utilization)
    model.stretch = pyo.Var(model.item, domain=pyo.NonNegativeReals, initialize=1.0)
    model.cycle_time = pyo.Expression(model.item, rule=lambda m, i: m.scale[i] * m.stretch[i])
    time = model.cycle_time
    model.cost = pyo.Objective(
        expr=sum(
            model.setup_cost[i] / time[i] + model.holding_factor[i] * time[i] / 2
            for i in model.item
        )
    )
    model.setups_fit = pyo.Constraint(
        expr=sum(model.setup_time[i] / time[i] for i in model.item) <= model.spare_time
    )
    return model


def solve_tcl(
    model: pyo.ConcreteModel,
    *,
    time_limit: float | None = None,
    warm_start: Mapping[str, float] | None = None,
) -> TclSolution:
    """Solve the TCL model as a series of linear programmes.

    HiGHS has no nonlinear solver, so 1/T is bounded from below by its tangents. Each round adds
    those at its own solution.

    Args:
        model: From `tcl_model`, with any linear constraints of your own.
        time_limit: Seconds. By default there is no limit.
        warm_start: A cycle time for each item, at which to place the first tangents.
    """
    search = Search(math.inf if time_limit is None else time_limit)
    unit = sum(model.holding_factor[i] * model.scale[i] for i in model.item) / len(model.item)
    linear = _without_reciprocals(model, unit)
    for i in linear.item:
        for point in (0.25, 1.0, *([warm_start[i] / linear.scale[i]] if warm_start else [])):
            _add_tangent(linear, i, point)
    rounds: list[float] = []
    price = 0.0
    converged = False
    solver = Solver(linear, dual_feasibility_tolerance=SLACK)
    for _ in search.steps(200):
        solved = solver.solve(search.remaining, duals=True)
        if solved.status == "infeasible":
            raise InfeasibleError("No cycle times satisfy the constraints added to the TCL model.")
        if solved.status != "optimal" or solved.objective is None:
            break
        rounds.append(solved.objective * unit)
        price = abs(solved.duals[linear.linear_setups_fit]) * unit / pyo.value(model.spare_time)
        stretch = {i: linear.stretch[i].value for i in linear.item}
        loose = [
            i for i in linear.item if stretch[i] * linear.reciprocal[i].value < 1 - PROOF_GAP / 2
        ]
        for i in linear.item:
            model.stretch[i].set_value(stretch[i], True)
        converged = not loose
        if converged:
            break
        for i in loose:
            # The geometric mean lies between the two coordinates' own tangent points.
            reciprocal = max(linear.reciprocal[i].value, ROUGH)
            _add_tangent(linear, i, math.sqrt(max(stretch[i], 0.01 / reciprocal) / reciprocal))
    if not rounds:
        raise UndecidedError("Time ran out before the first round of cuts for the TCL bound.")
    times = {i: pyo.value(model.cycle_time[i]) for i in model.item}
    return TclSolution(rounds[-1], price, times, converged, tuple(rounds), linear)


def _without_reciprocals(nonlinear: pyo.ConcreteModel, unit: float) -> pyo.ConcreteModel:
    model = nonlinear.clone()
    model.cost.deactivate()
    model.setups_fit.deactivate()
    model.reciprocal = pyo.Var(model.item, domain=pyo.NonNegativeReals)
    rate = {i: model.reciprocal[i] / model.scale[i] for i in model.item}
    model.linear_cost = pyo.Objective(
        expr=sum(
            model.setup_cost[i] * rate[i] + model.holding_factor[i] * model.cycle_time[i] / 2
            for i in model.item
        )
        / unit
    )
    model.setup_share = pyo.Var(domain=pyo.NonNegativeReals)
    model.count_setups = pyo.Constraint(
        expr=model.setup_share
        == sum(model.setup_time[i] * rate[i] for i in model.item) / model.spare_time
    )
    model.linear_setups_fit = pyo.Constraint(expr=model.setup_share <= 1)
    model.tangents = pyo.ConstraintList()
    return model


def _add_tangent(model: pyo.ConcreteModel, item: str, point: float) -> None:
    model.tangents.add(model.reciprocal[item] * point + model.stretch[item] / point >= 2)
