"""The setup before a run: the item's own, its group's, and the changeover from the item before."""

from typing import Any

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, Ints, figure

MOST_DETOURS = 3  # Examples in the warning.


def setups(problem: CyclicProblem, before: Any, after: Any) -> tuple[Floats, Floats]:
    """The times and the costs between the items at these positions. Forbidden ones cost inf."""
    changes = problem.group_index[before] != problem.group_index[after]
    times = problem.setup_time[after] + changes * problem.group_setup_time[after]
    costs = problem.setup_cost[after] + changes * problem.group_setup_cost[after]
    if problem.changeover_time is None or problem.changeover_cost is None:
        return times, costs
    return (
        times + problem.changeover_time[before, after],
        costs + problem.changeover_cost[before, after],
    )


def setups_around(problem: CyclicProblem, sequence: Ints) -> tuple[Floats, Floats]:
    """The setup before each run of a wheel."""
    return setups(problem, sequence[np.arange(-1, len(sequence) - 1)], sequence)


def setup_tables(problem: CyclicProblem) -> tuple[Floats, Floats]:
    """For every pair, with a row for the item before."""
    every = np.arange(len(problem))
    return setups(problem, every[:, None], every)


def cheapest_entries(problem: CyclicProblem) -> tuple[Floats, Floats]:
    """The least time, and the least cost, of coming to each item from another."""
    if not problem.has_changeovers or len(problem) == 1:
        return setups(problem, *[np.arange(len(problem))] * 2)
    times, costs = setup_tables(problem)
    possible = np.isfinite(costs) & ~np.eye(len(problem), dtype=bool)
    time, cost = (table.min(axis=0, where=possible, initial=np.inf) for table in (times, costs))
    return time, cost


def typical_scale(problem: CyclicProblem) -> tuple[float, float]:
    """A likely cycle, and a likely cost per unit of time, as units for solvers."""
    times, costs = cheapest_entries(problem)
    holding = problem.holding_factor.sum()
    lots = problem.min_lot / problem.demand_rate
    cycle = max(np.sqrt(2 * costs.sum() / holding), times.sum() / (1 - problem.utilization))
    if not cycle:
        times, costs = (np.nan_to_num(table, posinf=0).max() for table in setup_tables(problem))
        cycle = max(np.sqrt(2 * costs / holding), times / (1 - problem.utilization), lots.max())
    return float(cycle), float(cycle * holding)


def free_repeats(problem: CyclicProblem) -> Any:
    """By item: whether it may follow itself for nothing, so that a run could be cut up for ever."""
    times, costs = setups(problem, *[np.arange(len(problem))] * 2)
    return (times == 0) & (costs == 0) & (problem.min_lot == 0)


def unreachable(problem: CyclicProblem) -> str:
    """Why no wheel can pass through all the items, if the forbidden changes prevent it."""
    if problem.changeover_cost is None:
        return ""
    allowed = np.isfinite(problem.changeover_cost)
    for onward, steps in ((True, allowed), (False, allowed.T)):
        reached = np.arange(len(problem)) == 0
        while not reached.all():
            new = steps[reached].any(axis=0) & ~reached
            if not new.any():
                ends = (problem.items[0], problem.items[reached.argmin()])[:: 1 if onward else -1]
                return (
                    "No series of allowed changeovers leads from {!r} to {!r}, so no wheel can "
                    "make both.".format(*ends)
                )
            reached |= new
    return ""


def detours(problem: CyclicProblem) -> list[str]:
    """A warning if going through a third item beats a direct change. It is often a slip."""
    if not problem.has_changeovers:
        return []
    times, costs = setup_tables(problem)
    found = {}
    barred = np.isinf(costs) | np.eye(len(problem), dtype=bool)
    for verb, table in (("takes", times), ("costs", costs)):
        legs = np.where(barred, np.inf, table)
        for i, first in enumerate(legs):
            through = first[:, None] + legs
            for j in np.flatnonzero(~barred[i] & (through.min(axis=0) < first * (1 - SLACK))):
                found[i, j] = verb, legs
    if not found:
        return []
    examples = []
    for (i, j), (verb, legs) in list(found.items())[:MOST_DETOURS]:
        both = legs[i] + legs[:, j]
        k = both.argmin()
        examples.append(
            f"{problem.items[i]!r} to {problem.items[j]!r} {verb} {figure(legs[i, j])}, but "
            f"only {figure(both[k])} by way of {problem.items[k]!r}"
        )
    return [
        f"For {len(found):,} of the changeovers, going through a third item is cheaper or quicker "
        f"than the direct change: {'; '.join(examples)}. Check that the table is right, since a "
        "wheel may use such a detour."
    ]
