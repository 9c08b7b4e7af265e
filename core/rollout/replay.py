"""Plays a run list through from today's stock, checks it, and adds up its cost."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from lotwise.core.cyclic.limits import ceiling_name, most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import setups
from lotwise.core.errors import InputError, raise_faults, unknown
from lotwise.core.rollout.run_list import PlannedRun, RunList, in_pallets
from lotwise.core.tolerances import ROUGH
from lotwise.core.values import Floats, figure
from lotwise.core.verdict import Verdict

NOISE = 1e-9  # The share of all that has happened so far that counts as arithmetic.
Curve = tuple[Floats, Floats]


def require_stocks(problem: CyclicProblem) -> None:
    blank = np.isnan(problem.initial_inventory) & (problem.demand_rate > 0)
    if blank.any() and not problem.uses("initial_inventory"):
        raise InputError(
            "A run list starts from today's stock, and the problem has no column initial_inventory "
            "(or On hand). Add it, or add a table of stocks with --with FILE."
        )
    raise_faults(
        [
            f"item {problem.items[i]!r}, initial_inventory: there is no stock figure. Write 0 "
            "if it "
            "has none."
            for i in np.flatnonzero(blank)
        ]
    )


def positions(problem: CyclicProblem, names: list[str], what: str) -> list[int]:
    index = {item: i for i, item in enumerate(problem.items)}
    for name in (name for name in names if name not in index):
        raise unknown(what, name, problem.items)
    return [index[name] for name in names]


def run_setups(problem: CyclicProblem, plan: RunList) -> tuple[Floats, Floats]:
    """The time and the cost of the setup before each run."""
    items = np.array(
        positions(problem, [run.item for run in plan.runs], "item in the run list,"), int
    )
    running = positions(problem, [] if plan.running is None else [plan.running], "running item")
    times, costs = setups(problem, np.append(running or items[:1], items)[:-1].astype(int), items)
    if len(items) and not running:
        times[0] = problem.setup_time[items[0]]
        costs[0] = problem.setup_cost[items[0]]
    elif len(items) and running[0] == items[0]:
        times[0] = costs[0] = 0
    return times, costs


def completed(problem: CyclicProblem, plan: RunList) -> RunList:
    """In order, with its dates and pallets, and with a horizon that takes in the last run."""
    plan = replace(plan, runs=tuple(sorted(plan.runs, key=lambda run: run.start)))
    runs = []
    multiples = dict(zip(problem.items, problem.lot_multiple.tolist()))
    for run, setup in zip(plan.runs, run_setups(problem, plan)[0].tolist()):
        dates = list[Any]()
        pallet = multiples[run.item]
        if plan.calendar:
            dates = [plan.calendar.moment(time) for time in (run.start - setup, run.start)]
            dates.append(max(plan.calendar.moment(run.start + run.duration, ending=True), dates[1]))
        dated = PlannedRun(run.item, run.start, run.duration, run.quantity, *dates)
        runs.append(replace(dated, pallets=in_pallets(run.quantity, pallet)))
    horizon = max([plan.horizon, *(run.start + run.duration for run in runs)])
    return replace(plan, runs=tuple(runs), horizon=horizon)


def when(problem: CyclicProblem, plan: RunList, time: float, ending: bool = False) -> str:
    """A time for people."""
    if plan.calendar:
        return f"{plan.calendar.moment(time, ending):%a %Y-%m-%d %H:%M}"
    return f"{problem.time_unit or 'time'} {figure(round(time, 9))}"


def stock_curves(problem: CyclicProblem, plan: RunList) -> list[Curve]:
    """For each item, its stock at time 0, at each run's start and end, and at the horizon."""
    by_item: dict[str, list[PlannedRun]] = {item: [] for item in problem.items}
    for run in plan.runs:
        by_item[run.item].append(run)
    curves = []
    for runs, stock, demand in zip(
        by_item.values(), np.nan_to_num(problem.initial_inventory), problem.demand_rate
    ):
        times = np.array(
            [0, *(t for r in runs for t in (r.start, r.start + r.duration)), plan.horizon]
        )
        made = np.cumsum([0, *(amount for run in runs for amount in (0, run.quantity)), 0])
        levels = stock + made - demand * times
        curves.append(
            (times, np.where(np.abs(levels) <= NOISE * (made + demand * times), 0, levels))
        )
    return curves


def below(curve: Curve, level: float) -> Iterator[tuple[float, float, float]]:
    """Each stretch that the stock spends below a level: from, until, and how far at most."""
    times = curve[0].tolist()
    lack = (level - curve[1]).tolist()
    since = 0.0
    deepest = max(lack[0], 0.0)
    for (begin, end), (before, after) in zip(pairwise(times), pairwise(lack)):
        if (before > 0) != (after > 0):
            crossing = begin + (end - begin) * before / (before - after)
            if before > 0:
                yield since, crossing, deepest
            since = crossing
            deepest = 0.0
        deepest = max(deepest, after)
    if lack[-1] > 0:
        yield since, times[-1], deepest


