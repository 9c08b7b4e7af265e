"""Bomberger's dynamic programme: the best multipliers for one fixed basic period."""

import numpy as np

from lotwise.core.cyclic import ranges
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InputError, UndecidedError
from lotwise.core.options import Policy
from lotwise.core.search import Search
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.core.values import figure, rounded_up

MOST_STATES = 20_000_000  # About 1 GB while they are sorted.


def bomberger_multipliers(
    problem: CyclicProblem, period: float, policy: Policy, search: Search
) -> Multipliers:
    """One stage per item; the state is the part of the period that is taken.

    Bomberger rounds the state to a grid, which can miss the optimum. Here every state is kept
    that no other beats in both time and cost, so the answer is exact.
    """
    spare = period * (1 - problem.utilization) - problem.setup_time.sum()
    if spare < -LEAST_GAIN * period:
        needed = problem.setup_time.sum() / (1 - problem.utilization)
        raise InputError(
            f"A basic_period of {figure(period)} cannot hold one lot of every item; that takes "
            f"at least {rounded_up(needed)}."
        )
    taken = np.zeros(1)
    cost = np.zeros(1)
    stages = []
    for i, limit in enumerate(ranges.bomberger_multiplier_limits(problem, period)):
        k = ranges.allowed_multipliers(policy, limit)
        if not search.remaining or len(taken) * len(k) > MOST_STATES:
            raise UndecidedError("Bomberger's programme outgrew its time or memory limit.")
        own = problem.setup_cost[i] / (k * period) + problem.holding_factor[i] * k * period / 2
        taken = np.add.outer(taken, problem.load[i] * (k - 1) * period).ravel()
        cost = np.add.outer(cost, own).ravel()
        states = np.lexsort((cost, taken))
        states = states[taken[states] <= spare + LEAST_GAIN * period]
        states = states[np.unique(np.minimum.accumulate(cost[states]), return_index=True)[1]]
        taken = taken[states]
        cost = cost[states]
        stages.append((states // len(k), k[states % len(k)]))
    state = int(cost.argmin())
    chosen = []
    for parents, multipliers in reversed(stages):
        chosen.append(int(multipliers[state]))
        state = parents[state]
    return tuple(reversed(chosen))
