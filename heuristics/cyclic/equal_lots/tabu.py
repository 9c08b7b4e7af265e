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
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import LARGEST, warm_multipliers

RESTART_AFTER = 40  # Moves. With ten items, that is time to try each way out of a valley twice.


def golden_section_period(problem: CyclicProblem, k: Multipliers) -> float:
    """The best W by golden sections with parabolic interpolation (Brent's method).

    The search begins at the least W that holds every item, and gives infinity if there is none.
    It ends at equation 14's bound, unless that is lower still, as in the paper's own 92% result.
    """
    each = np.asarray(k)
    low = float(periods.fitting_period(problem.setup_time.sum(), problem.load @ each))
    if low >= (high := common_cycle_length(problem)):
        return low
    setups, holding = (problem.setup_cost / each).sum(), problem.holding_factor @ each / 2

    def cost(share: float) -> float:
        return float(setups / (share * high) + holding * share * high)

    ends = (max(low / high, 1e-9), 1.0)
    inside = minimize_scalar(cost, bounds=ends, method="bounded", options={"xatol": 1e-9}).x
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
    rng, count = search.rng, len(problem)
    ratios = priced_cycle_times(problem, 0.0) / common_cycle_length(problem)
    largest = np.clip(np.ceil(5 * ratios * problem.utilization), 1, LARGEST).astype(int)
    best, best_period = (1,) * count, common_cycle_length(problem)
    search.fallback = lambda: periods.bomberger_schedule(problem, best, best_period)

    @cache
    def cost(k: Multipliers) -> float:
        nonlocal best, best_period
        if math.isinf(period := golden_section_period(problem, k)):
            return 1e200 * float(problem.load @ k)
        value = periods.period_cost(problem, k, period)
        if value < search.best and periods.listable(k) and search.record(value):
            best, best_period = k, period
        return value

    def drawn() -> Multipliers:
        return tuple(rng.integers(1, largest + 1).tolist())

    cost(best)
    current = min(warm_multipliers(problem, start, "integer", 10, search) or [drawn()], key=cost)
    barred: dict[tuple[int, int], int] = {}
    lowest, gained = math.inf, 0
    for step in search.steps(iterations, patience):
        if cost(current) < lowest * (1 - LEAST_GAIN):
            lowest, gained = cost(current), step
        if step - gained > RESTART_AFTER:
            current, lowest, gained = drawn(), math.inf, step
        record, moves = search.best, []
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
            barred[i, current[i]], current = step + tenure, neighbour
    return periods.bomberger_outcome(problem, best, best_period)