def _area_above_zero(times: Floats, levels: Floats) -> float:
    low = np.minimum(levels[:-1], levels[1:])
    high = np.maximum(levels[:-1], levels[1:])
    triangle = np.maximum(high, 0) ** 2 / np.where(high > low, high - low, 1)
    return float(np.diff(times) @ np.where(low >= 0, low + high, triangle) / 2)


def replay(problem: CyclicProblem, plan: RunList) -> Verdict:
    """With a shortage it is infeasible, but has its cost. With any other fault it has none."""
    plan = completed(problem, plan)
    times, costs = run_setups(problem, plan)
    curves = stock_curves(problem, plan)
    faults = [*_machine_faults(problem, plan, times, costs), *_lot_faults(problem, plan, curves)]
    short = sorted(
        (*stretch, item)
        for item, curve in zip(problem.items, curves)
        for stretch in below(curve, 0)
    )
    waits = [
        f"{item} runs short from {when(problem, plan, since)} until "
        f"{when(problem, plan, until, True)}, by up to {figure(quantity)}."
        for since, until, quantity, item in short
    ]
    split = {
        "setup": float(costs[np.isfinite(costs)].sum()),
        "holding": float(problem.holding_cost @ [_area_above_zero(*curve) for curve in curves]),
    }
    details = {
        "costs": split,
        "shortages": [{"item": i, "from": a, "until": b, "quantity": q} for a, b, q, i in short],
        "closing_stock": {item: float(curve[1][-1]) for item, curve in zip(problem.items, curves)},
    }
    return Verdict(
        verdict="infeasible" if faults or waits else "feasible",
        cost=None if faults else sum(split.values()),
        reasons=(*faults, *waits),
        schedule=plan,
        notes=tuple(_safety_notes(problem, plan, curves)),
        details=details,
    )


def _machine_faults(
    problem: CyclicProblem, plan: RunList, times: Floats, costs: Floats
) -> Iterator[str]:
    free = 0.0
    before = plan.running
    for run, setup, cost in zip(plan.runs, times.tolist(), costs.tolist()):
        title = f"The run of {run.item} at {when(problem, plan, run.start)}"
        if cost == math.inf:
            yield f"{title} follows {before}, and that changeover is forbidden."
        if free + setup - run.start > NOISE * (free + setup) / 10:
            busy = f"{before} and then its own setup" if free else "its setup"
            ready = when(problem, plan, free + setup)
            yield f"{title} is too early: {busy} would last until {ready}."
        free = max(free, run.start + run.duration)
        before = run.item


def _lot_faults(problem: CyclicProblem, plan: RunList, curves: list[Curve]) -> Iterator[str]:
    peaks = [iter(levels[2::2].tolist()) for _, levels in curves]
    ceilings = most_stock(problem)
    for run, i in zip(plan.runs, positions(problem, [run.item for run in plan.runs], "item")):
        peak = next(peaks[i])
        fastest = problem.production_rate[i] * run.duration
        checks = (
            (run.quantity > fastest * (1 + NOISE), "more than there is time for,", fastest),
            (
                run.quantity < problem.min_lot[i] * (1 - NOISE),
                "below the min_lot of",
                problem.min_lot[i],
            ),
            (
                abs((run.pallets or 0) - round(run.pallets or 0)) > ROUGH,
                "no multiple of",
                problem.lot_multiple[i],
            ),
        )
        faults = [f"which is {words} {figure(limit)}" for broken, words, limit in checks if broken]
        if peak > ceilings[i] + NOISE * (ceilings[i] + problem.demand_rate[i] * run.start):
            faults.append(
                f"which brings the stock to {figure(peak)}, and its {ceiling_name(problem, i)} "
                f"allows {figure(ceilings[i])}"
            )
        for fault in faults:
            time = when(problem, plan, run.start)
            yield f"The run of {run.item} at {time} makes {figure(run.quantity)}, {fault}."


def _safety_notes(problem: CyclicProblem, plan: RunList, curves: list[Curve]) -> Iterator[str]:
    for item, curve, safety, ceiling in zip(
        problem.items, curves, problem.safety_stock, most_stock(problem)
    ):
        if curve[1][0] > ceiling:
            yield f"{item} starts with {figure(curve[1][0])}, above its limit of {figure(ceiling)}."
        dips = [dip for dip in below(curve, safety) if safety and dip[2] > ROUGH * safety]
        if not dips:
            continue
        since = when(problem, plan, dips[0][0])
        span = f"between {since} and {when(problem, plan, dips[-1][1], ending=True)}"
        if curve[1].min() < 0:
            yield f"{item} runs out. It is below its safety stock of {figure(safety)} {span}."
        else:
            deepest = figure(max(dip[2] for dip in dips))
            yield f"{item} uses up to {deepest} of its safety stock of {figure(safety)}, {span}."
