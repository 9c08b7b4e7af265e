"""Lists every sequence of up to so many runs, but for those that a bound rules out."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.search import Search
from lotwise.core.tolerances import PROOF
from lotwise.core.values import Floats, Ints
from lotwise.models.compiled import crew, kernel
from lotwise.models.cyclic.timing import Timing
from lotwise.models.cyclic.wheels.interior_point import Workspace, best_timing, workspace
from lotwise.models.cyclic.wheels.limited_timing import (
    PENALTY,
    PRECISION,
    TWO_ITEMS,
    limited_timing,
)
from lotwise.models.cyclic.wheels.line import (
    Line,
    Wheel,
    cycle_range,
    ideal,
    line_of,
    link,
    setup,
    wheel_of,
)

BATCH = 32  # Jobs between two updates of the cost to beat. It must not depend on the cores.
HOPELESS = 1e6  # The cost to beat while no wheel is known, in typical costs.


def enumerate_wheels(
    problem: CyclicProblem,
    line: Line,
    most_runs: int,
    cost: float,
    search: Search,
    offer: Callable[[Timing], None],
) -> float:
    """Offers each wheel that beats `cost` and those before it. Gives a bound on all the others."""
    entries, cutoff = _entries(line), min(cost / line.cost_unit, HOPELESS)
    cuts = combinations(range(1, most_runs + 1), len(problem))
    vectors = [np.diff(each, prepend=0) for each in cuts]
    bounds = [frequency_bound(line, each, entries) for each in vectors]
    order = [n for n in np.argsort(bounds, kind="stable").tolist() if bounds[n] < cutoff]
    jobs, doubt = [(n, second) for n in order for second in range(len(problem))], math.inf
    with crew(search) as team:
        for first, last in pairwise([*range(0, len(jobs), BATCH), len(jobs)]):
            if bounds[jobs[first][0]] >= cutoff * (1 - PROOF / 2):
                break
            job = partial(_best_of, line, entries, cutoff * (1 - PROOF / 2), team.stop)
            for sequence, unsure in team.run(
                [partial(job, vectors[n], k) for n, k in jobs[first:last]]
            ):
                doubt = min(doubt, unsure)
                if not sequence.any():
                    continue
                timing, bound = limited_timing(problem, line, sequence)
                if timing is None:  # Its cost ruled others out, so its bound must stand for them.
                    doubt = min(doubt, bound / line.cost_unit)
                if timing and timing.cost < cutoff * line.cost_unit:
                    cutoff = timing.cost / line.cost_unit
                    offer(timing)
            if team.stop[0]:
                doubt = min(doubt, bounds[jobs[first][0]])
                break
    return float(min(doubt, cutoff if cutoff < HOPELESS else math.inf) * line.cost_unit)


def _entries(line: Line) -> Floats:
    """By item: the least time and cost of a setup after another item, and after any."""
    count = len(line.items)
    table = np.array([[setup(line, i, j) for j in range(count)] for i in range(count)])
    table = np.where(table[..., 2:], np.inf, table[..., :2])
    others = np.where(np.eye(count)[..., None] * (count > 1), np.inf, table)
    return np.hstack([others.min(axis=0), table.min(axis=0)])


def _best_of(
    line: Line, entries: Floats, cutoff: float, stop: Ints, frequencies: Ints, second: int
) -> tuple[Ints, float]:
    count = int(frequencies.sum())
    wheel, best = wheel_of(line, np.zeros(count, int)), np.zeros(count, int)
    wheel.frequencies[:] = frequencies
    state = np.zeros((count + 1, 2)), frequencies.copy(), best
    return best, _list(line, wheel, workspace(count), entries, second, cutoff, *state, stop)


@kernel
def frequency_bound(line: Line, frequencies: Ints, entries: Floats) -> float:
    """With equal lots and each item's cheapest setups."""
    time, cost, holding = 0.0, 0.0, 0.0
    for i in range(len(frequencies)):
        time += entries[i, 0] + (frequencies[i] - 1) * entries[i, 2]
        cost += entries[i, 1] + (frequencies[i] - 1) * entries[i, 3]
        holding += line.items[i].holding / frequencies[i]
    return _bound(line, time, cost, holding, *cycle_range(line, frequencies))


@kernel
def _bound(
    line: Line, time: float, cost: float, holding: float, shortest: float, longest: float
) -> float:
    if max(shortest, time / line.spare) > longest * (1 + 1e-9):
        return np.inf
    return ideal(cost, time / line.spare, holding, shortest, longest)[1]


@kernel
def _list(
    line: Line,
    wheel: Wheel,
    work: Workspace,
    entries: Floats,
    second: int,
    cutoff: float,
    so_far: Floats,
    left: Ints,
    best: Ints,
    stop: Ints,
) -> float:
    """Depth first, from a rarest item and then `second`. Gives the least bound that stayed open."""
    runs, frequencies, count, doubt = wheel.runs, wheel.frequencies, len(best), np.inf
    rarest, holding, (shortest, longest) = 0, 0.0, cycle_range(line, frequencies)
    for i in range(len(left)):
        holding += line.items[i].holding / frequencies[i]
        rarest = i if frequencies[i] < frequencies[rarest] else rarest
    runs[0].item, left[rarest], depth = rarest, left[rarest] - 1, 1
    if count > 1:
        runs[1].item = -1
    while 0 < depth < count and not stop[0]:
        run = runs[depth]
        if run.item >= 0:
            left[run.item] += 1
        run.item += 1
        while run.item < len(left) and not (left[run.item] and (depth > 1 or run.item == second)):
            run.item += 1
        if run.item == len(left):
            depth -= 1
            continue
        left[run.item] -= 1
        # Of a wheel's rotations, only one that begins with the rarest item's shortest gap is kept.
        late = 0 < left[rarest] == frequencies[rarest] - 1 and depth >= count // frequencies[rarest]
        time, cost, barred = setup(line, runs[depth - 1].item, run.item)
        time, cost = time + so_far[depth, 0], cost + so_far[depth, 1]
        so_far[depth + 1, 0], so_far[depth + 1, 1] = time, cost
        for i in range(len(left)):
            entered = left[i] + (i == rarest)
            anew = entered > 0 and i != run.item
            time += anew * entries[i, 0] + (entered - anew) * entries[i, 2]
            cost += anew * entries[i, 1] + (entered - anew) * entries[i, 3]
        if late or barred or _bound(line, time, cost, holding, shortest, longest) >= cutoff:
            continue
        if depth + 1 < count:
            depth += 1
            runs[depth].item = -1
            continue
        link(line, wheel)
        totals = wheel.totals[0]
        if (
            totals.barred
            or _bound(line, totals.setup_time, totals.setup_cost, holding, shortest, longest)
            >= cutoff
        ):
            continue
        best_timing(line, wheel, work, PENALTY, PRECISION, cutoff)
        if totals.bound < cutoff and totals.excess < 1e-10 and totals.cost < cutoff:
            cutoff = totals.cost
            for j in range(count):
                best[j] = runs[j].item
        # A broken limit whose fine leaves the bound so low has not been ruled out.
        if totals.bound < cutoff * (1 - 1e-8) and (cutoff < HOPELESS / 2 or totals.excess < 1e-6):
            doubt = min(doubt, totals.bound)
    return doubt


def trial() -> None:
    enumerate_wheels(TWO_ITEMS, line_of(TWO_ITEMS), 2, math.inf, Search(), lambda _: None)
