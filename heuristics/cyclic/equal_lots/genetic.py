"""Chang, Chen and Wong's genetic algorithm over basic-period multipliers."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import common_cycle_length, priced_cycle_times
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import bomberger_period_range
from lotwise.core.options import Count, Policy, Size, Start
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.crossover import Crossover, breed
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import LARGEST, warm_multipliers
from lotwise.heuristics.selection import best_quarter
from lotwise.models.cyclic.branch_and_bound import bomberger_cost

Rates = Literal["fixed", "varying"]

CROSSOVER_RATE = 0.6  # The paper's, as are the varying rates below.
RESTART_AFTER = 100  # Generations. By then a stalled population is nearly all copies.
MOST_MEMBERS = 1000  # The paper's ten per item would take gigabytes on large problems.
MOST_GENES = 1_000_000  # With more, one generation would outlast a short time limit.


def genetic(
    problem: CyclicProblem,
    search: Search,
    *,
    start: Start = "cold",
    policy: Policy = "integer",
    crossover: Crossover = "uniform",
    rates: Rates = "fixed",
    population: Size | None = None,
    iterations: Count = 1000,
    patience: Count | None = None,
) -> Outcome:
    """Binary-coded multipliers, linear ranking and a roulette wheel, under Bomberger's condition.

    The paper codes the exponents of powers of two (`policy=power-of-two`). The default codes the
    multipliers themselves, like the algorithm that the tabu paper compares with. `population`
    defaults to ten per item, up to 1,000, and fewer above 1,000 items.

    Choices where the paper is silent: the selection pressure is 2; a gene is one item's
    multiplier, and its mutation flips one bit; the best quarter survives, without duplicates; a
    population that has stalled for 100 generations is drawn afresh; W comes from its closed form
    and not from a binary search; members that no W can hold rank last, by their load; and
    Lemma 2's bound on a multiplier is tightened by the limits that `basic-period` uses.
    """
    k = evolve(
        problem,
        search,
        lambda rows: bomberger_cost(problem, rows),
        lambda k: periods.bomberger_outcome(problem, k),
        warm_multipliers(problem, start, policy, 10, search),
        policy,
        crossover,
        rates,
        population,
        iterations,
        patience,
    )
    return periods.bomberger_outcome(problem, k)


def evolve(
    problem: CyclicProblem,
    search: Search,
    cost_of: Callable[[Ints], Floats],
    outcome_of: Callable[[Multipliers], Outcome],
    seeds: list[Multipliers],
    policy: Policy,
    crossover: Crossover,
    rates: Rates,
    population: int | None,
    iterations: int,
    patience: int | None,
) -> Multipliers:
    """The cheapest multipliers met whose cycle can be listed; at worst, the common cycle."""
    rng = search.rng
    count = len(problem)
    code = _Code(problem, policy)
    usual = min(10 * count, MOST_MEMBERS, max(MOST_GENES // count, 10))
    members = rng.integers(2, size=(population or usual, code.length))
    for row, seed in zip(members, seeds):
        row[:] = code.encode(seed)
    best = (1,) * count
    search.record(float(cost_of(np.array([best]))[0]), lambda: outcome_of(best).schedule)
    lowest = np.inf
    gained = 0
    for generation in search.steps(iterations, patience):
        k = code.decode(members)
        costs = cost_of(k)
        for row in np.argsort(costs, kind="stable"):
            if costs[row] >= search.best * (1 - LEAST_GAIN):
                break
            candidate = tuple(k[row].tolist())
            if periods.listable(candidate):
                best = candidate
                search.record(costs[row])
        costs = np.where(np.isfinite(costs), costs, 1e200 * (k @ problem.load))
        if costs.min() < lowest * (1 - LEAST_GAIN):
            lowest = costs.min()
            gained = generation
        elif generation - gained > RESTART_AFTER:
            members = rng.integers(2, size=members.shape)
            lowest = np.inf
            continue
        crossing = CROSSOVER_RATE
        mutating = 1 / count
        if rates == "varying":
            crossing = max(0.2, 0.9 - 0.001 * generation)
            mutating = min(0.2, 0.05 + 0.01 * (generation // 100))
        elite = best_quarter(members, costs)
        members = breed(rng, members, costs, crossing, crossover)
        rows, genes = np.nonzero(rng.random(k.shape) < mutating)
        members[rows, code.offset[genes] + rng.integers(code.bits[genes])] ^= 1
        members[: len(elite)] = elite
    return best


class _Code:
    """Each item's bits hold k - 1, or the exponent of k. Too large a value has its bits flipped."""

    def __init__(self, problem: CyclicProblem, policy: Policy) -> None:
        ceiling = float(bomberger_cost(problem, np.ones(len(problem), int)))
        self.powers = policy == "power-of-two"
        alone = (1 - problem.setup_time / common_cycle_length(problem)) / problem.load
        shared = 1 + (1 - problem.utilization) / problem.load
        useful = priced_cycle_times(problem, 0.0) / bomberger_period_range(problem, ceiling)[0]
        useful = np.ceil(useful) * (2 if self.powers else 1)
        self.top = self._value(
            np.clip(np.min([alone, shared, useful], axis=0), 1, LARGEST).astype(int)
        )
        self.bits = np.array([max(1, int(top).bit_length()) for top in self.top])
        self.offset = np.cumsum(self.bits) - self.bits
        self.length = int(self.bits.sum())
        self.place = np.arange(self.length) - np.repeat(self.offset, self.bits)

    def _value(self, k: Ints) -> Ints:
        return np.log2(k).astype(int) if self.powers else k - 1

    def encode(self, k: Multipliers) -> Ints:
        values = np.minimum(self._value(np.array(k)), self.top)
        return np.asarray(np.repeat(values, self.bits) >> self.place & 1)

    def decode(self, members: Ints) -> Ints:
        values = np.add.reduceat(members << self.place, self.offset, axis=1)
        values = np.where(values > self.top, 2**self.bits - 1 - values, values)
        return 2**values if self.powers else values + 1
