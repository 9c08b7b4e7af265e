"""The wheels from which the annealing sets out."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.group_bound import group_bound
from lotwise.core.cyclic.limits import cover_limits, without_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import divisors, nearest_of, nearest_whole
from lotwise.core.cyclic.replay import machine_order
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.cyclic.setups import cheapest_entries, setup_tables, typical_scale
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots import parameters as tuned
from lotwise.heuristics.cyclic.varying_lots.dobson import ideal_cost, ideal_cycle
from lotwise.models.cyclic.timing import Timing

FORBIDDEN_COST = 1e300  # It must be below infinity, which marks the items that have had their turn.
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


def of_wheel(problem: CyclicProblem, wheel: CyclicSchedule) -> Start:
    """The order of a user's wheel. Items that it lacks come last."""
    items = [step.item for step in machine_order(problem, wheel)]
    missing = sorted(set(range(len(problem))) - set(items))
    return in_order(problem, np.array(items + missing))


def in_order(problem: CyclicProblem, items: Ints) -> Start:
    """With equal lots and equal idle times."""
    busy = problem.load[items] / np.bincount(items)[items] + (1 - problem.utilization) / len(items)
    return Start(items, np.cumsum(busy) - busy)


def nearest_neighbours(problem: CyclicProblem) -> Ints:
    """Every item once: each time the cheapest next one, or else group by group."""
    if not problem.has_changeovers:
        return np.argsort(problem.group_index, kind="stable")
    times, costs = setup_tables(problem)
    costs = np.minimum(costs + times * typical_scale(problem)[1], FORBIDDEN_COST)
    order = [0]
    while len(order) < len(problem):
        costs[:, order[-1]] = np.inf
        order.append(int(costs[order[-1]].argmin()))
    return np.array(order)


