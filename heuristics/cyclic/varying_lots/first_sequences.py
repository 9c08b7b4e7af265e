"""The wheels from which the annealing sets out."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.group_bound import group_bound
from lotwise.core.cyclic.limits import cover_limits, without_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import divisors, nearest_of, nearest_whole
from lotwise.core.cyclic.setups import cheapest_entries, setup_tables, typical_scale
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots.dobson import ideal_cost, ideal_cycle
from lotwise.models.cyclic.timing import Timing

# Tuned on Bomberger's and Ham's data and on generated problems.
CYCLES_TRIED = 12  # Cycle lengths per start, of which the one that rounds best is kept.
NESTED = 0.3  # The share of starts whose frequencies divide each other, which spread evenly.
ONE_VISIT = 0.4  # The share that visit each group once, which is best when group setups are dear.
_frequencies = partial(nearest_whole, most=10**6)


class Start(NamedTuple):
    """The runs' items, and their starts as shares of the cycle. A `cycle` of 0 is left open."""

    items: Ints
    starts: Floats
    cycle: float = 0.0

    def repeated(self, times: int) -> "Start":
        """Several cycles as one, which lets a frequency change by a smaller step."""
        starts = (self.starts + np.arange(times)[:, None]).ravel() / times
        return Start(np.tile(self.items, times), starts, self.cycle * times)


def start_of(problem: CyclicProblem, timing: Timing) -> Start:
    return Start(timing.items, timing.starts(problem) / timing.cycle_length, timing.cycle_length)


def in_order(problem: CyclicProblem, items: Ints) -> Start:
    """With equal lots and equal idle times."""
    busy = problem.load[items] / np.bincount(items)[items] + (1 - problem.utilization) / len(items)
    return Start(items, np.cumsum(busy) - busy)


def nearest_neighbours(problem: CyclicProblem) -> Ints:
    """Every item once: each time the cheapest next one, or else group by group."""
    if not problem.has_changeovers:
        return np.argsort(problem.group_index, kind="stable")
    (times, costs), order = setup_tables(problem), [0]
    costs = np.minimum(costs + times * typical_scale(problem)[1], 1e300)
    while len(order) < len(problem):
        costs[:, order[-1]] = np.inf
        order.append(int(costs[order[-1]].argmin()))
    return np.array(order)


