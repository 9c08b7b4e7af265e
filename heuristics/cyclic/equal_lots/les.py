"""Tunasar and Rajgopal's local expansion search."""

import math
from dataclasses import dataclass

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import tcl
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import replayed_cost
from lotwise.core.options import Count, Fraction, Policy, Size, Start
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import SLACK
from lotwise.heuristics.cyclic.equal_lots.first_fit import first_fit, stretched
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import rounded, warm_multipliers
from lotwise.heuristics.cyclic.equal_lots.timeline import equal_intervals, lay_out
from lotwise.heuristics.selection import squared_rank

EXACT_TRIES = 3  # Candidates that get Vemuganti's model, at up to a second each.
PENALTY = 0.0005  # Low enough that misfits survive the first generations, as the paper intends.
EVOLUTION_SHARE = 0.8  # The rest of the time is for laying the best candidates out.
# Candidates laid out. A failed one is dismissed quickly.
MOST_FITTING = 30
MOST_FAILED = 200


@dataclass(frozen=True, slots=True)
class Candidate:
    k: Multipliers
    period: float
    cost: float
    unassigned: float  # The busy time of the items that first-fit left over, in basic periods.
    first: list[int]


def les(
    problem: CyclicProblem,
    search: Search,
    *,
    start: Start = "tcl",
    policy: Policy = "integer",
    population: Size = 20,
    newcomer_rate: Fraction = 0.1,
    patience: Count = 20,
    iterations: Count = 1000,
    replications: Count = 10,
    max_periods: Count = 1000,
) -> Outcome:
    """Evolve multipliers, judged by first-fit with a penalty that rises with each generation.

    A pass over powers of two is followed, unless `policy` forbids it, by one over all integers.
    `patience` and `iterations` count the generations of one pass.

    Choices where the paper is silent: a generation's penalty is its number times 0.05% of the
    TCL bound per basic period of unassigned work; random multipliers go up to twice the TCL
    ratios; W is raised to the least that equation 7 allows; and a cycle of over `max_periods`
    periods counts as a failure of first-fit. At the end, Vemuganti's model lays out multipliers
    that do not nest and tries the cheapest candidates that first-fit gave up on, which are also
    tried at a longer W. The common cycle is always a candidate.
    """
    run = _Expansion(problem, search, population, newcomer_rate, min(max_periods, 10_000))
    run.judge((1,) * len(problem))
    powers = warm_multipliers(problem, start, "power-of-two", population // 2, search)
    integers = warm_multipliers(problem, start, policy, population, search)
    for _ in range(replications):
        members = powers + [run.newcomer("power-of-two") for _ in range(population - len(powers))]
        members = run.evolve(members, "power-of-two", iterations, patience)
        if policy == "integer":
            run.evolve(members + integers, "integer", iterations, patience)
        if not run.search.remaining:
            break
    search.iteration = run.search.iteration
    return _best_timeline(problem, list(run.seen.values()), search, max_periods)


class _Expansion:
    def __init__(
        self, problem: CyclicProblem, search: Search, size: int, rate: float, max_periods: int
    ) -> None:
        self.problem = problem
        self.size = size
        self.rate = rate
        self.max_periods = max_periods
        self.whole = search
        self.search = search.share(EVOLUTION_SHARE)
        self.rng = search.rng
        self.seen: dict[Multipliers, Candidate] = {}
        bound = tcl(problem)
        self.penalty = PENALTY * bound.cost
        self.largest = 2 * bound.cycle_times / bound.cycle_times.min()

    def judge(self, k: Multipliers) -> Candidate:
        if k not in self.seen:
            if self.seen and not self.search.remaining:
                return Candidate(k, 0.0, math.inf, 1.0, [])
            problem = self.problem
            period = max(periods.economic_period(problem, k), periods.capacity_period(problem, k))
            packing = first_fit(problem, k, period, self.max_periods)
            left = float(periods.busy_times(problem, k, period)[packing.left].sum()) / period
            cost = periods.period_cost(problem, k, period)
            self.seen[k] = Candidate(k, period, cost, left, packing.first)
            if not packing.left:
                self.whole.iteration = self.search.iteration
                self.whole.record(
                    cost, lambda: periods.packed_schedule(problem, k, period, packing.first)
                )
        return self.seen[k]

    def newcomer(self, policy: Policy) -> Multipliers:
        return rounded(self.largest ** self.rng.random(len(self.largest)), policy)

    def neighbours(self, k: Multipliers, policy: Policy) -> list[Multipliers]:
        i = int(self.rng.integers(len(k)))
        moved = (k[i] * 2, k[i] // 2) if policy == "power-of-two" else (k[i] + 1, k[i] - 1)
        return [(*k[:i], value, *k[i + 1 :]) for value in moved if value >= 1]

    def evolve(
        self, members: list[Multipliers], policy: Policy, iterations: int, patience: int
    ) -> list[Multipliers]:
        def rank(members: list[Multipliers], generation: int) -> list[Multipliers]:
            weight = self.penalty * generation

            def penalised(k: Multipliers) -> float:
                candidate = self.judge(k)
                return candidate.cost + weight * candidate.unassigned

            return sorted(members, key=penalised)

        def cheapest() -> float:
            fitting = (c.cost for c in map(self.judge, members) if not c.unassigned)
            return min(fitting, default=math.inf)

        members = rank(members, 1)[: self.size]
        for generation in self.search.steps(iterations, patience, cheapest):
            offspring = members[:1]
            while len(offspring) < self.size:
                offspring += self.neighbours(members[squared_rank(self.rng, self.size)], policy)
                if self.rng.random() < self.rate:
                    offspring.append(self.newcomer(policy))
            members = rank(offspring[: self.size], generation + 2)
        return members


def _best_timeline(
    problem: CyclicProblem, candidates: list[Candidate], search: Search, max_periods: int
) -> Outcome:
    """Lay candidates out until none is left whose textbook cost beats the best replay."""
    candidates.sort(key=lambda candidate: candidate.cost)
    best = None
    lowest = math.inf
    fitting = [c for c in candidates if not c.unassigned]
    failed = [c for c in candidates if c.unassigned and math.lcm(*c.k) <= max_periods]
    for group, most in ((fitting, MOST_FITTING), (failed, MOST_FAILED)):
        for tried, candidate in enumerate(group[:most]):
            k = candidate.k
            period = candidate.period
            exact = tried < EXACT_TRIES
            if candidate.cost >= lowest * (1 - SLACK) or (best and not search.remaining):
                break
            if not periods.listable(k):
                continue
            if not candidate.unassigned:
                schedule = lay_out(problem, k, period, candidate.first, search, exact)
            elif even := equal_intervals(problem, k, period, search, exact):
                schedule = even
            elif (fit := stretched(problem, k)) and periods.period_cost(
                problem, k, fit[0]
            ) < lowest:
                period = fit[0]
                schedule = lay_out(problem, k, *fit, search, exact=False)
            else:
                continue
            cost = replayed_cost(problem, schedule)
            if cost < lowest:
                best = Outcome(schedule, details=periods.described(k, period))
                lowest = cost
                search.record(cost)
    assert best is not None  # The common cycle fits.
    return best
