"""The solvers that lotwise has of its own, each beside HiGHS."""

import math
import time
from collections import Counter
from unittest.mock import patch

import numpy as np
from fractions_oracle import Exact, wide_problem
from harness import table, timed
from scipy.optimize import linprog

import lotwise
from lotwise import models
from lotwise.core.search import Search
from lotwise.instances import random_line, random_plant
from lotwise.models.cyclic.wheels.limited_timing import time_exactly
from lotwise.models.cyclic.wheels.line import line_of, wheel_of
from lotwise.models.dynamic import milp
from lotwise.models.highs import run_highs
from lotwise.models.plant.reach.rounds import Rounds, trial
from lotwise.models.solver import Solver

WIDE_PROBLEMS = 300


def _timing(runs: int) -> list[object]:
    problem = random_line(runs // 2, seed=runs)
    items = np.random.default_rng(runs).permutation(np.arange(runs) // 2)
    line = line_of(problem)
    wheel = wheel_of(line, items)
    ours = timed(lambda: time_exactly(line, wheel), 50)
    model = models.timing_model(problem, [problem.items[i] for i in items])
    cost = models.solve_timing(model).objective
    assert math.isclose(wheel.totals["cost"][0] * line.cost_unit, cost, rel_tol=1e-5)
    solver = Solver(model)
    solver.solve()
    theirs = timed(lambda: run_highs(solver.program, 60), 50)
    return [runs, f"{1000 * ours:.3f}", f"{1000 * theirs:.2f}", f"{theirs / ours:.0f}"]


def interior_point() -> str:
    """Timing a sequence: the interior-point method beside HiGHS

    Milliseconds for one sequence, as the least of fifty. HiGHS is given its model ready made and
    the optimal cost as its rate, so that it needs one solve in place of several. The costs agree.
    """
    return table("Runs | Interior point | HiGHS | Ratio", map(_timing, (8, 20, 60)))


def _verdict(problem: lotwise.DynamicProblem, optimum: float) -> str:
    try:
        result = lotwise.solve(problem, "milp")
    except lotwise.InfeasibleError:
        return "proven" if optimum == math.inf else "wrong"
    except lotwise.UndecidedError:
        return "open"
    if result.status != "optimal":
        return "open"
    return "proven" if math.isclose(result.cost, optimum, rel_tol=1e-6) else "wrong"


def fractions() -> str:
    """Numbers that are far apart: exact fractions beside HiGHS

    Small generated problems whose columns span twelve orders of magnitude. The right answers come
    from the tests' separate enumeration. HiGHS gets each problem rescaled, as it always does.
    """
    problems = [wide_problem(1000 + seed) for seed in range(WIDE_PROBLEMS)]
    optima = [float(Exact(problem).optimum()) for problem in problems]
    rows = []
    for name, most in (("HiGHS alone", 0), ("With fractions", milp.MOST_IN_FRACTIONS)):
        with patch.object(milp, "MOST_IN_FRACTIONS", most):
            counts = Counter(map(_verdict, problems, optima))
        rows.append([name, counts["proven"], counts["open"], counts["wrong"]])
    return table("Solver | Proven | Left without a proof | Wrong", rows)


def _relaxation(size: tuple[int, int, int]) -> list[object]:
    trial()
    began = time.perf_counter()
    rounds = Rounds(random_plant(*size))
    *_, bound = rounds.bounds(Search(60))
    ours = time.perf_counter() - began
    solver = rounds.solver
    equations = solver.is_equation
    rows = (-solver.matrix[~equations], -solver.least[~equations])
    rows += (solver.matrix[equations], solver.least[equations])
    limits = np.column_stack([np.zeros(len(solver.upper)), solver.upper])
    times = []
    reached = "unknown"
    for method in ("highs-ipm", "highs-ds"):
        began = time.perf_counter()
        exact = linprog(solver.costs, *rows, limits, method, options={"time_limit": 30})
        times.append(time.perf_counter() - began)
        if exact.success:
            reached = f"{bound / (exact.fun + solver.constant):.2%}"
    theirs = f"{min(times):.1f}" if reached != "unknown" else "over 30"
    return [*size, f"{ours:.1f}", theirs, reached]


def first_order() -> str:
    """The bound for plants: the first-order method beside HiGHS

    The first-order method's seconds are for all the rounds, of which there may be hundreds, with
    the search for reach rows. HiGHS is given those rows and solves only the last round, by the
    quicker of its simplex and interior-point methods.
    """
    header = "Items | Machines | Periods | All rounds, s | HiGHS on the last, s | Share reached"
    return table(header, map(_relaxation, [(12, 3, 16), (26, 4, 16), (60, 5, 26)]))
