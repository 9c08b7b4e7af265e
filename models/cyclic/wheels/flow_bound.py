"""The flow bound: a lower bound that sees changeovers, as a linear programme with cuts."""

import math
from dataclasses import dataclass, field

import numpy as np

from lotwise.core.cyclic.limits import cover_limits, safety_cost
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import setup_tables, typical_scale
from lotwise.core.errors import InfeasibleError
from lotwise.core.search import Search
from lotwise.core.values import Floats, Ints
from lotwise.models.cyclic.wheels.flow_cuts import FlowColumns, FlowCuts
from lotwise.models.highs import GrowingProgram
from lotwise.models.program import Program

# It stops when further cuts could add no more than this share, times the square of the items.
TOLERANCE = 3e-8
TOO_TIGHT = (
    "No wheel keeps all the limits. To stay within their shelf_life and max_inventory, the items "
    "must run more often than the changeovers and the minimum lots allow."
)
MOST_ROUNDS = 300
THOROUGH_EVERY = 4  # Rounds. In between, the known sets give enough cuts, and much faster.


@dataclass(frozen=True)
class FlowBound:
    """What `solve_flow_bound` finds.

    Attributes:
        bound: No schedule at full rate costs less than this. It holds after any round of cuts.
        converged: Whether no more cuts would raise it.
        rounds: The bound after each round.
    """

    bound: float
    converged: bool
    rounds: tuple[float, ...] = field(repr=False)


def flow_bound(problem: CyclicProblem, search: Search) -> FlowBound:
    """The model of `flow_bound_model`, built without Pyomo so that it starts at once."""
    (unit, money), (times, costs), program = (
        typical_scale(problem),
        setup_tables(problem),
        Program(),
    )

    def columns(lower: Floats | float, upper: Floats | float, cost: Floats) -> Ints:
        each = zip(*(array.ravel().tolist() for array in np.broadcast_arrays(lower, upper, cost)))
        return np.array([program.add_column(*values) for values in each]).reshape(cost.shape)

    barred, free = np.isinf(costs), np.zeros(len(problem))
    flow = columns(0, np.where(barred, 0, np.inf), np.where(barred, 0, costs) / (unit * money))
    runs, share = columns(*run_rates(problem), free), columns(0, 1, free)
    for i, load in enumerate(problem.load.tolist()):
        for side in (flow[i], flow[:, i]):
            program.add_row(dict.fromkeys(side.tolist(), 1) | {runs[i]: -1}, 0, 0)
        entering = dict(zip(flow[:, i].tolist(), (-times[:, i] / unit).tolist()))
        program.add_row(entering | {share[i]: 1}, load, math.inf)
    program.add_row(dict.fromkeys(share.tolist(), 1), 1, 1)
    return with_cuts(
        problem, program, FlowColumns(flow, runs, share, columns(0, np.inf, free + 1)), search
    )[0]


def run_rates(problem: CyclicProblem) -> tuple[Floats, Floats]:
    """The fewest and the most runs of each item in a typical cycle, by the limits on its lots."""
    unit, (least, most) = typical_scale(problem)[0], cover_limits(problem)
    return unit / most, np.divide(unit, least, np.full(len(least), np.inf), where=least > 0) * (
        1 + 1e-8
    )


def with_cuts(
    problem: CyclicProblem, program: Program, columns: FlowColumns, search: Search
) -> tuple[FlowBound, Floats | None]:
    """The bound, and the last solution."""
    cuts, solver = FlowCuts(problem, program, columns), GrowingProgram(program)
    money, rounds, values, converged = typical_scale(problem)[1], list[float](), None, False
    while len(rounds) < MOST_ROUNDS and search.remaining and not converged:
        answer = solver.solve(search.remaining)
        if answer.status == "infeasible":
            raise InfeasibleError(TOO_TIGHT)
        if answer.status != "optimal" or answer.values is None:
            break
        cost, values = answer.objective or 0.0, answer.values
        # The margin is for HiGHS's tolerances.
        rounds.append(max(cost * (1 - 1e-8) - 1e-8, 0) * money + safety_cost(problem))
        tolerance, thorough = (
            TOLERANCE * len(problem) ** 2 * cost,
            len(rounds) % THOROUGH_EVERY == 0,
        )
        converged = cuts.add_broken(values, tolerance, search, thorough) <= tolerance
        if converged and not (thorough or cuts.listed):
            converged = cuts.add_broken(values, tolerance, search, True) <= tolerance
    converged = bool(converged and search.remaining)
    return FlowBound(max(rounds, default=0.0), converged, tuple(rounds)), values
