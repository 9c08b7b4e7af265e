"""Judges a typed run list, whose times are rounded."""

from dataclasses import replace

import numpy as np

from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.rollout.replay import completed, replay, require_stocks, run_setups
from lotwise.core.rollout.run_list import RunList
from lotwise.core.rounding import half_digit
from lotwise.core.values import figure
from lotwise.core.verdict import Verdict

MOST_OF_A_RUN = 0.05  # An allowance is capped, so that a coarse unit hides no fault.


def verify_rounded(problem: CyclicProblem, plan: RunList, tolerance: float | None) -> Verdict:
    """Each start may be off by `tolerance`: by default a minute, or half its last decimal."""
    require_stocks(problem)
    if (typed := replay(problem, plan)) or not plan.runs:
        return typed
    if tolerance is None:
        tolerance = half_digit(np.array([run.start for run in plan.runs]))
        tolerance = min(
            tolerance, MOST_OF_A_RUN * float(np.median([r.duration for r in plan.runs]))
        )
        tolerance = max(tolerance, 1 / 60 / plan.calendar.hours if plan.calendar else 0)
    true = replay(problem, _earliest(problem, completed(problem, plan), tolerance))
    if len(true.reasons) >= len(typed.reasons):
        return typed
    note = f"Times were let pass as rounded, by up to {figure(tolerance)}; --tolerance sets that."
    return replace(true, notes=(*true.notes, note))


def _earliest(problem: CyclicProblem, plan: RunList, allowed: float) -> RunList:
    """Each run as early as its allowance, the machine and its ceiling let it be.

    That is best for every later run and every stock, so if any true times work, these do.
    """
    stock, free, runs = np.nan_to_num(problem.initial_inventory), 0.0, []
    index, ceilings = {item: i for i, item in enumerate(problem.items)}, most_stock(problem)
    for run, setup in zip(plan.runs, run_setups(problem, plan)[0].tolist()):
        i = index[run.item]
        stock[i] += run.quantity
        needed = run.quantity / (problem.production_rate[i] or np.inf)
        duration = float(np.clip(needed, run.duration - allowed, run.duration + allowed))
        room = (
            (stock[i] - ceilings[i]) / (problem.demand_rate[i] or np.inf)
            if stock[i] > ceilings[i]
            else 0
        )
        start = float(
            np.clip(max(free + setup, room - duration), run.start - allowed, run.start + allowed)
        )
        runs.append(replace(run, start=start, duration=duration))
        free = start + duration
    return replace(plan, runs=tuple(runs))
