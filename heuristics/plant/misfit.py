"""What would make a plan possible: the least extra time, or the least lateness."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from lotwise.core.errors import InfeasibleError, shortened
from lotwise.core.plant.lots import hours_used
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import closing_stock
from lotwise.core.search import Search
from lotwise.core.values import figure
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.plant.bounds import trusted

SECONDS = 4.0  # For each of the two questions, at most.
TIE = 1e-5  # Of equal amounts of overtime, the latest is named, since that is where it is short.
CELLS_PER_ITERATION = 5  # Items times periods. Where no proof can end the search, a count does.
Solve = Callable[[PlantProblem, Search, int | None], Best]


def remedies(problem: PlantProblem, search: Search, solve: Solve) -> str:
    """Sentences for an error's message. They are left out if time does not allow."""
    barred = (
        None
        if problem.changeover_cost is None
        else np.where(np.isinf(problem.changeover_cost), np.inf, 0)
    )
    free = problem.replace(
        setup_cost=0,
        unit_cost=0,
        holding_cost=0,
        overtime_cost=0,
        changeover_cost=barred,
        backorder_cost=np.where(np.isinf(problem.base.backorder_cost), np.inf, 0),
        capacity=problem.capacity + problem.max_overtime,
        max_overtime=0,
    )
    later = 1 + TIE * np.linspace(1, 0, len(problem.periods))
    longer = _solved(free.replace(max_overtime=math.inf, overtime_cost=later), search, 0.5, solve)
    waits = np.where(np.isinf(problem.base.backorder_cost), later, 0)
    waits[:, -1] = np.maximum(waits[:, -1], not problem.allow_final_backlog)
    slower = _solved(
        free.replace(backorder_cost=waits, allow_final_backlog=True, safety_stock=0),
        search,
        1,
        solve,
    )
    if longer and longer.bound == math.inf:
        found = ["More time would not help: the limits on stock and on lots contradict each other."]
    else:
        found = [_overtime(free, longer)] if longer else []
    return " ".join(filter(None, [*found, _lateness(waits, problem, slower) if slower else ""]))


def _solved(problem: PlantProblem, search: Search, share: float, solve: Solve) -> Best | None:
    with suppress(InfeasibleError):
        if (seconds := min(share * search.remaining, SECONDS)) > 0.1:
            enough = 1 + problem.base.demand.size // CELLS_PER_ITERATION
            return solve(problem, Search(seconds), None if trusted(problem) else enough)
    return None


def _claim(best: Best) -> str:
    return (
        "the least that would do"
        if best.cost <= best.bound * (1 + 2 * TIE)
        else "the least that was found"
    )


def _listed(amounts: Any, describe: Callable[[int, int], str]) -> str:
    return ", ".join(
        shortened(
            [f"{figure(amounts[a, t])} {describe(a, t)}" for t, a in np.argwhere(amounts.T)], 10
        )
    )


def _overtime(problem: PlantProblem, best: Best) -> str:
    if best.lots is None:
        return ""
    used = hours_used(problem, best.lots)
    if not (
        short := np.where(used - problem.capacity > 1e-9 * used, used - problem.capacity, 0)
    ).any():
        return ""
    several = len(problem.machines) > 1
    where = _listed(
        short,
        lambda m, t: (
            f"on machine {problem.machines[m]!r} " * several + f"in period {problem.periods[t]}"
        ),
    )
    return (
        f"The capacity is {figure(short.sum())} short (in its own unit, such as hours). That much "
        f"more overtime is {_claim(best)}: {where}."
    )


def _lateness(waits: Any, problem: PlantProblem, best: Best) -> str:
    if best.lots is None:
        return ""
    late = np.maximum(-closing_stock(problem, best.lots)[0], 0) * (waits > 0)
    safety = " With the safety stock used up," * problem.base.uses("safety_stock")
    if not late.any():
        return "Or use the safety stock: then nothing is late." * bool(safety)
    where = _listed(late, lambda i, t: f"of {problem.items[i]!r} after period {problem.periods[t]}")
    return (
        f"Or let demand wait, by giving it a backorder_cost.{safety or ' Then'} "
        f"{figure(late.sum())} units each waiting for one period is {_claim(best)}: {where}."
    )
