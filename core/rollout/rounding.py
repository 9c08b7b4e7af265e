"""Judges a typed run list, whose times are rounded."""

import math
from dataclasses import replace

import numpy as np

from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.rollout.replay import completed, positions, replay, require_stocks, run_setups
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.rounding import half_digit
from lotwise.core.values import Floats, figure
from lotwise.core.verdict import Verdict

MOST_OF_A_RUN = 0.05  # An allowance is capped, so that a coarse unit hides no fault.
SECOND = 1 / 3600  # In hours. Saved dates are rounded to it.
MINUTE = 1 / 60  # Typed ones may be off by this.
MOST_READINGS = 5  # Reading a list may move a run into another second, which is then read again.


def verify_rounded(problem: CyclicProblem, plan: RunList, tolerance: float | None) -> Verdict:
    """Each start may be off by `tolerance`: by default a minute, or half its last decimal."""
    require_stocks(problem)
    typed = replay(problem, plan)
    if not plan.runs or tolerance == 0:
        return typed
    if plan.calendar and tolerance is None:
        to_the_second = replay(problem, _nearest(problem, plan, SECOND / plan.calendar.hours))
        if len(to_the_second.reasons) < len(typed.reasons):
            typed = to_the_second
    if typed.feasible:
        return typed
    allowed = _usual_allowance(plan) if tolerance is None else tolerance
    true = replay(problem, _nearest(problem, plan, allowed))
    if len(true.reasons) >= len(typed.reasons):
        return typed
    note = f"Times were let pass as rounded, by up to {figure(allowed)}; --tolerance sets that."
    return replace(true, notes=(*true.notes, note))


def as_dated(problem: CyclicProblem, plan: RunList) -> RunList:
    """The list that `verify` will make of this one's dates, so that saving it changes no cost."""
    calendar = plan.calendar
    if calendar is None or not plan.runs:
        return plan
    horizon = plan.horizon
    faults = len(replay(problem, plan).reasons)
    saved: tuple[PlannedRun, ...] = ()
    for _ in range(MOST_READINGS):
        dated = tuple(
            replace(run, start=calendar.working_time(calendar.moment(run.start)))
            for run in plan.runs
        )
        if [run.start for run in dated] == [run.start for run in saved]:
            break
        saved = dated
        read_back = verify_rounded(problem, replace(plan, runs=dated, horizon=horizon), None)
        if len(read_back.reasons) > faults or read_back.cost is None:
            break
        assert isinstance(read_back.schedule, RunList)
        plan = read_back.schedule
    return plan


def _usual_allowance(plan: RunList) -> float:
    last_digit = half_digit(np.array([run.start for run in plan.runs]))
    usual_run = float(np.median([run.duration for run in plan.runs]))
    minute = MINUTE / plan.calendar.hours if plan.calendar else 0.0
    return max(min(last_digit, MOST_OF_A_RUN * usual_run), minute)


def _nearest(problem: CyclicProblem, plan: RunList, allowed: float) -> RunList:
    """Each run as near to its typed start as the machine, its stock and its ceiling let it be.

    Going backward gives the latest start that leaves room for all the later runs. Going forward
    then finds times that work, if any within the allowance do.
    """
    horizon = plan.horizon
    plan = completed(problem, plan)
    items = positions(problem, [run.item for run in plan.runs], "item")
    setups = run_setups(problem, plan)[0]
    durations = np.array([_duration(problem, i, run, allowed) for i, run in zip(items, plan.runs)])
    earliest, latest = _windows(problem, plan, items, durations, allowed)
    for n in reversed(range(len(items) - 1)):
        latest[n] = min(latest[n], latest[n + 1] - setups[n + 1] - durations[n])
    free = 0.0
    runs = []
    for n, run in enumerate(plan.runs):
        start = max(min(run.start, latest[n]), earliest[n], free + setups[n])
        start = float(np.clip(start, run.start - allowed, run.start + allowed))
        runs.append(replace(run, start=start, duration=float(durations[n])))
        free = start + durations[n]
    return replace(plan, runs=tuple(runs), horizon=horizon)


def _duration(problem: CyclicProblem, i: int, run: PlannedRun, allowed: float) -> float:
    needed = run.quantity / (problem.production_rate[i] or math.inf)
    return float(np.clip(needed, run.duration - allowed, run.duration + allowed))


def _windows(
    problem: CyclicProblem, plan: RunList, items: list[int], durations: Floats, allowed: float
) -> tuple[Floats, Floats]:
    """For each run: when there is room for its lot, and by when it must start.

    A limit that the allowance cannot reach is a real fault, and moves no run.
    """
    supplied = np.nan_to_num(problem.initial_inventory)
    ceilings = most_stock(problem)
    demand = problem.demand_rate
    earliest = np.array([run.start - allowed for run in plan.runs])
    latest = np.array([run.start + allowed for run in plan.runs])

    def start_by(n: int, time: float) -> None:
        if time >= plan.runs[n].start - allowed:
            latest[n] = min(latest[n], time)

    for n, (i, run) in enumerate(zip(items, plan.runs)):
        if demand[i]:
            start_by(n, supplied[i] / demand[i])
            has_room = (supplied[i] + run.quantity - ceilings[i]) / demand[i] - durations[n]
            earliest[n] = max(earliest[n], has_room)
        supplied[i] += run.quantity
    # The last run may end after the horizon, and nothing may run out before it does.
    for runs_out in supplied[demand > 0] / demand[demand > 0]:
        start_by(-1, runs_out - durations[-1])
    return earliest, latest
