"""Where the basic period and the multipliers of an optimum can lie. See docs/mathematics.md."""

import math

import numpy as np

from lotwise.core.cyclic.bounds import priced_cycle_times, shortest_cycle, tcl
from lotwise.core.cyclic.periods import LARGEST_MULTIPLIER
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.options import Policy
from lotwise.core.tolerances import ROUGH, SLACK
from lotwise.core.values import Floats, Ints


def cycle_time_ranges(problem: CyclicProblem, ceiling: float) -> tuple[Floats, Floats]:
    """Each item's shortest and longest cycle time in any schedule that costs at most `ceiling`."""
    bound = tcl(problem)
    best = bound.cycle_times
    slack = max(0.0, ceiling - bound.cost) + ROUGH * ceiling
    # At T = r * best, the item's Lagrangian cost is (r + 1/r) / 2 times its least, H * best.
    excess = 1 + slack / (problem.holding_factor * best)
    ratio = excess + np.sqrt(excess**2 - 1)
    return best / ratio, best * ratio


def bomberger_period_range(problem: CyclicProblem, ceiling: float) -> tuple[float, float]:
    shortest, longest = cycle_time_ranges(problem, ceiling)
    low = max(shortest_cycle(problem), problem.setup_time.sum() + problem.load @ shortest)
    return float(low), float(max(low, longest.min()))


def bomberger_multiplier_limits(problem: CyclicProblem, least_period: float) -> Floats:
    """A larger multiplier would overfill the period, or add both cost and load."""
    economic = np.ceil(priced_cycle_times(problem, 0.0) / least_period)
    room = 1 + (1 - problem.utilization) / problem.load
    # Twice the economic one, because the next power of two may be the better neighbour.
    return np.clip(np.minimum(2 * economic, room + SLACK), 1, LARGEST_MULTIPLIER)


def cut_short(limits: Floats) -> bool:
    """Whether a multiplier's limit is ours and not the problem's, so that nothing is proven."""
    return bool(limits.max() >= LARGEST_MULTIPLIER)


def allowed_multipliers(policy: Policy, largest: float) -> Ints:
    if policy == "power-of-two":
        return 2 ** np.arange(int(math.log2(largest)) + 1)
    return np.arange(1, int(largest) + 1)


def divisors(horizon: int) -> Ints:
    return np.flatnonzero(horizon % np.arange(1, horizon + 1) == 0) + 1


def nearest_whole(ratios: Floats, most: int) -> Ints:
    """The cheapest multiplier or frequency for each ratio: the nearest on a logarithmic scale."""
    ratios = np.clip(ratios, 1, most)
    low = np.floor(ratios)
    return np.asarray(np.where(ratios**2 > low * (low + 1), low + 1, low), int)


def nearest_of(choices: Ints, ratios: Floats) -> Ints:
    """For each ratio, the choice that is nearest on a logarithmic scale."""
    return np.asarray(choices[np.abs(np.log(choices / ratios[:, None])).argmin(axis=1)])
