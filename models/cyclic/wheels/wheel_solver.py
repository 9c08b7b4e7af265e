"""Solves the wheel models: Dinkelbach's iteration for the ratio, and tangents for the squares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from lotwise.core.cyclic.limits import safety_cost
from lotwise.core.cyclic.setups import cheapest_entries
from lotwise.core.search import Search
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.models.cyclic.wheels.min_cuts import source_side
from lotwise.models.cyclic.wheels.wheel_models import add_tangent
from lotwise.models.program import Status
from lotwise.models.solver import Solver

CLOSED = 3e-8  # An objective within this of 0 proves the rate: a few times HiGHS's tolerance.
LOOSE = 2e-9  # A square that lies this far above its tangents gets another.
MOST_ROUNDS = 100
CUTS_SHARE = 0.5  # Of the time, for the cuts against separate loops.
BROKEN_CUT = 0.999  # At least 1 must leave each set of items.


@dataclass(frozen=True)
class WheelSolution:
    """What `solve_wheel` finds. The costs are per unit of time, with the safety stock's.

    Attributes:
        status: "optimal", "feasible" (time ran out), "infeasible" or "undecided".
        cost: The cost of the best wheel found, if any.
        bound: No wheel of the model costs less than this.
        sequence: The items of that wheel's runs. The method `sequence` turns it into a schedule.
    """

    status: Status
    cost: float | None = None
    bound: float = 0.0
    sequence: tuple[str, ...] = ()


def solve_wheel(
    model: pyo.ConcreteModel, *, time_limit: float | None = None, warm_start: Sequence[str] = ()
) -> WheelSolution:
    """Solve a wheel model, which takes a few mixed-integer solves.

    Args:
        model: From `common_cycle_model` or `wheel_model`, with any linear constraints of your own.
        time_limit: Seconds. By default there is no limit.
        warm_start: A sequence of items to beat.
    """
    search = Search(math.inf if time_limit is None else time_limit)
    status: Status = "undecided"
    best = math.inf
    bound = 0.0
    sequence: tuple[str, ...] = ()
    candidate = tuple(warm_start)
    for step in search.steps(MOST_ROUNDS):
        cost = best_cost(model, candidate, search) if candidate else math.inf
        if cost < best:
            best = cost
            sequence = candidate
        if sequence:
            model.rate.value = best
        if step == 0 and _is_common_cycle(model):
            _cut_loops(model, search.share(CUTS_SHARE))
        if sequence:
            _set(model, sequence)

        # A wheel that is cheaper than the rate has an objective below 0.
        solver = Solver(model, mip_abs_gap=CLOSED / 3)
        solved = solver.solve(search.remaining, warm_start=bool(sequence), gap=0)
        if sequence and solved.bound is not None:
            if solved.bound > -CLOSED * max(1, best) ** 2:
                status = "optimal"
                bound = best
                break
            bound = max(bound, best + solved.bound / _shortest(model, best))
        if not solved.found:
            status = solved.status
            break
        _tighten(model)
        candidate = sequence_in(model)

    if not sequence:
        return WheelSolution(status)
    _set(model, sequence)
    money = model.cost_unit.value
    fixed = safety_cost(model.problem)
    status = "optimal" if status == "optimal" else "feasible"
    return WheelSolution(status, best * money + fixed, bound * money + fixed, sequence)


def _is_common_cycle(model: Any) -> bool:
    return hasattr(model, "follows")


def _binaries(model: Any) -> Any:
    """The variables that say which sequence it is."""
    return model.follows if _is_common_cycle(model) else model.makes


def _shortest(model: Any, cost: float) -> float:
    """No wheel that costs less than this has a shorter cycle."""
    problem = model.problem
    unit = model.time_unit.value
    times, costs = cheapest_entries(problem)
    by_time = times.sum() / unit / (1 - problem.utilization)
    by_cost = costs.sum() / unit / model.cost_unit.value / cost
    return float(max(by_time, by_cost, model.cycle.lb))


def sequence_in(model: Any) -> tuple[str, ...]:
    chosen = [index for index, variable in _binaries(model).items() if round(variable.value)]
    if not _is_common_cycle(model):
        item_at = {place: item for item, place in chosen}
        return tuple(item_at[place] for place in sorted(item_at))
    after = dict(chosen)
    order = [model.problem.items[0]]
    while len(order) < len(after):
        order.append(after[order[-1]])
    return tuple(order)


def _set(model: Any, sequence: tuple[str, ...]) -> None:
    first = sequence.index(model.problem.items[0])
    turned = sequence[first:] + sequence[:first]
    followers = turned[1:] + turned[:1]
    chosen = set(zip(turned, followers if _is_common_cycle(model) else range(len(turned))))
    for index, variable in _binaries(model).items():
        if not variable.fixed:
            variable.value = 1 if index in chosen else 0


def _tighten(model: Any) -> bool:
    """Add tangents where the solution lies below a square, and say whether there was any."""
    added = False
    for k, square in enumerate(model.squares):
        point = square.time.value
        if point**2 - model.square[k].value > LOOSE * max(1, point**2):
            add_tangent(model, k, point)
            added = True
    return added


def best_cost(model: Any, sequence: tuple[str, ...], search: Search) -> float:
    """Of one sequence, by linear programmes. Their tangents stay in the model."""
    _set(model, sequence)
    free = [variable for variable in _binaries(model).values() if not variable.fixed]
    values = [variable.value for variable in free]
    solver = Solver(model)
    solver.set_bounds(free, values, values)
    # The user's own rows may bring whole numbers that the sequence does not settle.
    whole = [v for v in model.component_data_objects(pyo.Var) if v.is_integer() and not v.fixed]
    is_linear = len(whole) == len(free)
    best = math.inf
    for _ in range(MOST_ROUNDS):
        solver.program.costs[solver.column(model.cycle)] = -model.rate.value
        if not solver.solve(search.remaining, relaxed=is_linear).found:
            break
        holding = sum(square.weight * square.time.value**2 / 2 for square in model.squares)
        best = min(best, (pyo.value(model.setups) + holding) / model.cycle.value)
        has_settled = abs(model.rate.value / best - 1) < LEAST_GAIN
        model.rate.value = best
        has_new_tangents = _tighten(model)
        if has_settled and not has_new_tangents:
            break
    return best


def _cut_loops(model: Any, search: Search) -> None:
    """Dantzig, Fulkerson and Johnson's cuts, until the relaxation breaks none."""
    items = model.problem.items
    count = len(items)
    if count == 1:
        return
    position = {item: i for i, item in enumerate(items)}
    tails, heads = np.array([(position[a], position[b]) for a, b in model.follows]).T
    follows = list(model.follows.values())
    solver = Solver(model)
    flow = np.zeros((count, count))
    while True:
        relaxed = solver.relaxation(follows, search.remaining)
        if relaxed is None:
            return
        _, flow[tails, heads] = relaxed
        sides = [source_side(flow, i, (i + 1) % count) for i in range(count)]
        loops = {side.tobytes(): side for side in sides if flow[side][:, ~side].sum() < BROKEN_CUT}
        if not loops:
            return
        for side in loops.values():
            leaving = np.flatnonzero(side[tails] & ~side[heads])
            model.one_loop.add(sum(follows[k] for k in leaving) >= 1)
