"""Solves a Pyomo model: reads it into a `Program`, runs a solver, and loads the variables."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike, fspath
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.numeric_types import RegisterNumericType
from pyomo.core.base.label import LPFileLabeler, ShortNameLabeler
from pyomo.repn import generate_standard_repn

from lotwise.core.errors import InputError
from lotwise.core.search import OutOfTime, Search
from lotwise.core.tolerances import PROOF_GAP
from lotwise.core.values import Floats
from lotwise.models import components
from lotwise.models.highs import run_highs
from lotwise.models.program import Answer, Program, Status
from lotwise.models.rational import run_rational

# Otherwise Pyomo prints a warning when it first meets one, in a model for `solve_in_fractions`.
RegisterNumericType(Fraction)


@dataclass(frozen=True)
class Solved:
    """How a solve ended.

    Attributes:
        status: "optimal", "feasible" (time ran out with a solution), "infeasible", "unbounded"
            (there are solutions, but no best one), or "undecided" (no solution, and no proof that
            there is none).
        objective: The objective's value at the solution, if there is one.
        bound: No solution is better than this, if it is known.
        duals: Each constraint's shadow price, where it was asked for.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    duals: Mapping[Any, float] = field(default_factory=dict, repr=False)

    @property
    def found(self) -> bool:
        """Whether the model's variables hold a solution."""
        return self.status in ("optimal", "feasible")


class Solver:
    """One model, read once. Later solves take in new constraints and `set_bounds`, and no more.

    Reading counts against a solve's time limit.
    """

    def __init__(self, model: pyo.ConcreteModel, **options: Any) -> None:
        components.require_known_components(model)
        self.model = model
        self.options = options
        self.program = Program()
        self._variables: dict[int, Any] = {}  # By column.
        self._columns: dict[int, int] = {}  # By the variable's id.
        self._rows: dict[Any, int] = {}
        self._sign = 0  # 1 to minimise and -1 to maximise, once the objective is read.

    def read(self, search: Search) -> None:
        """Take in the constraints that are new. Raises `OutOfTime`."""
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            if constraint not in self._rows:
                search.check_time()
                low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
                weights, terms = self._terms(constraint, body, quadratic=False)
                self._rows[constraint] = self.program.add_row(
                    weights,
                    -math.inf if low is None else low - terms.constant,
                    math.inf if high is None else high - terms.constant,
                )
        if not self._sign:
            self._read_objective()
            self._read_other_variables()
            if self.program.squares:
                components.require_convex(self.program)

    def _read_objective(self) -> None:
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            names = " and ".join(objective.name for objective in objectives[:2])
            raise InputError(f"A model may have one active objective, and this has {names}.")
        self._sign = sign = int(objectives[0].sense) if objectives else 1
        for objective in objectives:
            weights, terms = self._terms(objective, objective.expr, quadratic=True)
            self.program.constant = sign * terms.constant
            for column, weight in weights.items():
                self.program.costs[column] = sign * weight
            for pair, weight in zip(terms.quadratic_vars, terms.quadratic_coefs):
                i, j = sorted(map(self.column, pair))
                self.program.squares[i, j] = self.program.squares.get((i, j), 0) + sign * weight

    def _read_other_variables(self) -> None:
        """A variable whose every weight is 0 needs a value too, and a fixed one has bounds too."""
        for variable in self.model.component_data_objects(pyo.Var, active=True):
            if not variable.fixed:
                self.column(variable)
            elif not components.is_within_domain(variable):
                self.program.add_row({}, 1, 1)  # A row that no solution can meet.

    def _terms(self, owner: Any, expression: Any, quadratic: bool) -> tuple[dict[int, Any], Any]:
        try:
            terms = generate_standard_repn(expression, quadratic=quadratic)
        except ValueError as error:
            raise InputError(f"{owner.name} cannot be read: {error}") from None
        if terms.nonlinear_expr is not None:
            raise InputError(f"{owner.name} is nonlinear, which HiGHS cannot solve.")
        return dict(zip(map(self.column, terms.linear_vars), terms.linear_coefs)), terms

    def column(self, variable: Any) -> int:
        """The variable's place in `program`."""
        if id(variable) not in self._columns:
            self._columns[id(variable)] = self._add_column(variable)
        return self._columns[id(variable)]

    def _add_column(self, variable: Any) -> int:
        low, high = variable.bounds
        origin, step = components.step_of(variable)
        whole = (origin, step) == (0, 1)
        column = self.program.add_column(
            -math.inf if low is None else low, math.inf if high is None else high, whole=whole
        )
        self._variables[column] = variable
        if step and not whole:
            steps = self.program.add_column(-math.inf, math.inf, whole=True)
            self.program.add_row({column: 1, steps: -step}, origin, origin)
        return column

    def set_bounds(self, variables: list[Any], lower: Iterable[Any], upper: Iterable[Any]) -> None:
        for variable, low, high in zip(variables, lower, upper):
            column = self.column(variable)
            self.program.lower[column] = float(low)
            self.program.upper[column] = float(high)

    def relaxation(self, variables: list[Any], time_limit: float) -> tuple[float, Floats] | None:
        """The linear relaxation's optimum and these variables' values in it, if it is solved."""
        solved = self.solve(time_limit, relaxed=True)
        if solved.status != "optimal":
            return None
        return solved.objective or 0.0, np.array([each.value for each in variables], float)

    def solve(
        self,
        time_limit: float = math.inf,
        warm_start: bool = False,
        gap: float = PROOF_GAP,
        duals: bool = False,
        relaxed: bool = False,
        **options: Any,
    ) -> Solved:
        """With HiGHS. `warm_start` offers it the values that the integer variables hold now."""
        search = Search(time_limit)
        if not self._read_in_time(search):
            return Solved("undecided")
        start = {
            column: variable.value
            for column, variable in self._variables.items()
            if warm_start and self.program.whole[column] and variable.value is not None
        }
        settings = {"mip_rel_gap": gap, **self.options, **options}
        answer = run_highs(self.program, search.remaining, start, relaxed, **settings)
        return self._loaded(answer, duals, rounds=not relaxed)

    def solve_in_fractions(self, time_limit: float, cutoff: float = math.inf) -> Solved:
        """Without any tolerance, and slowly. "infeasible" means: nothing costs under `cutoff`."""
        search = Search(time_limit)
        if not self._read_in_time(search):
            return Solved("undecided")
        return self._loaded(run_rational(self.program, search, cutoff), False, False)

    def _read_in_time(self, search: Search) -> bool:
        try:
            self.read(search)
        except OutOfTime:
            return False
        return bool(search.remaining)

    def _loaded(self, answer: Answer, duals: bool, rounds: bool) -> Solved:
        if answer.values is not None:
            values = answer.values.tolist()
            for column, variable in self._variables.items():
                is_whole = rounds and self.program.whole[column]
                value = round(values[column]) if is_whole else values[column]
                variable.set_value(value, skip_validation=True)
        prices = ComponentMap()
        if duals and answer.duals is not None:
            by_row = (self._sign * answer.duals).tolist()
            prices.update((constraint, by_row[row]) for constraint, row in self._rows.items())
        cost = answer.objective and self._sign * answer.objective
        bound = answer.bound and self._sign * answer.bound
        return Solved(answer.status, cost, bound, prices or {})


