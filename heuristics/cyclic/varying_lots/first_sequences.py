"""The sequences from which `time-varying` sets out."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lotwise.core.cyclic import bounds, periods
from lotwise.core.cyclic.group_bound import group_bound
from lotwise.core.cyclic.ranges import divisors, nearest_of, nearest_whole
from lotwise.core.cyclic.replay import machine_order
from lotwise.core.search import Search
from lotwise.heuristics.cyclic.equal_lots.period_annealing import anneal_periods
from lotwise.heuristics.cyclic.groups.frequency_searches import moon_rounds
from lotwise.heuristics.cyclic.groups.group_cycle import GroupCycle
from lotwise.heuristics.cyclic.varying_lots import sequence_moves
from lotwise.heuristics.cyclic.varying_lots.dobson import dobson_timing, ideal_cost, ideal_cycle
from lotwise.heuristics.cyclic.varying_lots.sequence_estimates import RunsByItem
from lotwise.heuristics.cyclic.varying_lots.sequence_space import SequenceSpace
from lotwise.models.cyclic.timing import Sequenced, Timing

# Tuned on Bomberger's and Ham's data and on generated problems.
WARM_SHARE = 0.2  # Of the time, for each other method: a start is worth less than the search.
MOST_FOR_MOON, MOST_FOR_PERIODS = 60, 20  # Items. With more, neither finishes in that share.
CYCLES_TRIED = 12  # Cycle lengths per start, of which the one that rounds best is kept.
NESTED = 0.3  # The share of starts whose frequencies divide each other, which spread evenly.
ONE_VISIT = 0.4  # The share that visit each group once, which is best when group setups are dear.
ROUNDING_SHARE = 0.6  # Rounding is "most of the gap" from here on.

_frequencies = partial(nearest_whole, most=10**6)


def common_cycle_timing(space: SequenceSpace) -> Timing:
    problem = space.problem
    runs = Sequenced(problem, np.argsort(problem.group_index, kind="stable"))
    cycle = min(bounds.common_cycle_length(problem), space.max_cycle)
    idle = np.zeros(len(problem))
    idle[0] = runs.idle_within(cycle)
    return runs.timed(idle)


def warm_starts(space: SequenceSpace, search: Search) -> Iterator[Timing | None]:
    """Other methods' sequences. None stands for one that breaks a cap."""
    problem = space.problem
    if problem.has_group_setups:
        if len(problem) <= MOST_FOR_MOON:
            cycle = GroupCycle(problem, modified=True)
            yield space.timed(
                cycle.sequence(moon_rounds(cycle, search.share(WARM_SHARE))[-1]).items
            )
        return
    dobson = dobson_timing(problem)
    yield dobson if space.allows(len(dobson.items), dobson.cycle_length) else None
    if len(problem) <= MOST_FOR_PERIODS:
        stage, caps = search.share(WARM_SHARE), (space.max_cycle, space.max_runs)
        if plan := anneal_periods(problem, 8, stage, 1 + (len(problem) <= 10), *caps):
            schedule = periods.packed_schedule(problem, plan.k, plan.period, plan.first)
            yield space.timed(np.array([step.item for step in machine_order(problem, schedule)]))


def fresh_starts(space: SequenceSpace) -> Iterator[Timing | None]:
    """Random sequences without end, with frequencies near those of the lower bound."""
    return _grouped(space) if space.problem.has_group_setups else _ungrouped(space)


def _ungrouped(space: SequenceSpace) -> Iterator[Timing | None]:
    problem, rng = space.problem, space.rng
    times = bounds.tcl(problem).cycle_times
    longest = min(space.usual_runs / (1 / times).sum(), 4 * times.max(), space.max_cycle)
    usual = longest
    while True:
        options = []
        for cycle in longest * 0.3 ** rng.random() * rng.uniform(0.8, 1, CYCLES_TRIED):
            frequencies = _frequencies(cycle / times * rng.lognormal(0, 0.03, len(times)))
            if rng.random() < NESTED:
                frequencies = nearest_of(divisors(int(frequencies.max())), cycle / times)
            while not space.allows(frequencies.sum(), bounds.shortest_cycle(problem, frequencies)):
                frequencies = np.maximum(frequencies * rng.uniform(0.8, 1, len(times)), 1).astype(
                    int
                )
            options.append(frequencies)
        frequencies = min(options, key=lambda each: ideal_cost(problem, each, space.max_cycle))
        # Where rounding the frequencies is most of the gap, only a longer cycle can close it.
        rounding = ideal_cost(problem, frequencies, space.max_cycle) - space.bound
        longest *= 1.2 if rounding > ROUNDING_SHARE * (space.best_cost - space.bound) else 0.8
        longest = min(max(longest, usual), 3 * usual, space.max_cycle)
        by_item, cycle = RunsByItem(frequencies), ideal_cycle(problem, frequencies, space.max_cycle)
        busy = problem.setup_time / cycle + problem.load / frequencies
        spreads = np.array(
            [
                sequence_moves.spread(rng, frequencies, busy)
                for _ in range(3 if len(times) < 200 else 1)
            ]
        )
        screened = space.screen(by_item, spreads, cycle)
        row = screened.costs.argmin()
        yield space.timed(screened.sequences[row], screened.idle[row])


def _grouped(space: SequenceSpace) -> Iterator[Timing | None]:
    """Each group's visits are evenly spread, and so are each item's runs over its group's."""
    problem, rng = space.problem, space.rng
    bound, group = group_bound(problem), problem.group_index
    own_times = bounds.priced_cycle_times(problem, bound.machine_price)
    rates = np.clip(bound.visit_rates, bound.visit_rates.max() / 8, None)
    loads = np.bincount(group, problem.load)
    while True:
        visits = _frequencies(
            rates / rates.max() * rng.uniform(0.7, 4) * rng.lognormal(0, 0.2, len(rates))
        )
        if rng.random() < ONE_VISIT:
            visits[:] = 1
        cycle = min(float(np.exp(np.log(visits / rates).mean())), space.max_cycle)
        # An item can use more than one run per visit only while its group is on the machine.
        stay = (loads / loads.sum() * cycle / visits)[group] * rng.uniform(0.7, 2)
        between = (cycle / visits)[group]
        per_visit = np.minimum(between / own_times, 1 + np.minimum(stay / own_times, 8))
        frequencies = _frequencies(per_visit * visits[group])
        frequencies = np.where(
            per_visit > 0.7, _frequencies(per_visit) * visits[group], frequencies
        )
        by_item = RunsByItem(frequencies)
        owner = group[by_item.items]
        places = (by_item.rank + rng.random(len(problem))[by_item.items]) * by_item.interval
        visit, within = np.divmod(places * visits[owner], 1)
        moments = (visit + rng.random(len(visits))[owner]) / visits[owner]
        yield space.timed(by_item.items[np.lexsort((within, moments))])
