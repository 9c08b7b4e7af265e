"""Limits that some best plan keeps, although other plans need not: the model's shortcuts."""

from typing import Any

import numpy as np

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.stock import untouched
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats
from lotwise.models.plant.bill_limits import wanted_with_parents

# How far one tightening row looks ahead.
MOST_COVERED = 6  # Demands.
LONGEST_COVER = 25  # Periods.


def wanted(problem: PlantProblem, surplus: Any = 0.0) -> Floats:
    """All that each item needs, if each may have this `surplus` too."""
    if problem.bill:
        return wanted_with_parents(problem, surplus)
    shortfall = problem.base.safety_stock - untouched(problem).net
    return np.asarray(np.maximum(shortfall, 0).max(axis=1) + surplus)


def largest_lots(problem: PlantProblem, wanted: Floats) -> Floats:
    """By route: all that is wanted, rounded up, or what fits into the period if that is less."""
    # A detour through an item may need a least lot of it, once for each other item.
    detours = len(problem.items) if problem.changeover_cost is not None else 1
    needed = wanted[:, None] + detours * (problem.min_lot + problem.lot_multiple)
    hours = (problem.capacity + problem.max_overtime)[:, None]
    if not problem.carry_over:
        hours = hours - problem.setup_time - problem.group_setup_time[..., None]
    fitting = np.full(needed.shape, np.inf)
    np.divide(np.maximum(hours, 0), problem.unit_time, out=fitting, where=problem.unit_time > 0)
    fitting[..., : problem.committed.periods] = 0
    return np.asarray(np.minimum(needed, fitting))


def has_setups(problem: PlantProblem) -> Any:
    """By item: whether a lot of it costs or takes anything beside its units."""
    own = (problem.setup_cost + problem.setup_time + problem.min_lot).any(axis=2)
    shared = problem.group_setup_cost + problem.group_setup_time > 0
    return ((own | shared | problem.keeps_setup[:, None]) & problem.routes).any(axis=0)


def least_lots(problem: PlantProblem) -> Floats:
    """By route: the minimum lot, rounded up to a whole multiple."""
    has_multiple = problem.lot_multiple > 0
    step = np.where(has_multiple, problem.lot_multiple, 1)
    whole = np.maximum(np.ceil(problem.min_lot / step - SLACK) * step, 0)
    return np.where(has_multiple, whole, problem.min_lot)
