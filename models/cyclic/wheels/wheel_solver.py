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
from lotwise.models.cyclic.wheels.min_cuts import source_side
from lotwise.models.cyclic.wheels.wheel_models import add_tangent
from lotwise.models.program import Status
from lotwise.models.solver import Solver

CLOSED = 3e-8  # An objective within this of 0 proves the rate: a few times HiGHS's tolerance.
MOST_ROUNDS = 100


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
    search, once = Search(math.inf if time_limit is None else time_limit), hasattr(model, "follows")
    binaries = model.follows if once else model.makes
    status: Status = "undecided"
    best, bound, sequence, tried = math.inf, 0.0, tuple[str, ...](), tuple(warm_start)
    for step in search.steps(MOST_ROUNDS):
        if tried and (cost := _best_cost(model, binaries, tried, search)) < best:
            best, sequence = cost, tried
        if sequence:
            model.rate.value = best
        if once and not step:
            _cut_loops(model, search.share(0.5))
        if sequence:
            _set(model, binaries, sequence)
        solved = Solver(model).solve(
            search.remaining, bool(sequence), gap=0, mip_abs_gap=CLOSED / 3
        )
        if sequence and solved.bound is not None:
            bound = max(bound, best + min(solved.bound, 0) / _shortest(model, best))
            if solved.bound > -CLOSED * max(1, best) ** 2:
                status, bound = "optimal", best
                break
        if not solved.found:
            status = solved.status
            break
        _tighten(model)
        tried = _sequence(model)
    if not sequence:
        return WheelSolution(status)
    _set(model, binaries, sequence)
    money, fixed = model.cost_unit.value, safety_cost(model.problem)
    status = "optimal" if status == "optimal" else "feasible"
    return WheelSolution(status, best * money + fixed, bound * money + fixed, sequence)


def _shortest(model: Any, cost: float) -> float:
    """No wheel that costs less than this has a shorter cycle."""
    problem, unit = model.problem, model.time_unit.value
    times, costs = (each.sum() / unit for each in cheapest_entries(problem))
    by_cost = costs / model.cost_unit.value / cost
    return float(max(times / (1 - problem.utilization), by_cost, model.cycle.lb))


def _sequence(model: Any) -> tuple[str, ...]:
    if not hasattr(model, "follows"):
        made = sorted((p, a) for (a, p), makes in model.makes.items() if makes.value > 0.5)
        return tuple(a for _, a in made)
    after = {a: b for (a, b), follows in model.follows.items() if follows.value > 0.5}
    order = [model.problem.items[0]]
    while len(order) < len(after):
        order.append(after[order[-1]])
    return tuple(order)


def _set(model: Any, binaries: Any, sequence: tuple[str, ...]) -> None:
    first = sequence.index(model.problem.items[0])
    turned = sequence[first:] + sequence[:first]
    others = turned[1:] + turned[:1] if hasattr(model, "follows") else range(len(turned))
    chosen = set(zip(turned, others))
    for key, variable in binaries.items():
        if not variable.fixed:
            variable.value = int(key in chosen)


def _tighten(model: Any) -> bool:
    """Add tangents where the solution lies below a square, and say whether there was any."""
    loose = [
        (k, variable.value)
        for k, (_, variable, _) in enumerate(model.squares)
        if variable.value**2 - model.square[k].value > 2e-9 * max(1, variable.value**2)
    ]
    for k, point in loose:
        add_tangent(model, k, point)
    return bool(loose)


def _best_cost(model: Any, binaries: Any, sequence: tuple[str, ...], search: Search) -> float:
    """Of one sequence, by linear programmes. Their tangents stay in the model."""
    _set(model, binaries, sequence)
    free, best = [variable for variable in binaries.values() if not variable.fixed], math.inf
    solver, values = Solver(model), [variable.value for variable in free]
    solver.set_bounds(free, values, values)
    for _ in range(MOST_ROUNDS):
        solver.program.costs[solver.column(model.cycle)] = -model.rate.value
        if not solver.solve(search.remaining, relaxed=True).found:
            break
        holding = sum(weight * variable.value**2 / 2 for weight, variable, _ in model.squares)
        best = min(best, (pyo.value(model.setups) + holding) / model.cycle.value)
        settled, model.rate.value = abs(model.rate.value / best - 1) < 1e-10, best
        if not _tighten(model) and settled:
            break
    return best


def _cut_loops(model: Any, search: Search) -> None:
    """Dantzig, Fulkerson and Johnson's cuts, until the relaxation breaks none."""
    items, solver = model.problem.items, Solver(model)
    index = {item: i for i, item in enumerate(items)}
    rows, columns = np.array([(index[a], index[b]) for a, b in model.follows]).T
    follows, flow = list(model.follows.values()), np.zeros((len(items), len(items)))
    while relaxed := solver.relaxation(follows, search.remaining):
        flow[rows, columns] = relaxed[1]
        sides = (
            source_side(flow, i, (i + 1) % len(items)) for i in range(len(items) * (len(items) > 1))
        )
        loops = {side.tobytes(): side for side in sides if flow[side][:, ~side].sum() < 0.999}
        if not loops:
            return
        for side in loops.values():
            leaving = np.flatnonzero(side[rows] & ~side[columns])
            model.one_loop.add(sum(follows[k] for k in leaving) >= 1)