class FreshStarts:
    """Random wheels with frequencies near those of a lower bound."""

    def __init__(self, problem: CyclicProblem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        times, costs = cheapest_entries(problem)
        least_cost = tuned.FREE_SETUP_COST * np.prod(typical_scale(problem)) / len(problem)
        # Each item as if it always had its cheapest setup.
        self.plain = problem.replace(
            setup_time=times,
            setup_cost=np.where(costs + times, costs, least_cost),
            changeover_time=None,
            changeover_cost=None,
        )
        self.own_cycles = bounds.tcl(self.plain).cycle_times
        self.unlimited = without_limits(self.plain)

    def draw(self, runs: int, shortest: float, longest: float, tour: Ints) -> Start:
        """One of up to about `runs` runs. `tour` is a good order for making every item once."""
        if self.problem.has_changeovers:
            start = self._rounds(runs, shortest, longest, tour)
        elif self.problem.has_group_setups:
            start = self._visits(longest)
        else:
            return self._spread(runs, shortest, longest)
        return start if len(start.items) <= runs else in_order(self.problem, tour)

    def _within_limits(self, cycle: float, frequencies: Ints) -> Ints:
        least_cover, most_cover = cover_limits(self.problem)
        most_runs = np.floor(cycle / np.maximum(least_cover, SLACK * cycle))
        fewest_runs = np.maximum(np.ceil(cycle / most_cover), 1)
        return np.maximum(np.minimum(frequencies, most_runs), fewest_runs).astype(int)

    def _spread(self, runs: int, shortest: float, longest: float) -> Start:
        """Each item at equal intervals, in the places that the larger ones leave."""
        problem = self.plain
        own = self.own_cycles
        usual = min(runs / (1 / own).sum(), tuned.LONGEST_TRIED * own.max(), longest)
        cycles = usual * self.rng.uniform(tuned.SHORTEST_TRIED, 1, tuned.CYCLES_TRIED)
        options = [self._for_cycle(cycle, runs, longest) for cycle in np.maximum(cycles, shortest)]
        frequencies = min(options, key=lambda option: ideal_cost(problem, option, longest))
        cycle = ideal_cycle(problem, frequencies, longest)
        durations = problem.load / frequencies
        phases = _phases(self.rng, frequencies, problem.setup_time / cycle + durations)
        items, places = _runs(frequencies)
        middles = (phases[items] + places) % 1
        order = np.argsort(middles)
        return Start(items[order], (middles - durations[items] / 2)[order])

    def _for_cycle(self, cycle: float, runs: int, longest: float) -> Ints:
        """Random frequencies for about this cycle, which keep to the caps."""
        rng = self.rng
        ratios = cycle / self.own_cycles
        frequencies = _frequencies(ratios * rng.lognormal(0, tuned.FREQUENCY_SPREAD, len(ratios)))
        if rng.random() < tuned.NESTED_SHARE:
            frequencies = nearest_of(divisors(int(frequencies.max())), ratios)
        frequencies = self._within_limits(cycle, frequencies)
        while frequencies.max() > 1:
            setups_fit = bounds.shortest_cycle(self.plain, frequencies) <= longest
            if setups_fit and frequencies.sum() <= runs:
                break
            thinned = frequencies * rng.uniform(tuned.THINNING, 1, len(ratios))
            frequencies = np.maximum(thinned, 1).astype(int)
        return frequencies

    def _rounds(self, runs: int, shortest: float, longest: float, tour: Ints) -> Start:
        """The tour several times over, with each item in only some of the rounds."""
        rng = self.rng
        count = len(self.problem)
        rounds = int(rng.integers(*tuned.TOUR_ROUNDS))
        own = self.own_cycles * rng.uniform(*tuned.TOUR_SLOWDOWN)
        one_round = np.quantile(own, rng.uniform(0, tuned.TOUR_QUANTILE))
        cycle = max(min(rounds * one_round, longest), shortest)
        wanted = np.minimum(self._within_limits(cycle, _frequencies(cycle / own)), 2 * rounds)
        if wanted.sum() > runs:
            wanted = wanted * runs // wanted.sum()
            wanted[rng.random(count) < tuned.DROP_A_RUN_SHARE] -= 1
            wanted = np.maximum(wanted, 1)
        items, places = _runs(wanted)
        # Neighbours in the tour mostly share a phase, so that they skip the same rounds.
        rank = np.argsort(tour)
        jumps = rng.random(count)
        jumps[rng.random(count) >= tuned.NEW_PHASE_SHARE] = 0
        phases = np.cumsum(jumps)[rank]
        turns = np.floor((places + phases[items]) % 1 * max(rounds, wanted.max()))
        return in_order(self.problem, items[np.lexsort((rank[items], turns))])

    def _visits(self, longest: float) -> Start:
        """Each group's visits are evenly spread, and so are each item's runs over its group's."""
        problem = self.unlimited
        rng = self.rng
        group = problem.group_index
        visits, cycle = self._group_visits(longest)
        own = bounds.priced_cycle_times(problem, group_bound(problem).machine_price)
        # An item can use more than one run per visit only while its group is on the machine.
        loads = np.bincount(group, problem.load)
        stay = (loads / loads.sum() * cycle / visits)[group] * rng.uniform(*tuned.STAY)
        most_per_visit = 1 + np.minimum(stay / own, tuned.RUNS_PER_VISIT)
        per_visit = np.minimum((cycle / visits)[group] / own, most_per_visit)
        in_every_visit = _frequencies(per_visit) * visits[group]
        in_some_visits = _frequencies(per_visit * visits[group])
        frequencies = np.where(per_visit > tuned.EVERY_VISIT_FROM, in_every_visit, in_some_visits)
        items, places = _runs(frequencies)
        places += (rng.random(len(problem)) / frequencies)[items]
        visit, within = np.divmod(places * visits[group[items]], 1)
        moments = (visit + rng.random(len(visits))[group[items]]) / visits[group[items]]
        return in_order(problem, items[np.lexsort((within, moments))])

    def _group_visits(self, longest: float) -> tuple[Ints, float]:
        """How often each group is visited in a cycle, and that cycle."""
        rng = self.rng
        rates = group_bound(self.unlimited).visit_rates
        rates = np.maximum(rates, rates.max() / tuned.VISITS_RATIO)
        scale = rng.uniform(*tuned.VISITS) * rng.lognormal(0, tuned.VISITS_SPREAD, len(rates))
        visits = _frequencies(rates / rates.max() * scale)
        if rng.random() <= tuned.ONE_VISIT_SHARE:
            visits[:] = 1
        return visits, min(float(np.exp(np.log(visits / rates).mean())), longest)


def _runs(frequencies: Ints) -> tuple[Ints, Floats]:
    """The item of each run, and its place in the cycle if that item's first were at 0."""
    items = np.repeat(np.arange(len(frequencies)), frequencies)
    rank = np.arange(len(items)) - (np.cumsum(frequencies) - frequencies)[items]
    return items, rank / frequencies[items]


def _phases(rng: np.random.Generator, frequencies: Ints, busy: Floats) -> Floats:
    """For each item, the middle of a run such that equal intervals meet the least earlier work.

    `busy` is the share of the cycle that one run of each item takes.
    """
    power = np.log2(tuned.PHASE_CELLS_PER_RUN * frequencies.sum())
    cells = 2 ** int(np.clip(power, *tuned.PHASE_CELL_POWERS))
    taken = np.zeros(cells)  # The work so far in each small part of the cycle.
    phases = rng.random(len(frequencies))
    sizes = busy * np.sqrt(frequencies) * rng.lognormal(0, tuned.PHASE_ORDER_SPREAD, len(busy))
    for i in np.argsort(-sizes)[: tuned.MOST_PHASED]:
        width = max(1, round(busy[i] * cells))
        places = np.arange(frequencies[i]) / frequencies[i]
        trials = (
            (rng.random() + np.arange(tuned.PHASE_TRIALS)) / tuned.PHASE_TRIALS / frequencies[i]
        )
        begins = ((trials[:, None] + places) * cells).astype(int) % cells
        so_far = np.cumsum(np.concatenate([[0], taken, taken]))
        best = (so_far[begins + width] - so_far[begins]).sum(axis=1).argmin()
        taken[(begins[best][:, None] + np.arange(width)) % cells] += busy[i] * cells / width
        phases[i] = trials[best] + busy[i] / 2
    return phases