def solve_model(
    model: pyo.ConcreteModel, *, time_limit: float | None = None, warm_start: bool = False
) -> Solved:
    """Solve a linear, mixed-integer or convex quadratic model, and load its variables.

    The answer is HiGHS's own, and holds to within its tolerances of about 1e-9. It is `solve` that
    rescales a problem whose numbers lie many orders of magnitude apart, and replays the plan.

    A part that HiGHS cannot take, such as a `Disjunction` or a `LogicalConstraint`, raises an
    `InputError` that names it and the Pyomo transformation that makes it linear.

    Args:
        model: Any Pyomo model of those classes, from a builder here or of your own.
        time_limit: Seconds. By default there is no limit.
        warm_start: Offer HiGHS the values that the integer variables hold now.
    """
    return Solver(model).solve(math.inf if time_limit is None else time_limit, warm_start)


def write_lp(model: pyo.ConcreteModel, path: str | PathLike[str]) -> None:
    """Export a model as an LP file with readable names, which most solvers can open.

    Args:
        model: A linear or quadratic Pyomo model.
        path: The file to write.
    """
    components.require_known_components(model, also=(pyo.SOSConstraint,))
    # Labels such as "a b" and "a_b" collide once made legal, so clashes get a suffix.
    labeler = ShortNameLabeler(200, "_", labeler=LPFileLabeler(), legalRegex=r"^[a-zA-Z]")
    for component in model.component_data_objects((pyo.Objective, pyo.Constraint), active=True):
        if component.expr.polynomial_degree() is None:
            raise InputError(
                f"{component.name} is nonlinear, which an LP file cannot hold. "
                "For the TCL model, export solve_tcl(model).linear_model."
            )
    model.write(fspath(path), format="lp", io_options={"labeler": labeler})
