"""The genetic algorithm of Zenon, Ahmad and Ali. A chromosome is one item's lots by period."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Literal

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
    scheme: Literal["whole-population", "one-pair"] = "whole-population",
    mutation_rate: Fraction = 0.001,
    iterations: Count | None = None,
    patience: Count | None = None,
) -> Outcome:
    """Zenon, Ahmad and Ali's algorithm, which breeds plans from shifted copies of the demand.

    `scheme=one-pair` is the paper's: each generation mates one pair, whose children replace the
    two worst members, and a mutant replaces the worst. The default differs. It mates the whole
    population in each generation and keeps the best members without duplicates, so it needs far
    fewer generations and does not fill up with copies of one plan.

    Our readings where the paper is garbled. The formula for the crossover point treats a cost as
    a count of periods, so the point is drawn from the periods in which both parents produce.
    The mutation clock runs over a whole generation's genes, and gives `one-pair` at most one
    mutant. Mutation follows the paper's two examples: a lot moves one period earlier, or an idle
    period takes over the next lot (or opens one, if none follows). Quantities are then reset so
    that each lot lasts until the next, which keeps later crossovers valid. The paper stops at the
    known optimum; we stop after `patience` generations without a gain, by default from 100 to
    5,000 according to the size of the population.
    """

    def evolve(item: Item, start: Floats, stage: Search) -> Iterator[Floats]:
        members = np.array(backward_shifts(item.demand)) > 0
        if search.start:
            members = np.vstack([members, start > 0])
        size = len(members)
        clock = _MutationClock(stage.rng, mutation_rate)
        breed = _one_pair if scheme == "one-pair" else _whole_population
        generations = breed(item, members, stage.rng, clock)
        usual = int(np.clip(MUTATIONS_PER_PERIOD / (size * mutation_rate or 1), 100, 5000))
        steps = stage.steps(iterations, patience or usual)
        # The paper's scheme counts its first population as generation 0.
        for _ in chain([0] if scheme == "one-pair" else [], steps):
            best, cost = next(generations)
            if stage.record(cost):
                yield item.lots(best)

    return item_by_item(problem, search, net_demand(problem), evolve)


def _whole_population(
    item: Item, members: Setups, rng: np.random.Generator, clock: "_MutationClock"
) -> Iterator[tuple[Setups, float]]:
    """After each generation, the best member and its cost."""
    size = len(members)
    members, costs = _fittest(item, members, size)
    while True:
        pool = members[stochastic_remainder(rng, linear_ranking(costs), size + size % 2)]
        children = crossed(rng, pool)
        members = np.vstack([members, children, *clock.mutants(children)])
        members, costs = _fittest(item, members, size)
        yield members[0], costs[0]


def _one_pair(
    item: Item, members: Setups, rng: np.random.Generator, clock: "_MutationClock"
) -> Iterator[tuple[Setups, float]]:
    """Steps 3 to 8 of Algorithm 2. Before each generation, the best member and its cost."""
    costs = item.cost(item.lots(members))

    def admit(newcomers: Setups) -> None:
        worst = np.argsort(-costs, kind="stable")[: len(newcomers)]
        lots = item.lots(newcomers[: len(worst)])
        members[worst] = lots > 0
        costs[worst] = item.cost(lots)

    while True:
        yield members[costs.argmin()], costs.min()
        pool = members[stochastic_remainder(rng, linear_ranking(costs), 2 * len(members))]
        # Step 4: pairs are drawn until one has a period, past the first, in which both produce.
        first = 2 * int((pool[::2] & pool[1::2])[:, 1:].any(axis=1).argmax())
        admit(crossed(rng, pool[first : first + 2]))
        mutants = clock.mutants(members)
        if mutants:
            admit(mutants[rng.integers(len(mutants))][None])


def backward_shifts(demand: Floats) -> list[Floats]:
    """Algorithm 1, read so that it gives Appendices A and B, in their order.

    From the end of the horizon, and again from just past its middle, blocks of periods are each
    made in their first period, if that has a demand. Where the blocks leave periods over at the
    start, a second plan follows: with periods 1 and 2 joined if it can be, or else the demand.
    """
    count = len(demand)
    plans = [np.array(demand)]
    for block in range(2, min(max(count - 1, 3), MOST_GENES // (4 * count) + 3)):
        for end in (count, count // 2 + 1):
            lots = np.array(demand)
            for first in range(end - block, -1, -block):
                if lots[first]:
                    lots[first] = lots[first:][:block].sum()
                    lots[first + 1 : first + block] = 0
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
    mothers = pool[::2]
    fathers = pool[1::2]
    both = mothers & fathers
    both[:, 0] = False
    tail = np.arange(pool.shape[1]) >= (both * rng.random(both.shape)).argmax(axis=1)[:, None]
    return np.vstack([np.where(tail, fathers, mothers), np.where(tail, mothers, fathers)])


def mutated(setups: Setups, t: int) -> Setups:
    changed = setups.copy()
    if setups[t]:
        changed[t] = False
        changed[max(t - 1, 0)] = True
    else:
        changed[t + np.flatnonzero(setups[t:])[:1]] = False
        changed[t] = True
    return changed


class _MutationClock:
    """Goldberg's clock: the genes between two mutations are drawn, and not each gene's fate."""

    def __init__(self, rng: np.random.Generator, rate: float) -> None:
        self.rng = rng
        self.rate = rate
        self.next = self._wait()

    def _wait(self) -> float:
        return self.rng.exponential(1 / self.rate) if self.rate else math.inf

    def mutants(self, members: Setups) -> list[Setups]:
        count = members.shape[1]
        found = list[Setups]()
        while self.next < members.size:
            row, t = divmod(int(self.next), count)
            if len(found) * count <= MOST_GENES:
                found.append(mutated(members[row], t))
            self.next += self._wait()
        self.next -= members.size
        return found


def _fittest(item: Item, members: Setups, size: int) -> tuple[Setups, Floats]:
    lots = item.lots(members)
    keys = np.packbits(lots > 0, axis=1)
    lots = lots[list({key.tobytes(): row for row, key in enumerate(keys)}.values())]
    costs = item.cost(lots)
    order = np.argsort(costs, kind="stable")[:size]
    return lots[order] > 0, costs[order]
