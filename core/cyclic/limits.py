"""Safety stock, minimum lots, ceilings and shelf life, as limits on the time that a run covers."""

import math

import numpy as np

from lotwise.core.cyclic.problem import LIMITS, CyclicProblem
from lotwise.core.cyclic.setups import cheapest_entries, unreachable
from lotwise.core.errors import InfeasibleError, shortened
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, figure, rounded_down, rounded_up


def has_limits(problem: CyclicProblem) -> bool:
    """Whether lots are limited. A safety stock alone only adds a cost."""
    return any(map(problem.uses, ("min_lot", "max_inventory", "shelf_life")))


def safety_cost(problem: CyclicProblem) -> float:
    return float(problem.holding_cost @ np.where(problem.demand_rate > 0, problem.safety_stock, 0))


def fresh_stock(problem: CyclicProblem) -> Floats:
    """The most stock that is used up within its shelf life."""
    return problem.shelf_life * np.where(problem.demand_rate > 0, problem.demand_rate, 1)


def most_stock(problem: CyclicProblem) -> Floats:
    return np.minimum(problem.max_inventory, fresh_stock(problem))


def cover_limits(problem: CyclicProblem) -> tuple[Floats, Floats]:
    """The least and the most time of demand that one run may make, for items in demand."""
    growth = problem.demand_rate * (1 - problem.load)
    least = problem.min_lot / problem.demand_rate
    return least, (most_stock(problem) - problem.safety_stock) / growth


def above_safety_stock(problem: CyclicProblem) -> CyclicProblem:
    """The same choice of runs, with the stock counted from the safety stock up."""
    if not problem.uses("safety_stock"):
        return problem
    room = most_stock(problem) - problem.safety_stock
    return problem.replace(safety_stock=0, shelf_life=math.inf, max_inventory=room)


def without_limits(problem: CyclicProblem) -> CyclicProblem:
    return problem.replace(**LIMITS) if any(map(problem.uses, LIMITS)) else problem


def require_no_conflict(problem: CyclicProblem) -> None:
    """Refuse limits that no schedule at full rate can keep, and name values that would do."""
    reason = unreachable(problem)
    if reason:
        raise InfeasibleError(reason)
    if not has_limits(problem):
        return
    least, most = cover_limits(problem)
    clashing = np.flatnonzero((most <= 0) | (most < least * (1 - SLACK))).tolist()
    faults = [_clash(problem, i, least[i], most[i]) for i in clashing]
    if faults:
        raise InfeasibleError(" ".join(shortened(faults, 10)))
    shares = cheapest_entries(problem)[0] / most
    spare = 1 - problem.utilization
    if shares.sum() > spare * (1 + SLACK):
        raise InfeasibleError(_too_many_setups(problem, shares, most))


def ceiling_name(problem: CyclicProblem, i: int) -> str:
    return "shelf_life" if fresh_stock(problem)[i] < problem.max_inventory[i] else "max_inventory"


def ceiling_for(problem: CyclicProblem, i: int, cover: float) -> str:
    """The shelf life or the ceiling, or both, that would let item i's runs cover this long."""
    demand = problem.demand_rate[i]
    peak = problem.safety_stock[i] + cover * demand * (1 - problem.load[i])
    needs = {"shelf_life": peak / demand, "max_inventory": peak}
    return " and ".join(
        f"a {name} of {rounded_up(value)}{working(problem) if name == 'shelf_life' else ''}"
        for name, value in needs.items()
        if value > getattr(problem, name)[i]
    )


def working(problem: CyclicProblem) -> str:
    """What follows a shelf life in a message. The table's may have been in calendar time."""
    unit = problem.time_unit
    days = problem.calendar.keys() & {"days_per_year", "days_per_week"}
    if days and unit in ("hour", "day"):
        return f" working {unit}s"
    return f" {unit}s" if unit else ""


def _stated(problem: CyclicProblem, i: int) -> str:
    name = ceiling_name(problem, i)
    unit = working(problem) if name == "shelf_life" else ""
    return f"{name} of {figure(getattr(problem, name)[i])}{unit}"


def _clash(problem: CyclicProblem, i: int, least: float, most: float) -> str:
    item = f"Item {problem.items[i]!r}"
    if most <= 0:
        return (
            f"{item}: its safety_stock of {figure(problem.safety_stock[i])} leaves no room for a "
            f"run within its {_stated(problem, i)}. The safety_stock must be below "
            f"{figure(most_stock(problem)[i])}, or it needs more than "
            f"{ceiling_for(problem, i, max(least, SLACK))}."
        )
    return (
        f"{item}: its min_lot of {figure(problem.min_lot[i])} does not fit within its "
        f"{_stated(problem, i)}. A min_lot of {rounded_down(most * problem.demand_rate[i])} would "
        f"do, or {ceiling_for(problem, i, least)}."
    )


def _too_many_setups(problem: CyclicProblem, shares: Floats, most: Floats) -> str:
    i = int(shares.argmax())
    spare = 1 - problem.utilization
    reason = (
        f"To keep within their shelf_life and max_inventory, the items must run so often that "
        f"setups take at least {shares.sum():.1%} of the time, and only {spare:.1%} is free. "
        f"Item {problem.items[i]!r} needs the most, with its {_stated(problem, i)}."
    )
    left = spare - (shares.sum() - shares[i])
    if left > 0:
        need = ceiling_for(problem, i, most[i] * shares[i] / left)
        return f"{reason} The setups would need it to have at least {need}."
    need = ceiling_for(problem, i, most[i] * shares.sum() / spare)
    return f"{reason} If all were eased alike, it would need at least {need}."
