"""The best bound that there is time for, on a line whose setups depend on the order."""

import math
from functools import lru_cache

import numpy as np

from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.limits import ceiling_for, cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InfeasibleError
from lotwise.core.search import Search

MOST_GROUPED = 60  # Items. Larger problems with groups alone keep the closed form.
STEPS = 10  # Of the bisection for a limit that would do, which then lies within 0.5%.


def line_bound(problem: CyclicProblem, search: Search) -> float:
    """Raises `InfeasibleError` if the changeovers cannot fit within the limits."""
    grouped = problem.has_group_setups and len(problem) <= MOST_GROUPED
    if not (grouped or problem.has_changeovers):
        return lower_bound(problem)
    from lotwise.models.cyclic.wheels.flow_bound import flow_bound

    if not (known := _converged(problem)):
        try:
            found = flow_bound(problem, search)
        except InfeasibleError as error:
            raise InfeasibleError(f"{error} {_remedy(problem, search)}") from None
        known = known if found.converged else []
        known.append(found.bound)
    return max(lower_bound(problem), known[0])


@lru_cache(maxsize=4)
def _converged(problem: CyclicProblem) -> list[float]:
    """Holds the bound once it is final, so that comparing methods finds it once."""
    return []


def _remedy(problem: CyclicProblem, search: Search) -> str:
    from lotwise.models.cyclic.wheels.flow_bound import flow_bound

    most = cover_limits(problem)[1]
    i, low, high = int(most.argmin()), 0.0, 5.0
    for _ in range(STEPS):
        middle = (low + high) / 2
        covers = np.maximum(most, most[i] * math.exp(middle))
        ceilings = problem.safety_stock + covers * problem.demand_rate * (1 - problem.load)
        try:
            flow_bound(problem.replace(shelf_life=math.inf, max_inventory=ceilings), search)
            high = middle
        except InfeasibleError:
            low = middle
    tightest = f"Item {problem.items[i]!r} is the tightest."
    if not low:
        return tightest
    # Only `low` is proven too small. A solve that ran out of time says nothing about `high`.
    need = ceiling_for(problem, i, most[i] * math.exp(low))
    return f"{tightest} It needs at least {need}, and others may too."
