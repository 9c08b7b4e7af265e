"""How much of each item some best plan makes at most, where there is a bill of materials.

That is more than the end demand takes. Parents are rounded up to their lot rules. And it can pay to
make a parent that nobody wants, just to use up components that would cost more to keep.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from lotwise.core.dynamic.derived import FINEST_MULTIPLE
from lotwise.core.dynamic.problem import limits_stock
from lotwise.core.plant.problem import PlantProblem, still_to_make
from lotwise.core.plant.stock import untouched
from lotwise.core.values import Floats


def wanted_with_parents(problem: PlantProblem, surplus: Any) -> Floats:
    """By item, before its own last lot is rounded up."""
    base = problem.base
    own = (base.safety_stock + np.cumsum(base.demand + untouched(problem).used, axis=1)).max(axis=1)
    own += np.maximum(-base.initial_inventory, 0) + surplus
    rounding = rounding_of(problem)
    own += np.where(_may_use_up(problem), _spare_in_parts(problem, rounding), 0)
    fitting = _fitting(problem)
    wanted = own
    for _ in range(problem.links.level.max()):
        wanted = own + problem.links.passed_down(np.minimum(wanted + rounding, fitting))
    return np.asarray(wanted)


def rounding_of(problem: PlantProblem) -> Floats:
    """By item: the most that its lot rules add. Each detour through it may need a least lot."""
    by_route = (problem.min_lot + problem.lot_multiple).max(axis=2) * problem.routes
    runs = np.where(problem.keeps_setup, problem.routes.sum(axis=1) * len(problem.periods), 1)
    owed = still_to_make(problem)[:, None] * problem.routes
    return np.asarray((by_route * runs[:, None] + owed).sum(axis=0))


def _fitting(problem: PlantProblem) -> Floats:
    """By item: what its machines could make if they did nothing else."""
    hours = (problem.capacity + problem.max_overtime)[:, None]
    units = np.full(problem.unit_time.shape, np.inf)
    np.divide(hours, problem.unit_time, out=units, where=problem.unit_time > 0)
    return np.asarray(units.sum(axis=(0, 2), where=problem.routes[..., None]))


def _may_use_up(problem: PlantProblem) -> Any:
    """By item: whether making more of it than is needed could ever do any good."""
    base = problem.base
    is_cheaper_to_keep = (base.holding_cost < problem.links.passed_up(base.holding_cost)).any(
        axis=1
    )
    lacks_room = limits_stock(base) or np.isfinite(problem.warehouse_capacity).any()
    return is_cheaper_to_keep | (base.lead_time > 0) | lacks_room


def _spare_in_parts(problem: PlantProblem, rounding: Floats) -> Floats:
    """By item: so many of it would use up all that its parts can have to spare."""
    base = problem.base
    links = problem.links
    horizon = len(problem.periods)
    spare = np.maximum(base.initial_inventory, 0) + base.safety_stock.max(axis=1)
    spare += (base.receipts + untouched(problem).arriving).sum(axis=1) + horizon * rounding
    per_unit = links._replace(quantity=1 / links.quantity)
    in_parts: Floats = np.zeros(len(spare))
    for _ in range(links.level.max()):
        in_parts = per_unit.passed_up(spare + in_parts)
    is_parent = np.isin(np.arange(len(spare)), links.parent)
    return np.asarray(in_parts + is_parent * horizon * _whole_sets(problem))


def _whole_sets(problem: PlantProblem) -> Floats:
    """By item: the least quantity that is whole multiples of it and of all its parts, or 0."""
    links = problem.links
    sets = [Fraction(0)] * len(problem.items)
    for i in np.argsort(-links.level).tolist():
        for step in np.unique(problem.lot_multiple[problem.routes[:, i], i]).tolist():
            sets[i] = _common_multiple(sets[i], _fraction(step))
        for parent, quantity in links.parents_of(i) if sets[i] else ():
            sets[parent] = _common_multiple(sets[parent], sets[i] / (_fraction(quantity) or 1))
    return np.array(sets, float)


def _fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(FINEST_MULTIPLE)


def _common_multiple(one: Fraction, other: Fraction) -> Fraction:
    if not (one and other):
        return one or other
    return Fraction(
        math.lcm(one.numerator, other.numerator), math.gcd(one.denominator, other.denominator)
    )
