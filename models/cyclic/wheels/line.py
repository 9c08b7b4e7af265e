"""A cyclic problem and a wheel as the plain arrays that compiled code works on."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotwise.core.cyclic.limits import cover_limits, has_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import free_repeats, typical_scale
from lotwise.core.values import Floats, Ints
from lotwise.models.compiled import kernel

_AMOUNTS = "load holding setup_time setup_cost group_time group_cost least most"
ITEM = np.dtype(
    [(name, float) for name in _AMOUNTS.split()] + [(n, int) for n in ("group", "row", "repeats")]
)
# `start`, `cover` and `idle` are shares of the cycle. The setup and the idle time come first.
RUN = np.dtype(
    [(name, float) for name in ("start", "cover", "idle", "setup", "load", "holding")]
    + [(name, np.int32) for name in ("item", "following", "previous", "frequency")]
)
# `holding` is the sum of H over frequency. `barred` counts forbidden changeovers, and `excess` is
# the share by which the limits are broken.
_SUMS = "setup_time setup_cost holding cycle cost excess bound stretch"
TOTALS = np.dtype([(name, float) for name in _SUMS.split()] + [("count", int), ("barred", int)])


class Line(NamedTuple):
    """In units in which a typical cycle, and its cost, are about 1.

    `changeovers` has a time and a cost for each two `row`s. The cycle must lie between `shortest`
    and `longest`.
    """

    items: Any
    changeovers: Floats
    spare: float
    shortest: float
    longest: float
    limited: bool
    time_unit: float
    cost_unit: float


class Wheel(NamedTuple):
    """Room for some runs, of which `totals[0].count` are in use, and their number by item."""

    runs: Any
    totals: Any
    frequencies: Ints
    last: Ints


def line_of(problem: CyclicProblem, shortest: float = 0.0, longest: float = math.inf) -> Line:
    time, cost = typical_scale(problem)
    items, money = np.zeros(len(problem), ITEM), time * cost
    items["load"], items["holding"] = problem.load, problem.holding_factor * time / cost
    items["setup_time"], items["setup_cost"] = problem.setup_time / time, problem.setup_cost / money
    items["group_time"] = problem.group_setup_time / time
    items["group_cost"] = problem.group_setup_cost / money
    items["least"], items["most"] = (limit / time for limit in cover_limits(problem))
    items["group"], items["repeats"] = (
        problem.group_index,
        ~free_repeats(problem) | (len(items) == 1),
    )
    table = np.zeros((1, 1, 2))
    if problem.changeover_time is not None and problem.changeover_cost is not None:
        table = np.dstack([problem.changeover_time / time, problem.changeover_cost / money])
        items["row"] = np.arange(len(items))
    limited = bool(has_limits(problem) or shortest or longest < math.inf)
    ends = shortest / time, longest / time
    return Line(items, table, 1 - problem.utilization, *ends, limited, time, cost)


def wheel_of(line: Line, sequence: Any, room: int = 0) -> Wheel:
    runs, totals = np.zeros(max(room, len(sequence)), RUN), np.zeros(1, TOTALS)
    runs["item"][: len(sequence)], totals["count"], totals["stretch"] = sequence, len(sequence), 1
    return Wheel(runs, totals, np.zeros(len(line.items), int), np.zeros(len(line.items), int))


@kernel
def setup(line: Line, before: int, after: int) -> tuple[float, float, int]:
    """The time, the cost, and 1 if it is forbidden."""
    old, new = line.items[before], line.items[after]
    time = new.setup_time + line.changeovers[old.row, new.row, 0]
    cost = line.changeovers[old.row, new.row, 1]
    if cost == np.inf or (before == after and not new.repeats):
        return time, new.setup_cost, 1
    if old.group != new.group:
        return time + new.group_time, cost + new.setup_cost + new.group_cost, 0
    return time, cost + new.setup_cost, 0


@kernel
def link(line: Line, wheel: Wheel) -> None:
    """Work out all that follows from the order of the runs alone."""
    runs, totals, last = wheel.runs, wheel.totals[0], wheel.last
    count, times, costs, barred, holding = totals.count, 0.0, 0.0, 0, 0.0
    for i in range(len(last)):
        wheel.frequencies[i] = 0
    for j in range(count):
        last[runs[j].item] = j
        wheel.frequencies[runs[j].item] += 1
    before = runs[count - 1].item
    for j in range(count):
        run = runs[j]
        i = run.item
        run.setup, cost, forbidden = setup(line, before, i)
        times, costs, barred, before = times + run.setup, costs + cost, barred + forbidden, i
        run.load, run.holding = line.items[i].load, line.items[i].holding
        run.previous, run.frequency = last[i], wheel.frequencies[i]
        runs[last[i]].following, last[i] = j, j
    for i in range(len(last)):
        holding += line.items[i].holding / wheel.frequencies[i]
    totals.setup_time, totals.setup_cost = times, costs
    totals.barred, totals.holding = barred, holding


@kernel
def cycle_range(line: Line, frequencies: Ints) -> tuple[float, float]:
    """The shortest and the longest cycle that the limits allow, if each item's lots are equal."""
    shortest, longest = line.shortest, line.longest
    for i in range(len(frequencies) if line.limited else 0):
        shortest = max(shortest, frequencies[i] * line.items[i].least)
        longest = min(longest, frequencies[i] * line.items[i].most)
    return shortest, longest


@kernel
def ideal(
    setup_cost: float, needed: float, holding: float, shortest: float, longest: float
) -> tuple[float, float]:
    """The best cycle, and its cost, if lots could be equal. The setups need a cycle of `needed`."""
    cycle = max(min(max(np.sqrt(2 * setup_cost / holding), shortest), longest), needed, 1e-9)
    return cycle, setup_cost / cycle + holding * cycle / 2
