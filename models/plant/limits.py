"""Limits that some best plan keeps, although other plans need not: the model's shortcuts."""

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats


def wanted(problem: PlantProblem) -> Floats:
    """All that each item needs."""
    shortfall = problem.base.safety_stock - untouched_stock(problem.base)
    return np.asarray(np.maximum(shortfall, 0).max(axis=1))


def largest_lots(problem: PlantProblem, wanted: Floats) -> Floats:
    """By route: all that is wanted, rounded up, or what fits into the period if that is less."""
    # A detour through an item may need a least lot of it, once for each other item.
    detours = len(problem.items) if problem.changeover_cost is not None else 1
    needed = wanted[:, None] + detours * (problem.min_lot + problem.lot_multiple)
    hours = (problem.capacity + problem.max_overtime)[:, None]
    if not problem.carry_over:
        hours = hours - problem.setup_time
    fitting = np.full(needed.shape, np.inf)
    np.divide(np.maximum(hours, 0), problem.unit_time, out=fitting, where=problem.unit_time > 0)
    return np.asarray(np.minimum(needed, fitting))


def least_lots(problem: PlantProblem) -> Floats:
    """By route: the minimum lot, rounded up to a whole multiple."""
    has_multiple = problem.lot_multiple > 0
    step = np.where(has_multiple, problem.lot_multiple, 1)
    whole = np.maximum(np.ceil(problem.min_lot / step - SLACK) * step, 0)
    return np.where(has_multiple, whole, problem.min_lot)
