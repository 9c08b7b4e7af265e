"""Tabu search over basic-period multipliers, with a line search for W."""

import math
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import common_cycle_length, priced_cycle_times
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.options import Count, Start
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import LEAST_GAIN, SLACK
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import LARGEST, warm_multipliers

RESTART_AFTER = 40  # Moves. With ten items, that is time to try each way out of a valley twice.


def golden_section_period(problem: CyclicProblem, k: Multipliers) -> float:
    """The best W by golden sections with parabolic interpolation (Brent's method).

    The search begins at the least W that holds every item, and gives infinity if there is none.
    It ends at equation 14's bound, unless that is lower still, as in the paper's own 92% result.
    """
    each = np.asarray(k)
    low = float(periods.fitting_period(problem.setup_time.sum(), problem.load @ each))
    high = common_cycle_length(problem)
    if low >= high:
        return low
    setups = (problem.setup_cost / each).sum()
    holding = problem.holding_factor @ each / 2

    def cost(share: float) -> float:
        return float(setups / (share * high) + holding * share * high)

    ends = (max(low / high, SLACK), 1.0)
    inside = minimize_scalar(cost, bounds=ends, method="bounded", options={"xatol": SLACK}).x
    return max(low, float(min(*ends, inside, key=cost)) * high)


def tabu(
    problem: CyclicProblem,
    search: Search,
    *,
    start: Start = "cold",
    tenure: Count = 5,
    iterations: Count = 600,
    patience: Count | None = None,
) -> Outcome:
    """The hybrid of tabu search and golden-section search (Life Science Journal, 2013).

    Multipliers begin at random within the paper's bounds, and one that leaves them is redrawn.
    Choices where the paper is silent: a move changes one multiplier by 1; undoing it is tabu for
    `tenure` moves unless that gives a new best; multipliers that no W can hold rank last, by
    their load; equation 16 takes the common cycle as T; and after 40 moves with no gain the
    search starts afresh.
    """
    rng = search.rng
    count = len(problem)
    ratios = priced_cycle_times(problem, 0.0) / common_cycle_length(problem)
    largest = np.clip(np.ceil(5 * ratios * problem.utilization), 1, LARGEST).astype(int)
    best = (1,) * count
    best_period = common_cycle_length(problem)
    search.fallback = lambda: periods.bomberger_schedule(problem, best, best_period)

    @cache
    def cost(k: Multipliers) -> float:
        nonlocal best, best_period
        period = golden_section_period(problem, k)
        if math.isinf(period):
            return 1e200 * float(problem.load @ k)
        value = periods.period_cost(problem, k, period)
        if value < search.best and periods.listable(k) and search.record(value):
            best = k
            best_period = period
        return value

    def drawn() -> Multipliers:
        return tuple(rng.integers(1, largest + 1).tolist())

    cost(best)
    current = min(warm_multipliers(problem, start, "integer", 10, search) or [drawn()], key=cost)
    barred: dict[tuple[int, int], int] = {}
    lowest = math.inf
    gained = 0
    for step in search.steps(iterations, patience):
        if cost(current) < lowest * (1 - LEAST_GAIN):
            lowest = cost(current)
            gained = step
        if step - gained > RESTART_AFTER:
            current = drawn()
            lowest = math.inf
            gained = step
        record = search.best
        moves = []
        for i, value in ((i, current[i] + change) for i in range(count) for change in (-1, 1)):
            if not search.remaining:
                break
            if not 1 <= value <= largest[i]:
                value = int(rng.integers(1, largest[i] + 1))
            neighbour = (*current[:i], value, *current[i + 1 :])
            if value != current[i]:
                price = cost(neighbour)
                if barred.get((i, value), -1) < step or price < record * (1 - LEAST_GAIN):
                    moves.append((price, i, neighbour))
        if moves:
            _, i, neighbour = min(moves)
            barred[i, current[i]] = step + tenure
            current = neighbour
    return periods.bomberger_outcome(problem, best, best_period)