class FreshStarts:
    """Random wheels with frequencies near those of a lower bound."""

    def __init__(self, problem: CyclicProblem, rng: np.random.Generator) -> None:
        times, costs = cheapest_entries(problem)
        floor = 1e-4 * np.prod(typical_scale(problem)) / len(problem)
        self.problem, self.rng = problem, rng
        # Each item as if it always had its cheapest setup.
        self.plain = problem.replace(
            setup_time=times,
            setup_cost=np.where(costs + times, costs, floor),
            changeover_time=None,
            changeover_cost=None,
        )
        self.times = bounds.tcl(self.plain).cycle_times
        self.free = without_limits(self.plain)

    def draw(self, runs: int, shortest: float, longest: float, tour: Ints) -> Start:
        """One of up to about `runs` runs. `tour` is a good order for making every item once."""
        if self.problem.has_changeovers:
            start = self._rounds(runs, shortest, longest, tour)
        elif self.problem.has_group_setups:
            start = self._visits(longest)
        else:
            return self._spread(runs, shortest, longest)
        return start if len(start.items) <= runs else in_order(self.problem, tour)

    def _rounded(self, cycle: float, ratios: Ints) -> Ints:
        least, most = cover_limits(self.problem)
        often = np.floor(cycle / np.maximum(least, 1e-9 * cycle))
        return np.maximum(np.minimum(ratios, often), np.maximum(np.ceil(cycle / most), 1)).astype(
            int
        )

    def _spread(self, runs: int, shortest: float, longest: float) -> Start:
        problem, rng, times, options = self.plain, self.rng, self.times, []
        usual = min(runs / (1 / times).sum(), 6 * times.max(), longest)
        for cycle in np.maximum(usual * rng.uniform(0.75, 1, CYCLES_TRIED), shortest):
            frequencies = _frequencies(cycle / times * rng.lognormal(0, 0.03, len(times)))
            if rng.random() < NESTED:
                frequencies = nearest_of(divisors(int(frequencies.max())), cycle / times)
            frequencies = self._rounded(cycle, frequencies)
            while frequencies.max() > 1 and (
                frequencies.sum() > runs or bounds.shortest_cycle(problem, frequencies) > longest
            ):
                frequencies = np.maximum(frequencies * rng.uniform(0.8, 1, len(times)), 1).astype(
                    int
                )
            options.append(frequencies)
        frequencies = min(options, key=lambda each: ideal_cost(problem, each, longest))
        cycle = ideal_cycle(problem, frequencies, longest)
        phases = _phases(rng, frequencies, problem.setup_time / cycle + problem.load / frequencies)
        items, places = _runs(frequencies)
        middles = (phases[items] + places) % 1
        order = np.argsort(middles)
        return Start(items[order], (middles - (problem.load / frequencies / 2)[items])[order])

    def _rounds(self, runs: int, shortest: float, longest: float, tour: Ints) -> Start:
        """The tour several times over, with each item in only some of the rounds."""
        problem, rng = self.problem, self.rng
        rounds, own = int(rng.integers(2, 7)), self.times * rng.uniform(1, 2.5)
        cycle = max(min(rounds * np.quantile(own, rng.uniform(0, 0.6)), longest), shortest)
        wanted = np.minimum(self._rounded(cycle, _frequencies(cycle / own)), 2 * rounds)
        if wanted.sum() > runs:
            wanted = np.maximum(wanted * runs // wanted.sum() - (rng.random(len(own)) < 0.3), 1)
        items, places = _runs(wanted)
        # Neighbours in the tour share a phase, so that they skip the same rounds.
        rank = np.argsort(tour)
        phases = np.cumsum(rng.random(len(own)) * (rng.random(len(own)) < 0.2))[rank]
        turns = np.floor((places + phases[items]) % 1 * max(rounds, wanted.max()))
        return in_order(problem, items[np.lexsort((rank[items], turns))])

    def _visits(self, longest: float) -> Start:
        """Each group's visits are evenly spread, and so are each item's runs over its group's."""
        problem, rng, group = self.free, self.rng, self.problem.group_index
        bound, loads = group_bound(problem), np.bincount(group, problem.load)
        own_times = bounds.priced_cycle_times(problem, bound.machine_price)
        rates = np.clip(bound.visit_rates, bound.visit_rates.max() / 8, None)
        noise = rng.uniform(0.7, 4) * rng.lognormal(0, 0.2, len(rates))
        visits = _frequencies(rates / rates.max() * noise * (rng.random() > ONE_VISIT))
        cycle = min(float(np.exp(np.log(visits / rates).mean())), longest)
        # An item can use more than one run per visit only while its group is on the machine.
        stay = (loads / loads.sum() * cycle / visits)[group] * rng.uniform(0.7, 2)
        per_visit = np.minimum(
            (cycle / visits)[group] / own_times, 1 + np.minimum(stay / own_times, 8)
        )
        every, some = (
            _frequencies(per_visit) * visits[group],
            _frequencies(per_visit * visits[group]),
        )
        items, places = _runs(frequencies := np.where(per_visit > 0.7, every, some))
        places += (rng.random(len(problem)) / frequencies)[items]
        visit, within = np.divmod(places * visits[group[items]], 1)
        moments = (visit + rng.random(len(visits))[group[items]]) / visits[group[items]]
        return in_order(problem, items[np.lexsort((within, moments))])


def _runs(frequencies: Ints) -> tuple[Ints, Floats]:
    """The item of each run, and its place in the cycle if that item's first were at 0."""
    items = np.repeat(np.arange(len(frequencies)), frequencies)
    rank = np.arange(len(items)) - (np.cumsum(frequencies) - frequencies)[items]
    return items, rank / frequencies[items]


def _phases(rng: np.random.Generator, frequencies: Ints, busy: Floats) -> Floats:
    """For each item, the middle of a run such that equal intervals meet the least earlier work.

    `busy` is the share of the cycle that one run of each item takes.
    """
    cells = 2 ** int(np.clip(np.log2(16 * frequencies.sum()), 9, 14))
    taken, phases = np.zeros(cells), rng.random(len(frequencies))
    order = np.argsort(-busy * np.sqrt(frequencies) * rng.lognormal(0, 0.2, len(busy)))
    for i in order[:1500]:  # Smaller ones than these fit anywhere.
        width, steps = max(1, round(busy[i] * cells)), np.arange(frequencies[i]) / frequencies[i]
        trials = (rng.random() + np.arange(64)) / 64 / frequencies[i]
        begins = ((trials[:, None] + steps) * cells).astype(int) % cells
        so_far = np.cumsum(np.concatenate([[0], taken, taken]))
        best = (so_far[begins + width] - so_far[begins]).sum(axis=1).argmin()
        taken[(begins[best][:, None] + np.arange(width)) % cells] += busy[i] * cells / width
        phases[i] = trials[best] + busy[i] / 2
    return phases
