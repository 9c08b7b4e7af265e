"""What would make a plan possible: more time, or some lateness.

Each is found by solving the plant again, with that as its only cost. An amount is called the least
only if that solve has proven it.
"""

import math
from collections.abc import Callable

import numpy as np

from lotwise.core.errors import InfeasibleError, shortened
from lotwise.core.plant.lots import hours_used, made
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.stock import stock_of
from lotwise.core.search import Search
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, figure, rounded_down
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.plant.trust import trusted

MOST_LISTED = 10
CONTRADICTION = "More time would not help: the limits on stock and on lots contradict each other."
Solve = Callable[[PlantProblem, Search, int | None], Best]


def remedies(problem: PlantProblem, search: Search, solve: Solve) -> str:
    """Sentences for an error's message. They are left out if time does not allow."""
    free = _free_of_charge(problem)
    prices = 1 + tuned.REMEDY_TIE * np.linspace(1, 0, len(problem.periods))
    with_overtime = free.replace(max_overtime=math.inf, overtime_cost=prices)
    longer = _solved(with_overtime, search.remaining / 2, solve)

    waiting_costs = np.where(np.isinf(problem.base.backorder_cost), prices, 0)
    if not problem.allow_final_backlog:
        waiting_costs[:, -1] = np.maximum(waiting_costs[:, -1], 1)
    with_waiting = free.replace(
        backorder_cost=waiting_costs, allow_final_backlog=True, safety_stock=0
    )
    slower = _solved(with_waiting, search.remaining, solve)

    sentences = []
    if longer:
        sentences.append(CONTRADICTION if longer.bound == math.inf else _overtime(free, longer))
    if slower:
        sentences.append(_lateness(problem, waiting_costs > 0, slower))
    return " ".join(filter(None, sentences))


def _free_of_charge(problem: PlantProblem) -> PlantProblem:
    """The same limits, with the overtime as part of the capacity, and no costs at all."""
    forbidden = None
    if problem.changeover_cost is not None:
        forbidden = np.where(np.isinf(problem.changeover_cost), np.inf, 0)
    return problem.replace(
        setup_cost=0,
        unit_cost=0,
        holding_cost=0,
        overtime_cost=0,
        group_setup_cost=0,
        changeover_cost=forbidden,
        backorder_cost=np.where(np.isinf(problem.base.backorder_cost), np.inf, 0),
        below_safety_cost=np.where(np.isinf(problem.base.below_safety_cost), np.inf, 0),
        capacity=problem.capacity + problem.max_overtime,
        max_overtime=0,
    )


def _solved(problem: PlantProblem, seconds: float, solve: Solve) -> Best | None:
    seconds = min(seconds, tuned.REMEDY_SECONDS)
    if seconds <= tuned.LEAST_REMEDY_SECONDS:
        return None
    iterations = None
    if not trusted(problem):
        iterations = 1 + problem.base.demand.size // tuned.CELLS_PER_REMEDY_ITERATION
    try:
        return solve(problem, Search(seconds), iterations)
    except InfeasibleError:
        return None


def _is_proven(best: Best) -> bool:
    return best.cost <= best.bound * (1 + 2 * tuned.REMEDY_TIE)


def _less_may_do(best: Best) -> str:
    needed = best.bound / (1 + tuned.REMEDY_TIE)
    if needed <= SLACK * best.cost:
        return "Much less may be enough."
    return f"Less may be enough, but not under {rounded_down(needed)}."


def _listed(amounts: Floats, describe: Callable[[int, int], str]) -> str:
    """`amounts` is by machine or item, and period."""
    parts = [f"{figure(amounts[n, t])} {describe(n, t)}" for t, n in np.argwhere(amounts.T)]
    return ", ".join(shortened(parts, MOST_LISTED))


def _overtime(problem: PlantProblem, best: Best) -> str:
    if best.lots is None:
        return ""
    used = hours_used(problem, best.lots)
    excess = used - problem.capacity
    short = np.where(excess > SLACK * used, excess, 0)
    if not short.any():
        return ""

    def place(m: int, t: int) -> str:
        period = f"in period {problem.periods[t]}"
        return f"on machine {problem.machines[m]!r} {period}" if len(used) > 1 else period

    total = figure(short.sum())
    if _is_proven(best):
        return (
            f"The capacity is {total} short (in its own unit, such as hours). That much more "
            f"overtime is the least that would do: {_listed(short, place)}."
        )
    return (
        f"A short search found a plan with {total} more overtime (in the capacity's own unit, such "
        f"as hours): {_listed(short, place)}. {_less_may_do(best)}"
    )


def _lateness(problem: PlantProblem, is_new: np.ndarray, best: Best) -> str:
    """`is_new` marks the items and periods in which the problem itself lets no demand wait."""
    if best.lots is None:
        return ""
    late = np.where(is_new, stock_of(best.problem, made(problem, best.lots)).waiting, 0)
    has_safety_stock = problem.base.uses("safety_stock")
    if not late.any():
        return "Or use the safety stock: then nothing is late." if has_safety_stock else ""
    where = _listed(late, lambda i, t: f"of {problem.items[i]!r} after period {problem.periods[t]}")
    opening = "With the safety stock used up," if has_safety_stock else "Then"
    amount = f"{opening} {figure(late.sum())} units each waiting for one period"
    advice = "Or let demand wait, by giving it a backorder_cost."
    if _is_proven(best):
        return f"{advice} {amount} is the least that would do: {where}."
    return f"{advice} {amount} would do: {where}. {_less_may_do(best)}"
