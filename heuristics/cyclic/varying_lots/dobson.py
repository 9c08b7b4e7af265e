"""Dobson's time-varying lot sizes: power-of-two frequencies, bin packing, then timing."""

import math

import numpy as np

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.search import Outcome, Search
from lotwise.core.values import Ints
from lotwise.models.cyclic.timing import Sequenced, Timing

EXACT_RUNS = 500  # Above this, exact timing takes longer than a search can spare.


def dobson(problem: CyclicProblem, search: Search) -> Outcome:
    """Frequencies from the TCL bound, rounded to powers of two and spread evenly over bins.

    Items go by falling frequency and run length to the bins where the highest stays lowest. The
    rounding is the cheapest of those that Roundy's method considers. Our own limits: frequencies
    are halved until there are at most 500 runs, or 20 per item, and a longer sequence than 500
    gets idle times that level the bins in place of the exact ones.
    """
    timing = dobson_timing(problem)
    frequencies = np.bincount(timing.items).tolist()
    return Outcome(timing.schedule(problem), details={"frequencies": frequencies})


def most_runs(problem: CyclicProblem) -> int:
    return max(EXACT_RUNS, 20 * len(problem))


def ideal_cycle(problem: CyclicProblem, frequencies: Ints, max_cycle: float = math.inf) -> float:
    economic = min(bounds.economic_cycle(problem, frequencies), max_cycle)
    return max(economic, bounds.shortest_cycle(problem, frequencies))


def ideal_cost(problem: CyclicProblem, frequencies: Ints, max_cycle: float = math.inf) -> float:
    """The cost if every item could run at equal intervals: a bound for these frequencies."""
    cycle = ideal_cycle(problem, frequencies, max_cycle)
    if cycle > max_cycle * (1 + 1e-12):
        return math.inf
    holding = float((problem.holding_factor / frequencies).sum()) * cycle / 2
    return bounds.setups_per_cycle(problem, frequencies) / cycle + holding


def dobson_timing(problem: CyclicProblem) -> Timing:
    logs = -np.log2(bounds.tcl(problem).cycle_times)
    logs -= logs.min()
    shifts = np.unique(-logs % 1)
    roundings = [np.floor(logs + shift + 1e-9) for shift in shifts[:: 1 + len(shifts) // 200]]
    options = [(2 ** np.minimum(each - each.min(), 40)).astype(int) for each in roundings]
    frequencies = min(options, key=lambda option: ideal_cost(problem, option))
    while frequencies.sum() > most_runs(problem):
        frequencies = np.maximum(frequencies // 2, 1)
    cycle, count = ideal_cycle(problem, frequencies), int(frequencies.max())
    busy = problem.setup_time + problem.load * cycle / frequencies
    heights = np.zeros(count)
    bins: list[list[int]] = [[] for _ in range(count)]
    for i in np.lexsort((-busy, -frequencies)).tolist():
        step = count // frequencies[i]
        first = int(heights.reshape(-1, step).max(axis=0).argmin())
        heights[first::step] += busy[i]
        for contents in bins[first::step]:
            contents.append(i)
    runs = Sequenced(problem, np.concatenate(bins))
    if len(runs.items) <= EXACT_RUNS:
        return runs.best()
    room, idle = np.maximum(cycle / count - heights, 0), np.zeros(len(runs.items))
    ends = np.cumsum([len(contents) for contents in bins]) % len(idle)
    idle[ends] = room / (room.sum() or 1) * runs.idle_within(cycle)
    return runs.timed(idle)
