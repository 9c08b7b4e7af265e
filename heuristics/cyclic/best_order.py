"""The best order for making every item once, from the mixed-integer model."""

import numpy as np

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.limits import cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.search import Outcome, Search
from lotwise.heuristics.cyclic.simpler_wheels import Caps, Frontier

MOST_IN_MODEL = 120  # Items. With more, HiGHS does not get past the first relaxation.


def best_order(
    problem: CyclicProblem, search: Search, caps: Caps, frontier: Frontier
) -> tuple[float, bool]:
    """Offers the model's best order to the frontier. Gives a bound, and whether it finished."""
    least, most = cover_limits(problem)
    if max(least.max(), caps.shortest) > min(most.min(), caps.longest):
        return 0.0, True
    if len(problem) > MOST_IN_MODEL or search.remaining < 0.5 + 2e-4 * len(problem) ** 2:
        return 0.0, False
    from lotwise.models.cyclic.wheels.wheel_models import common_cycle_model
    from lotwise.models.cyclic.wheels.wheel_solver import solve_wheel

    model = common_cycle_model(problem)
    known = frontier.sequence(len(problem))
    cycle = model.cycle
    unit = model.time_unit.value
    cycle.bounds = max(cycle.lb, caps.shortest / unit), min(cycle.ub, caps.longest / unit)
    found = solve_wheel(model, time_limit=search.remaining, warm_start=known)
    if found.sequence:
        order = np.array([problem.items.index(item) for item in found.sequence])
        frontier.offer(Outcome(rotation(problem, order, caps.shortest, caps.longest)))
    return found.bound, found.status in ("optimal", "infeasible")
