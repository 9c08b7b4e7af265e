"""The best bound that there is time for, on a line whose setups depend on the order."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.limits import ceiling_for, cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InfeasibleError
from lotwise.core.search import Search

MOST_GROUPED = 60  # Items. Larger problems with groups alone keep the closed form.
# For the advice on limits that cannot be kept:
WIDEST_EASING = 5.0  # The logarithm of the largest factor by which they are eased.
STEPS = 10  # Of the bisection for that factor, which then lies within 0.5%.


@dataclass
class _Memo:
    bound: float | None = None


@lru_cache(maxsize=4)
def _memo(problem: CyclicProblem) -> _Memo:
    """Holds the bound once it is final, so that comparing methods finds it once."""
    return _Memo()


def line_bound(problem: CyclicProblem, search: Search) -> float:
    """Raises `InfeasibleError` if the changeovers cannot fit within the limits."""
    has_few_groups = problem.has_group_setups and len(problem) <= MOST_GROUPED
    if not (has_few_groups or problem.has_changeovers):
        return lower_bound(problem)
    from lotwise.models.cyclic.wheels.flow_bound import flow_bound

    memo = _memo(problem)
    if memo.bound is not None:
        return max(lower_bound(problem), memo.bound)
    try:
        found = flow_bound(problem, search)
    except InfeasibleError as error:
        raise InfeasibleError(f"{error} {_remedy(problem, search)}") from None
    if found.converged:
        memo.bound = found.bound
    return max(lower_bound(problem), found.bound)


def _remedy(problem: CyclicProblem, search: Search) -> str:
    """Eases the tightest item's limit, and any other that is then tighter, until they may fit."""
    from lotwise.models.cyclic.wheels.flow_bound import flow_bound

    most = cover_limits(problem)[1]
    i = int(most.argmin())
    too_little = 0.0
    perhaps_enough = WIDEST_EASING
    for _ in range(STEPS):
        easing = (too_little + perhaps_enough) / 2
        covers = np.maximum(most, most[i] * math.exp(easing))
        ceilings = problem.safety_stock + covers * problem.demand_rate * (1 - problem.load)
        try:
            flow_bound(problem.replace(shelf_life=math.inf, max_inventory=ceilings), search)
            perhaps_enough = easing
        except InfeasibleError:
            too_little = easing
    tightest = f"Item {problem.items[i]!r} is the tightest."
    if not too_little:
        return tightest
    need = ceiling_for(problem, i, most[i] * math.exp(too_little))
    return f"{tightest} It needs at least {need}, and others may too."
