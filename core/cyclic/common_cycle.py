"""The schedule that makes every item once per cycle."""

import math

import numpy as np

from lotwise.core.cyclic.limits import cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, full_rate_schedule
from lotwise.core.cyclic.setups import setups_around
from lotwise.core.values import Ints


def rotation(
    problem: CyclicProblem,
    order: Ints | None = None,
    shortest: float = 0.0,
    longest: float = math.inf,
) -> CyclicSchedule:
    """One run of each item, by default group by group, with the idle time at the end.

    The cycle is the cheapest within the range and the limits. Where they clash, it keeps to the
    range and breaks a limit, which the replay then names.
    """
    order = np.argsort(problem.group_index, kind="stable") if order is None else order
    times, costs = setups_around(problem, order)
    least, most = cover_limits(problem)
    wanted = max(math.sqrt(2 * costs.sum() / problem.holding_factor.sum()), least.max(), shortest)
    needed = times.sum() / (1 - problem.utilization)
    cycle = float(max(min(wanted, most.min(), longest), shortest, needed))
    durations = problem.load[order] * cycle
    starts = np.cumsum(times + durations) - durations
    return full_rate_schedule(problem, cycle, zip(order, starts, [cycle] * len(order)))
