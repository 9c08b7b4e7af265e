"""What a user can do with any Pyomo model: solve it, and write it to a file."""

import math
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler
from pyomo.opt import ProblemFormat

from lotwise.core.errors import InputError
from lotwise.core.search import OutOfTime, Search
from lotwise.models import components, solver_choice
from lotwise.models.solver import Solved, Solver

LONGEST_NAME = 200  # Characters. Most solvers' readers stop at 255.


def solve_model(
    model: pyo.ConcreteModel,
    *,
    time_limit: float | None = None,
    warm_start: bool = False,
    solver: Any = None,
    duals: bool = False,
) -> Solved:
    """Solve a linear, mixed-integer or convex quadratic model, and load its variables.

    The answer is the solver's own, and holds to within its tolerances of about 1e-9. It is `solve`
    that rescales a problem whose numbers lie many orders of magnitude apart, and replays the plan.

    A part that the solver cannot take, such as a `Disjunction` or a `LogicalConstraint`, raises an
    `InputError` that names it and the Pyomo transformation that makes it linear.

    Args:
        model: Any Pyomo model of those classes, from a builder here or of your own.
        time_limit: Seconds. By default there is no limit.
        warm_start: Offer the solver the values that the integer variables hold now.
        solver: In place of HiGHS: a name that Pyomo's `SolverFactory` knows, or such a solver. It
            may also be given a nonlinear model.
        duals: Also find each constraint's shadow price, with the whole numbers held at their
            solution. A `Suffix` called `dual` asks for that too, and is filled.
    """
    search = Search(math.inf if time_limit is None else time_limit)
    with solver_choice.using(solver) as choice:
        try:
            linear = Solver(model)
            linear.read(search)
        except OutOfTime:
            return Solved("undecided")
        except components.BeyondHighs:
            if choice is None:
                raise
            return _as_it_is(choice, model, search, warm_start)
        solved = linear.solve(search.remaining, warm_start)
    suffix = model.component("dual")
    has_suffix = isinstance(suffix, pyo.Suffix) and suffix.import_enabled()
    if not (solved.found and (duals or has_suffix)):
        return solved
    prices = linear.duals()
    if has_suffix:
        suffix.clear()
        suffix.update(prices.items())
    return replace(solved, duals=prices)


def _as_it_is(choice: Any, model: Any, search: Search, warm_start: bool) -> Solved:
    from lotwise.models.other_solvers import solve_as_it_is

    components.require_known_components(model, also=(pyo.SOSConstraint,))
    answer = solve_as_it_is(choice, model, search.remaining, warm_start, {})
    return Solved(answer.status, answer.objective, answer.bound)


def write_lp(model: pyo.ConcreteModel, path: str | PathLike[str]) -> None:
    """Export a model with readable names, in a form that most solvers can open.

    Args:
        model: A linear or quadratic Pyomo model.
        path: The file to write. It is an MPS file if its name ends in ".mps", and else an LP file.
    """
    is_mps = fspath(path).lower().endswith(".mps")
    components.require_known_components(model, also=(pyo.SOSConstraint,))
    # Labels such as "a b" and "a_b" collide once made legal, so clashes get a suffix.
    labeler = ShortNameLabeler(LONGEST_NAME, "_", labeler=LPFileLabeler(), legalRegex=r"^[a-zA-Z]")
    for component in model.component_data_objects((pyo.Objective, pyo.Constraint), active=True):
        if component.expr.polynomial_degree() is None:
            raise InputError(
                f"{component.name} is nonlinear, which an LP file cannot hold. "
                "For the TCL model, export solve_tcl(model).linear_model."
            )
    form = ProblemFormat.mps if is_mps else ProblemFormat.cpxlp
    model.write(fspath(path), format=form, io_options={"labeler": labeler})
