"""Estimates a wheel's cost in a few passes over its runs, starting from the times that they had."""

import numpy as np

from lotwise.core.values import Floats
from lotwise.models.compiled import kernel
from lotwise.models.cyclic.wheels.line import Line, Wheel, cycle_range, ideal

PULL = 0.3  # Of the difference between its two gaps, by which a run moves. At 0.5 it would swing.
ALONE = 1e-3  # The weight of an item's only run, which has no reason to be anywhere.
STRAINED = 30.0  # The weight of a run that is close to a limit, which others should make room for.


@kernel
def choose_cycle(line: Line, wheel: Wheel) -> float:
    """Set the cycle, and give the cost that it would have with equal lots."""
    totals, (shortest, longest) = wheel.totals[0], cycle_range(line, wheel.frequencies)
    needed = totals.setup_time / line.spare
    cycle, cost = ideal(totals.setup_cost, needed, totals.holding, shortest, longest)
    totals.cycle = max(min(max(cycle * totals.stretch, shortest), longest), needed, 1e-9)
    totals.excess = max(max(shortest, needed) / longest - 1, 0.0)
    return cost


@kernel
def measure_covers(wheel: Wheel) -> float:
    """Set each run's cover from the starts, and give the cost."""
    runs, totals, holding = wheel.runs, wheel.totals[0], 0.0
    for j in range(totals.count):
        run = runs[j]
        run.cover = runs[run.following].start - run.start + (run.following <= j)
        holding += run.holding * run.cover**2
    return float(totals.setup_cost / totals.cycle + holding * totals.cycle / 2)


@kernel
def close_up(wheel: Wheel) -> float:
    """Lay the runs end to end with their idle times, and give the cost."""
    runs, clock, rate = wheel.runs, 0.0, 1 / wheel.totals[0].cycle
    runs[0].start = 0.0
    for j in range(1, wheel.totals[0].count):
        clock += runs[j - 1].load * runs[j - 1].cover + runs[j].setup * rate + runs[j].idle
        runs[j].start = clock
    return measure_covers(wheel)


@kernel
def improve(line: Line, wheel: Wheel, pools: Floats) -> float:
    """One round towards the best timing. Gives the cost."""
    totals = wheel.totals[0]
    idle = line.spare - totals.setup_time / totals.cycle
    if idle > 1e-9:
        _place_idle_time(line, wheel, pools, idle)
        measure_covers(wheel)
    else:
        for j in range(totals.count):
            wheel.runs[j].idle = 0.0
    return close_up(wheel)


@kernel
def _place_idle_time(line: Line, wheel: Wheel, pools: Floats, idle: float) -> None:
    """Each run heads for the middle between its item's other runs; those that collide are pooled.

    This is isotonic regression on the idle time so far. A row of `pools` holds a pool's weight,
    its weighted sum, and the run after its last.
    """
    runs, count, cycle = wheel.runs, wheel.totals[0].count, wheel.totals[0].cycle
    busy, top, rate = 0.0, -1, 1 / cycle
    for j in range(count):
        run = runs[j]
        busy += run.setup * rate
        before = runs[run.previous].cover
        weight = run.holding * (1.0 if run.frequency > 1 else ALONE)
        if line.limited and run.frequency > 1:
            item = line.items[run.item]
            low, high = min(before, run.cover) * cycle, max(before, run.cover) * cycle
            weight *= STRAINED if low < 1.03 * item.least or high > 0.97 * item.most else 1.0
        total = weight * (run.start + PULL * (run.cover - before) - busy)
        run.start = busy
        busy += run.load * run.cover
        while top >= 0 and pools[top, 1] * weight > total * pools[top, 0]:
            weight, total, top = weight + pools[top, 0], total + pools[top, 1], top - 1
        top += 1
        pools[top, 0], pools[top, 1], pools[top, 2] = weight, total, j + 1
    low, high = _ends(pools, top, idle)
    j, so_far = 0, high - idle
    for pool in range(top + 1):
        level = min(max(pools[pool, 1] / pools[pool, 0], low), high)
        while j < pools[pool, 2]:
            runs[j].idle, so_far = max(level - so_far, 0.0), level
            runs[j].start += level
            j += 1


@kernel
def _ends(pools: Floats, top: int, idle: float) -> tuple[float, float]:
    """The first and the last level. If the wheel's two ends collide, they are pooled too."""
    low, high = pools[0, 1] / pools[0, 0], pools[top, 1] / pools[top, 0]
    if high - low <= idle:
        return low, high
    weight = pools[0, 0] + pools[top, 0]
    total, first, last = pools[0, 1] + pools[top, 1] - idle * pools[top, 0], 1, top - 1
    while first <= last:
        if pools[first, 1] * weight < total * pools[first, 0]:
            weight, total, first = weight + pools[first, 0], total + pools[first, 1], first + 1
        elif (pools[last, 1] - idle * pools[last, 0]) * weight > total * pools[last, 0]:
            total += pools[last, 1] - idle * pools[last, 0]
            weight, last = weight + pools[last, 0], last - 1
        else:
            break
    return total / weight, total / weight + idle


@kernel
def breach(line: Line, wheel: Wheel) -> float:
    """The shares by which the runs break their limits, as the root of their squares."""
    totals, total = wheel.totals[0], wheel.totals[0].excess ** 2
    for j in range(totals.count if line.limited else 0):
        item, cover = line.items[wheel.runs[j].item], wheel.runs[j].cover * totals.cycle
        total += max(cover / item.most - 1, 1 - cover / item.least if item.least else 0.0, 0.0) ** 2
    return float(np.sqrt(total))
