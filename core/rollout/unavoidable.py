"""Proofs that no run list can avoid a shortage."""

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import cheapest_entries, setup_tables, setups
from lotwise.core.errors import shortened
from lotwise.core.rollout.replay import when
from lotwise.core.rollout.run_list import RunList
from lotwise.core.tolerances import ARITHMETIC, SLACK
from lotwise.core.values import Floats, Ints

MOST_ORDERED = 8  # The most urgent items, of which every order is tried.


def least_lots(problem: CyclicProblem) -> Floats:
    """The minimum lot in whole multiples."""
    step = np.where(problem.lot_multiple > 0, problem.lot_multiple, np.nan)
    whole = np.maximum(np.ceil(problem.min_lot / step - SLACK), 1) * step
    return np.where(np.isnan(step), problem.min_lot, whole)


def proof_of_shortage(problem: CyclicProblem, plan: RunList) -> str:
    """Why something must run short before the horizon; "" if that cannot be shown.

    By the time that one item runs out, all that run out no later must have had their setups. Each
    of the others must also have had a whole run, large enough to last until then.
    """
    every = np.arange(len(problem))
    stock = np.nan_to_num(problem.initial_inventory)
    later = cheapest_entries(problem)[0]
    first = problem.setup_time
    if plan.running is not None:
        running = problem.items.index(plan.running)
        times, costs = setups(problem, running, every)
        first = np.where(every == running, 0, np.where(np.isinf(costs), np.inf, times))
    wanted = problem.demand_rate > 0
    lasts = np.divide(stock, problem.demand_rate, np.full(len(stock), np.inf), where=wanted)
    for moment in np.unique(np.maximum(lasts[lasts < plan.horizon], 0)).tolist():
        due = np.flatnonzero(lasts <= moment)
        rates = problem.production_rate[due]
        needs = (problem.demand_rate[due] * moment - stock[due]) / rates
        whole = np.maximum(needs, least_lots(problem)[due] / rates)
        # One may come first, with its setup from today's state, and one may still be running.
        busy = (
            (later[due] + whole).sum() - max((later - first)[due].max(), 0) - (whole - needs).max()
        )
        if busy > moment * (1 + SLACK) + ARITHMETIC * plan.horizon:
            names = ", ".join(shortened([problem.items[i] for i in due], 8))
            return (
                f"A shortage cannot be avoided. The stock of {names} runs out by "
                f"{when(problem, plan, moment)}, and the setups and runs that it needs take longer."
            )
    urgent = np.argsort(lasts)[:MOST_ORDERED]
    due_first = _no_order(problem, urgent[lasts[urgent] < plan.horizon], lasts, first)
    if due_first:
        names = ", ".join(problem.items[i] for i in due_first)
        return (
            f"A shortage cannot be avoided. In no order can {names} all begin before they run out."
        )
    return ""


def _no_order(problem: CyclicProblem, urgent: Ints, lasts: Floats, first: Floats) -> list[int]:
    """The fewest of the most urgent items that cannot all start in time, even with least lots."""
    times, costs = setup_tables(problem)
    times = np.where(np.isinf(costs), np.inf, times)
    lots = least_lots(problem)
    for k in range(len(problem)):  # A detour may be quicker than the direct change.
        times = np.minimum(times, times[:, k, None] + times[k])
    first = np.minimum(first, (first[:, None] + times).min(axis=0))
    for count in range(2, len(urgent) + 1):
        items = urgent[:count].tolist()
        # For each set that has begun, and the last of it: the earliest start of that last one.
        starts = {(frozenset([i]), i): first[i] for i in items}
        for _ in range(count):
            in_time = {
                key: t for key, t in starts.items() if t <= lasts[key[1]] * (1 + SLACK) + ARITHMETIC
            }
            starts = {}
            for (begun, i), start in in_time.items():
                for j in set(items) - begun:
                    key = (begun | {j}, j)
                    ready = start + lots[i] / problem.production_rate[i] + times[i, j]
                    starts[key] = min(starts.get(key, np.inf), ready)
        if not in_time:
            return list(items)
    return []
