"""A builder's model, changed or not, as a method: it is solved, and its schedule is read."""

from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.errors import InfeasibleError, InputError, UndecidedError, shortened
from lotwise.core.plant.problem import MOST_CELLS, PlantProblem
from lotwise.core.result import Problem
from lotwise.core.search import Outcome, OutOfTime, Search, disproved
from lotwise.kinds.table import kind_of
from lotwise.models.origin import origin_of, solved_once
from lotwise.models.plant.model import built
from lotwise.models.plant.trust import NOT_TRUSTED, trusted
from lotwise.models.schedules import (
    conversion_of,
    has_its_own_objective,
    schedule_of,
    set_schedule,
)
from lotwise.models.solver import Solved, Solver

AMONG = "schedules that the model allows"
SOLVING_SHARE = 0.85  # Of the time. The rest is for a bound on the unchanged problem.
COMPARING_SHARE = 0.1  # To find out whether the model was changed at all.
MOST_REASONS = 10
OTHER_OBJECTIVE = "The model's objective is not the builder's, so it proves nothing about the cost."
COUNTS_MORE = (
    "The model's objective counts something that the replay does not, such as a setup without a "
    "lot, so its bound is not used."
)


def problem_of_model(model: Any) -> Problem:
    problem: Problem = origin_of(model).problem
    return problem


def refusal(model: Any, schedule: Any) -> str:
    """Puts a start into the variables, or says why the model does not allow it."""
    try:
        set_schedule(model, schedule)
    except InputError as error:
        return str(error)
    return ""


def solved_model(model: Any, problem: Problem, search: Search) -> Outcome:
    is_builders = has_its_own_objective(model)
    solve = conversion_of(model).solve if is_builders else solved_once
    is_unchanged = is_builders and _is_an_unchanged_plant(model, search)
    solved = solve(model, search.remaining if is_unchanged else SOLVING_SHARE * search.remaining)
    is_trusted = _is_trusted(problem)
    _require_solution(model, solved, is_trusted)
    schedule = schedule_of(model)
    verdict = kind_of(problem).replay(problem, schedule)
    if verdict.cost is None:
        reasons = " ".join(shortened(verdict.reasons, MOST_REASONS))
        raise UndecidedError(f"The model's schedule failed the replay. {reasons}")
    details = {}
    for objective in model.component_data_objects(pyo.Objective, active=True):
        with suppress(ValueError):
            details["objective"] = float(pyo.value(objective))
    doubt = ""
    if not is_builders:
        doubt = OTHER_OBJECTIVE
    elif not is_trusted:
        doubt = NOT_TRUSTED
    elif solved.bound is not None and disproved(solved.bound, verdict.cost):
        doubt = COUNTS_MORE
    if doubt:
        return Outcome(schedule, AMONG, details=details, notes=(doubt,))
    return Outcome(schedule, None if is_unchanged else AMONG, solved.bound, details=details)


def _is_an_unchanged_plant(model: Any, search: Search) -> bool:
    """Then the model's bound holds for the problem, which has no better source of one."""
    origin = origin_of(model)
    if not isinstance(origin.problem, PlantProblem):
        return False
    stage = search.share(COMPARING_SHARE)
    try:
        fresh = built(origin.problem, stage, surplus=origin.facts["surplus"])
        solvers = [Solver(model), Solver(fresh)]
        for solver in solvers:
            solver.read(stage)
    except (OutOfTime, InputError):
        return False
    return solvers[0].program == solvers[1].program


def _is_trusted(problem: Problem) -> bool:
    """The cyclic models are in units of their own, and the others in the user's."""
    if isinstance(problem, DynamicProblem):
        return problem.demand.size <= MOST_CELLS and trusted(PlantProblem(problem))
    return not isinstance(problem, PlantProblem) or trusted(problem)


def _require_solution(model: Any, solved: Solved, is_trusted: bool) -> None:
    if solved.status == "infeasible":
        shortcuts = conversion_of(model).shortcuts
        if not is_trusted:
            raise UndecidedError(f"No solution of the model was found. {NOT_TRUSTED} {shortcuts}")
        raise InfeasibleError(f"No schedule keeps all the rows of this model. {shortcuts}".strip())
    if solved.status == "unbounded":
        raise InputError("The model is unbounded: its objective can be improved without end.")
    if not solved.found:
        raise UndecidedError("No solution of the model was found in time. Raise the time limit.")
