"""The timing of a sequence as a Pyomo QP, which checks the fast routine."""

import math
from collections.abc import Iterable

import pyomo.environ as pyo

from lotwise.core.cyclic.bounds import common_cycle_length
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.search import Search
from lotwise.core.tolerances import SLACK
from lotwise.models.cyclic.timing import sequence_of
from lotwise.models.origin import built_from
from lotwise.models.solver import Solved, Solver


def timing_model(
    problem: CyclicProblem, sequence: Iterable[object], *, labels: bool = False
) -> pyo.ConcreteModel:
    """The best times for a given order of runs, as a quadratic model. Use `solve_timing`.

    It minimises the cost per cycle less `rate` times the cycle's length, which is Dinkelbach's way
    to minimise a ratio. `start[j]`, `covers[j]` and `cycle` are in multiples of `time_unit`;
    `cycle_length` and `cost` are in the problem's units. Each run starts from its item's least
    stock. The model has no rows for the limits on lots.

    Args:
        problem: A cyclic problem.
        sequence: The item of each run, in order, such as `["A", "B", "A", "C"]`.
        labels: Changes nothing: items are always indexed by their names, and all else by numbers.
    """
    given = problem
    problem = solvable(problem)
    runs = sequence_of(problem, sequence)
    unit = common_cycle_length(problem)
    last = len(runs.items) - 1
    money = float(problem.holding_factor.sum()) * unit**2 / 100
    model = pyo.ConcreteModel("Timing of a sequence")
    model.run = pyo.RangeSet(0, last)
    model.time_unit = pyo.Param(initialize=unit)
    model.start = pyo.Var(model.run, domain=pyo.NonNegativeReals)
    model.covers = pyo.Var(model.run, domain=pyo.NonNegativeReals)
    model.cycle = pyo.Var(domain=pyo.NonNegativeReals)
    model.begins_at_zero = pyo.Constraint(expr=model.start[0] == 0)

    @model.Constraint(model.run)
    def lasts_until_next_run(m: pyo.ConcreteModel, j: int) -> object:
        following = int(runs.following[j])
        return m.covers[j] == m.start[following] - m.start[j] + int(following <= j) * m.cycle

    @model.Constraint(model.run)
    def next_setup_fits(m: pyo.ConcreteModel, j: int) -> object:
        after = (j + 1) % (last + 1)
        end = m.start[j] + float(runs.load[j]) * m.covers[j]
        return end + float(runs.setups[after] / unit) <= m.start[after] + int(j == last) * m.cycle

    model.cycle_length = pyo.Expression(expr=unit * model.cycle)
    model.cost_per_cycle = pyo.Expression(
        expr=runs.setup_cost
        + sum(float(runs.holding[j]) * unit**2 / 2 * model.covers[j] ** 2 for j in model.run)
    )
    model.cost = pyo.Expression(expr=model.cost_per_cycle / model.cycle_length)
    model.rate = pyo.Param(initialize=100 * money / unit, mutable=True)
    model.excess = pyo.Objective(
        expr=(model.cost_per_cycle - model.rate * model.cycle_length) / money
    )
    return built_from(model, "timing_model", given, items=runs.items.tolist())


def solve_timing(model: pyo.ConcreteModel, *, time_limit: float | None = None) -> Solved:
    """Solve a timing model. The result's `objective` is the cost per unit of time.

    Args:
        model: From `timing_model`.
        time_limit: Seconds. By default there is no limit.
    """
    search = Search(math.inf if time_limit is None else time_limit)
    cost = None
    for _ in search.steps(50):
        solved = Solver(model).solve(search.remaining)
        if solved.status != "optimal":
            if cost is None:
                return Solved("infeasible" if solved.status == "infeasible" else "undecided")
            break
        cost = float(pyo.value(model.cost))
        if abs(cost - model.rate.value) <= SLACK * cost:
            return Solved("optimal", cost, cost)
        model.rate.value = cost
    return Solved("undecided" if cost is None else "feasible", cost)
