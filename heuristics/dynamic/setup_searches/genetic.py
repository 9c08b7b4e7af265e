"""The genetic algorithm of Zenon, Ahmad and Ali. A chromosome is one item's lots by period."""

import math
from collections.abc import Iterator

import numpy as np

from lotwise.core.dynamic.netting import net_demand
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.options import Count, Fraction
from lotwise.core.search import Outcome, Search
from lotwise.core.values import Floats
from lotwise.heuristics.dynamic.setup_searches.item_by_item import Item, Setups, item_by_item
from lotwise.heuristics.selection import linear_ranking, stochastic_remainder

MOST_GENES = 2_000_000  # On long horizons, this leaves out the longest shifts and some mutants.
MUTATIONS_PER_PERIOD = 40  # Before giving up. With it, every seed solves the paper's datasets.


def genetic(
    problem: DynamicProblem,
    search: Search,
    *,
    mutation_rate: Fraction = 0.001,
    iterations: Count | None = None,
    patience: Count | None = None,
) -> Outcome:
    """Backward-shift population, stochastic-remainder selection, and a mutation clock.

    Our readings where the paper is garbled. The formula for the crossover point treats a cost as
    a count of periods, so the point is drawn from the periods in which both parents produce.
    Mutation follows the paper's two examples: a lot moves one period earlier, or an idle period
    takes over the next lot (or opens one, if none follows). Quantities are then reset so that each
    lot lasts until the next, which keeps later crossovers valid. Offspring replace the worst
    members, but never as duplicates. The paper stops at the known optimum; we stop after
    `patience` generations without a gain: by default, enough for 40 mutations per period.
    """

    def evolve(item: Item, start: Floats, stage: Search) -> Iterator[Floats]:
        members = np.array(backward_shifts(item.demand)) > 0
        size, clock = len(members), _MutationClock(stage.rng, mutation_rate)
        members, costs = _fittest(item, members, size)
        usual = int(np.clip(MUTATIONS_PER_PERIOD / (size * mutation_rate or 1), 100, 5000))
        for _ in stage.steps(iterations, patience or usual):
            pool = members[stochastic_remainder(stage.rng, linear_ranking(costs), size + size % 2)]
            children = crossed(stage.rng, pool)
            strikes = list(clock.strikes(*children.shape))[: 1 + MOST_GENES // len(start)]
            mutants = [mutated(children[row], t) for row, t in strikes]
            members, costs = _fittest(item, np.vstack([members, children, *mutants]), size)
            if stage.record(costs[0]):
                yield item.lots(members[0])

    return item_by_item(problem, search, net_demand(problem), evolve)


def backward_shifts(demand: Floats) -> list[Floats]:
    """Algorithm 1, read so that it gives Appendices A and B, in their order.

    From the end of the horizon, and again from just past its middle, blocks of periods are each
    made in their first period, if that has a demand. Where the blocks leave periods over at the
    start, a second plan follows: with periods 1 and 2 joined if it can be, or else the demand.
    """
    count, plans = len(demand), [np.array(demand)]
    for block in range(2, min(max(count - 1, 3), MOST_GENES // (4 * count) + 3)):
        for end in (count, count // 2 + 1):
            lots = np.array(demand)
            for first in range(end - block, -1, -block):
                if lots[first]:
                    lots[first], lots[first + 1 : first + block] = lots[first:][:block].sum(), 0
            if (lots == demand).all():
                continue
            plans.append(lots)
            if end % block >= 2 and lots[0] and lots[1]:
                plans.append(np.array([lots[0] + lots[1], 0, *lots[2:]]))
            elif end % block:
                plans.append(np.array(demand))
    return plans


def crossed(rng: np.random.Generator, pool: Setups) -> Setups:
    """Pairs swap tails at a period where both produce; a pair without one stays as it is."""
    mothers, fathers = pool[::2], pool[1::2]
    both = mothers & fathers
    both[:, 0] = False
    tail = np.arange(pool.shape[1]) >= (both * rng.random(both.shape)).argmax(axis=1)[:, None]
    return np.vstack([np.where(tail, fathers, mothers), np.where(tail, mothers, fathers)])


def mutated(setups: Setups, t: int) -> Setups:
    changed = setups.copy()
    if setups[t]:
        changed[t], changed[max(t - 1, 0)] = False, True
    else:
        changed[t + np.flatnonzero(setups[t:])[:1]], changed[t] = False, True
    return changed


class _MutationClock:
    """Goldberg's clock: the genes between two mutations are drawn, and not each gene's fate."""

    def __init__(self, rng: np.random.Generator, rate: float) -> None:
        self.rng, self.rate = rng, rate
        self.next = self._wait()

    def _wait(self) -> float:
        return self.rng.exponential(1 / self.rate) if self.rate else math.inf

    def strikes(self, members: int, genes: int) -> Iterator[tuple[int, int]]:
        while self.next < members * genes:
            yield divmod(int(self.next), genes)
            self.next += self._wait()
        self.next -= members * genes


def _fittest(item: Item, members: Setups, size: int) -> tuple[Setups, Floats]:
    lots = item.lots(members)
    keys = np.packbits(lots > 0, axis=1)
    lots = lots[list({key.tobytes(): row for row, key in enumerate(keys)}.values())]
    costs = item.cost(lots)
    order = np.argsort(costs, kind="stable")[:size]
    return lots[order] > 0, costs[order]
