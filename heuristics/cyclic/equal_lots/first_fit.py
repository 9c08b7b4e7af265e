"""Choosing each item's first period, quickly and without a proof."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import CLOCK_ERROR, confirmed
from lotwise.core.values import figure
from lotwise.core.verdict import Verdict

# Small steps at first, since the cost rises with W; fifty of them lengthen it some 5,000 times.
STRETCHES = 50
FIRST_STRETCH = 0.005
STRETCH_GROWTH = 1.12


@dataclass(frozen=True)
class Packing:
    """First periods, and the items that were left over, beginning with the one that failed."""

    first: list[int]
    left: list[int]


def first_fit(
    problem: CyclicProblem,
    k: Sequence[int],
    period: float,
    most_periods: int = periods.MOST_PERIODS,
) -> Packing:
    """Tunasar and Rajgopal's check: most frequent and longest first, wherever there is room first.

    Step 5 is read as trying each first period in turn, which gives their Table 6.
    """
    busy = periods.busy_times(problem, k, period).tolist()
    order = sorted(range(len(k)), key=lambda i: (k[i], -busy[i]))
    first = [0] * len(k)
    loads = np.zeros(1)
    for placed, i in enumerate(order):
        count = math.lcm(len(loads), k[i])
        if count > most_periods:
            return Packing(first, order[placed:])
        if count > len(loads):
            loads = np.tile(loads, count // len(loads))
        room = loads.reshape(-1, k[i]).max(axis=0) + busy[i] <= period * (1 + CLOCK_ERROR / 2)
        first[i] = int(room.argmax())
        if not room[first[i]]:
            return Packing(first, order[placed:])
        loads[first[i] :: k[i]] += busy[i]
    return Packing(first, [])


def first_fit_check(problem: CyclicProblem, k: Sequence[int], period: float) -> Verdict:
    periods.period_count(k)
    packing = first_fit(problem, k, period)
    if not packing.left:
        return confirmed(problem, periods.packed_schedule(problem, k, period, packing.first))
    stuck = packing.left[0]
    reason = (
        f"First-fit gave up at {problem.items[stuck]}: no periods have room for its "
        f"{figure(periods.busy_times(problem, k, period)[stuck])}. That proves nothing; "
        "Vemuganti's check decides."
    )
    return Verdict(verdict="undecided", reasons=(reason,))


def stretched(problem: CyclicProblem, k: Sequence[int]) -> tuple[float, list[int]] | None:
    """Lengthen the basic period from its economic value until first-fit succeeds.

    Gives the best W for the first periods that were found, and those periods.
    """
    if not periods.listable(k):
        return None
    period = max(periods.economic_period(problem, k), periods.capacity_period(problem, k))
    for step in range(STRETCHES):
        packing = first_fit(problem, k, period)
        if not packing.left:
            return periods.best_period(problem, k, packing.first), packing.first
        period *= 1 + FIRST_STRETCH * STRETCH_GROWTH**step
    return None
