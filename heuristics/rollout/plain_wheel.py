"""The wheel's own runs, from the best place of entry: a list to fall back on.

It does not rebuild safety stock, and it serves no item out of turn. But it keeps every limit on
lots and changeovers, and from the stocks that the wheel itself would leave it never runs short.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import setups_around
from lotwise.core.rollout.run_list import PlannedRun
from lotwise.core.rollout.unavoidable import least_lots
from lotwise.core.tolerances import ROUGH
from lotwise.core.values import Floats
from lotwise.heuristics.rollout.wheel import Unrolled

MOST_RUNS_TRIED = 200_000  # Over all the places of entry: about a second.


class _Step(NamedTuple):
    """A run, when its setup begins, and for how long its item has been short when it starts."""

    run: PlannedRun
    setup_begins: float
    late: float


def plain_runs(
    problem: CyclicProblem, wheel: Unrolled, first_setups: tuple[Floats, Floats], horizon: float
) -> list[PlannedRun] | None:
    """Those whose setups begin before the horizon. None if no item may be the first to run."""
    times, costs = first_setups
    entries = [n for n in range(wheel.count) if math.isfinite(costs[wheel.items[n]])]
    # Those that need the least setup are tried first, in case that there are too many.
    entries.sort(key=lambda n: times[wheel.items[n]])
    entries = entries[: 1 + MOST_RUNS_TRIED // (2 * wheel.count)]

    def lateness(entry: int) -> float:
        two_cycles = itertools.islice(_steps(problem, wheel, entry, times), 2 * wheel.count)
        return sum(step.late for step in two_cycles)

    if not entries:
        return None
    steps = _steps(problem, wheel, min(entries, key=lateness), times)
    return [step.run for step in itertools.takewhile(lambda s: s.setup_begins < horizon, steps)]


def _steps(
    problem: CyclicProblem, wheel: Unrolled, entry: int, first_times: Floats
) -> Iterator[_Step]:
    """Each run starts at its time in the wheel, or as soon after that as the limits allow."""
    demand = problem.demand_rate
    ceiling = most_stock(problem)
    least = least_lots(problem)
    setups = setups_around(problem, wheel.items)[0]
    lasts = (problem.initial_inventory - problem.safety_stock) / demand
    offset = wheel.offsets(entry, lasts, demand).min()
    supplied = np.array(problem.initial_inventory)
    owed = np.zeros(len(problem))  # What the wheel has made so far, less what these runs have.
    free = 0.0
    for number in itertools.count(entry):
        j = number % wheel.count
        i = wheel.items[j]
        owed[i] += wheel.lots[j]
        lot = max(owed[i], least[i])
        pallet = problem.lot_multiple[i]
        if pallet:
            lot = math.ceil(lot / pallet - ROUGH) * pallet
        owed[i] -= lot
        setup = first_times[i] if number == entry else setups[j]
        has_room = (supplied[i] + lot * (1 - problem.load[i]) - ceiling[i]) / demand[i]
        start = float(max(free + setup, has_room, wheel.time(number) + offset))
        duration = float(lot / problem.production_rate[i])
        run = PlannedRun(problem.items[i], start, duration, float(lot))
        yield _Step(run, start - setup, max(start - supplied[i] / demand[i], 0.0))
        supplied[i] += lot
        free = start + duration
