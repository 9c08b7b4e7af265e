"""Dobson's time-varying lot sizes: power-of-two frequencies, bin packing, then timing."""

import math

import numpy as np

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import ARITHMETIC, SLACK
from lotwise.core.values import Floats, Ints
from lotwise.models.cyclic.timing import Sequenced, Timing

EXACT_RUNS = 500  # Above this, exact timing takes longer than a search can spare.
RUNS_PER_ITEM = 20  # At most, on a line that is too large for that.
MOST_ROUNDINGS = 200  # That are tried.
LARGEST_POWER = 40  # Of two, as a frequency.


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
    return max(EXACT_RUNS, RUNS_PER_ITEM * len(problem))


def ideal_cycle(problem: CyclicProblem, frequencies: Ints, max_cycle: float = math.inf) -> float:
    economic = min(bounds.economic_cycle(problem, frequencies), max_cycle)
    return max(economic, bounds.shortest_cycle(problem, frequencies))


def ideal_cost(problem: CyclicProblem, frequencies: Ints, max_cycle: float = math.inf) -> float:
    """The cost if every item could run at equal intervals: a bound for these frequencies."""
    cycle = ideal_cycle(problem, frequencies, max_cycle)
    if cycle > max_cycle * (1 + ARITHMETIC):
        return math.inf
    holding = float((problem.holding_factor / frequencies).sum()) * cycle / 2
    return bounds.setups_per_cycle(problem, frequencies) / cycle + holding


def dobson_timing(problem: CyclicProblem) -> Timing:
    frequencies = _powers_of_two(problem)
    cycle = ideal_cycle(problem, frequencies)
    bins, heights = _packed(frequencies, problem.setup_time + problem.load * cycle / frequencies)
    runs = Sequenced(problem, np.concatenate(bins))
    if len(runs.items) <= EXACT_RUNS:
        return runs.best()
    room = np.maximum(cycle / len(bins) - heights, 0)
    idle = np.zeros(len(runs.items))
    after_each_bin = np.cumsum([len(contents) for contents in bins]) % len(idle)
    idle[after_each_bin] = room / (room.sum() or 1) * runs.idle_within(cycle)
    return runs.timed(idle)


def _powers_of_two(problem: CyclicProblem) -> Ints:
    """Roundy's rounding: each item in turn is the one that needs none."""
    logs = -np.log2(bounds.tcl(problem).cycle_times)
    logs -= logs.min()
    shifts = np.unique(-logs % 1)
    options = []
    for shift in shifts[:: 1 + len(shifts) // MOST_ROUNDINGS]:
        powers = np.floor(logs + shift + SLACK)
        options.append((2 ** np.minimum(powers - powers.min(), LARGEST_POWER)).astype(int))
    frequencies: Ints = min(options, key=lambda option: ideal_cost(problem, option))
    while frequencies.sum() > most_runs(problem):
        frequencies = np.maximum(frequencies // 2, 1)
    return frequencies


def _packed(frequencies: Ints, busy: Floats) -> tuple[list[list[int]], Floats]:
    """The items in each bin, and each bin's height. `busy` is the time of each item's run."""
    count = int(frequencies.max())
    bins: list[list[int]] = [[] for _ in range(count)]
    heights = np.zeros(count)
    for i in np.lexsort((-busy, -frequencies)).tolist():
        step = count // frequencies[i]
        first = int(heights.reshape(-1, step).max(axis=0).argmin())
        heights[first::step] += busy[i]
        for contents in bins[first::step]:
            contents.append(i)
    return bins, heights
