"""Plays a cyclic schedule through and prices the stock that it really holds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lotwise.core.collector import collector_paused
from lotwise.core.cyclic.limits import ceiling_name, most_stock, safety_cost, working
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, Run
from lotwise.core.cyclic.setups import setups_around
from lotwise.core.errors import unknown
from lotwise.core.search import Outcome
from lotwise.core.tolerances import LEAST_GAIN, ROUGH
from lotwise.core.values import Floats, figure
from lotwise.core.verdict import Findings, Verdict

NOISE = 1e-9  # Relative error that counts as arithmetic: what timing a long sequence leaves.
# An overlap must also be this small beside the setup and the runs that it cuts into.
NOISE_OF_A_RUN = 1e-4
CLOCK_ERROR = 1e-13  # As a share of the cycle: what adding up its times loses in any case.
MOST_AT_ONCE = 20  # Clashes named for one run. It keeps a heap of runs from taking quadratic time.


@dataclass(frozen=True)
class Leeway:
    """What rounding could do at most: to a start or an end, and to a lot of each item."""

    time: float
    quantity: Floats


class Step(NamedTuple):
    """A run in machine order, started within the cycle, with the setup that it needs."""

    position: int
    item: int
    run: Run
    setup_time: float
    setup_cost: float


@dataclass(frozen=True)
class StockCurve:
    """Stock at each run's start and end, and at the first start of the next cycle."""

    times: Floats
    levels: Floats

    def at(self, time: Floats | float) -> Floats:
        first = self.times[0]
        cycle = self.times[-1] - self.times[0]
        return np.asarray(np.interp((time - first) % cycle + first, self.times, self.levels))


def machine_order(problem: CyclicProblem, schedule: CyclicSchedule) -> list[Step]:
    index = {item: i for i, item in enumerate(problem.items)}
    cycle = schedule.cycle_length
    for run in schedule.runs:
        if run.item not in index:
            raise unknown("item in the schedule,", run.item, problem.items)
    runs = [r if 0 <= r.start < cycle else replace(r, start=r.start % cycle) for r in schedule.runs]
    order = np.lexsort(([run.duration for run in runs], [run.start for run in runs])).tolist()
    items = np.array([index[runs[j].item] for j in order], int)
    times, costs = setups_around(problem, items)
    ordered = [runs[j] for j in order]
    return list(map(Step, order, items.tolist(), ordered, times.tolist(), costs.tolist()))


def runs_by_item(problem: CyclicProblem, steps: list[Step]) -> list[list[Run]]:
    runs: list[list[Run]] = [[] for _ in problem.items]
    for step in steps:
        runs[step.item].append(step.run)
    return runs


def stock_curve(runs: list[Run], demand_rate: float, cycle: float) -> StockCurve:
    """The lowest curve that never runs out. A safety stock comes on top."""
    if not runs:
        return StockCurve(np.array([0.0, cycle]), np.zeros(2))
    edges = [time for run in runs for time in (run.start, run.start + run.duration)]
    times = np.array([*edges, runs[0].start + cycle])
    made = np.cumsum([0.0] + [amount for run in runs for amount in (run.quantity, 0.0)])
    levels = made - demand_rate * (times - times[0])
    return StockCurve(times, levels - levels.min())


@collector_paused()
def replay(
    problem: CyclicProblem, schedule: CyclicSchedule, leeway: Leeway | None = None
) -> Verdict:
    """`leeway` lets nothing pass. It tells sure faults from those that rounding may explain."""
    leeway = leeway or Leeway(0.0, np.zeros(len(problem)))
    cycle = schedule.cycle_length
    findings = Findings()
    steps = machine_order(problem, schedule)
    clashes = _check_machine(steps, cycle, findings, leeway.time)
    _check_forbidden(steps, findings)
    holding = safety_cost(problem)
    opening = {}
    zero_start = {}
    ceilings = most_stock(problem).tolist()
    for i, runs in enumerate(runs_by_item(problem, steps)):
        rate = float(problem.production_rate[i])
        demand = float(problem.demand_rate[i])
        each = float(leeway.quantity[i])
        _check_rates(runs, rate, findings, each + 2 * rate * leeway.time)
        in_all = len(runs) * each + demand * leeway.time
        _check_balance(problem.items[i], runs, demand, cycle, findings, in_all)
        stock = stock_curve(runs, demand, cycle)
        _check_lots(runs, float(problem.min_lot[i]), findings, each)
        if ceilings[i] < math.inf and demand:
            _check_peak(
                problem, i, stock, ceilings[i], findings, 2 * in_all + 4 * demand * leeway.time
            )
        holding += float(problem.holding_cost[i] * np.trapezoid(stock.levels, stock.times)) / cycle
        # A millionth of a cycle's demand is arithmetic, not stock.
        empty = ROUGH * demand * cycle
        level = float(stock.at(0.0))
        safety = float(problem.safety_stock[i]) if demand > 0 else 0.0
        opening[problem.items[i]] = safety + level if level > empty else safety
        zero_start[problem.items[i]] = (stock.levels[:-1:2] <= empty).tolist()
    setups = sum(step.setup_cost for step in steps) / cycle
    producing = sum(step.run.duration for step in steps) / cycle
    setting_up = sum(step.setup_time for step in steps) / cycle
    flags = {item: iter(values) for item, values in zero_start.items()}
    at_zero = {step.position: next(flags[step.run.item]) for step in steps}
    details = {
        "costs": {"setup": setups, "holding": holding},
        "machine": {
            "production": producing,
            "setup": setting_up,
            "idle": max(0.0, 1 - producing - setting_up),
        },
        "opening_stock": opening,
        "starts_at_zero_stock": [at_zero[j] for j in range(len(steps))],
    }
    return findings.verdict(schedule, setups + holding, details, clashes)


def _check_machine(
    steps: list[Step], cycle: float, findings: Findings, leeway: float
) -> list[tuple[int, int]]:
    if _apart(steps, cycle):
        return []
    clashes = []
    # The runs that may still hold the machine, with their ends; at first, last cycle's.
    busy = [(step, step.run.start + step.run.duration - cycle) for step in steps]
    for step in steps:
        run = step.run
        setup_start = step.run.start - step.setup_time
        busy = [(other, end) for other, end in busy if end - setup_start > CLOCK_ERROR * cycle]
        for other, end in busy[-MOST_AT_ONCE:]:
            excess = end - setup_start
            if excess <= _harmless_overlap(other, step, cycle):
                continue
            message = (
                f"The run of {other.run.item} starting at {figure(other.run.start)} and the run of "
                f"{run.item} starting at {figure(run.start)} overlap by {figure(excess)}: "
                f"{other.run.item} ends at {figure(end)}, but the setup for {run.item} must begin "
                f"at {figure(setup_start)}."
            )
            if findings.add(message, excess, 4 * leeway):
                clashes.append((other.position, step.position))
        busy = [*busy[-MOST_AT_ONCE:], (step, run.start + run.duration)]
    return clashes


def _apart(steps: list[Step], cycle: float) -> bool:
    """Whether each run ends before the next one's setup begins, the last before the first's."""
    starts = np.array([step.run.start for step in steps])
    ends = starts + [step.run.duration for step in steps]
    setup_starts = starts - [step.setup_time for step in steps]
    following = np.append(setup_starts[1:], setup_starts[:1] + cycle)
    return bool((ends - following <= CLOCK_ERROR * cycle).all())


def _harmless_overlap(first: Step, second: Step, cycle: float) -> float:
    lengths = (first.run.duration, second.setup_time, second.run.duration)
    return min([NOISE * cycle, *(NOISE_OF_A_RUN * length for length in lengths if length)])


def _check_rates(runs: list[Run], rate: float, findings: Findings, allowed: float) -> None:
    for run in runs:
        excess = run.quantity - rate * run.duration
        if excess > NOISE * run.quantity:
            message = (
                f"The run of {run.item} starting at {figure(run.start)} is too fast: in "
                f"{figure(run.duration)} the machine makes at most {figure(rate * run.duration)}, "
                f"not {figure(run.quantity)} (production_rate {figure(rate)})."
            )
            findings.add(message, excess, allowed)


def _check_forbidden(steps: list[Step], findings: Findings) -> None:
    for before, step in zip(steps[-1:] + steps, steps):
        if step.setup_cost == math.inf:
            findings.faults.append(
                f"The run of {step.run.item} starting at {figure(step.run.start)} follows "
                f"{before.run.item}, and that changeover is forbidden."
            )


def _check_lots(runs: list[Run], min_lot: float, findings: Findings, allowed: float) -> None:
    for run in runs if min_lot else ():
        lack = min_lot - run.quantity
        if lack > NOISE * min_lot:
            message = (
                f"The run of {run.item} starting at {figure(run.start)} makes "
                f"{figure(run.quantity)}, which is below the min_lot of {figure(min_lot)}."
            )
            findings.add(message, lack, allowed)


def _check_peak(
    problem: CyclicProblem,
    i: int,
    stock: StockCurve,
    ceiling: float,
    findings: Findings,
    allowed: float,
) -> None:
    """First in, first out, the last unit of a peak waits until the whole peak is used up."""
    peak = float(stock.levels.max() + problem.safety_stock[i])
    if peak - ceiling <= NOISE * ceiling:
        return
    name = ceiling_name(problem, i)
    when = stock.times[stock.levels.argmax()]
    breach = f"which is above the max_inventory of {figure(ceiling)}"
    if name == "shelf_life":
        breach = (
            f"which lasts {figure(peak / problem.demand_rate[i])} and so outlives the shelf_life "
            f"of {figure(problem.shelf_life[i])}{working(problem)}"
        )
    message = f"At {figure(when)}, the stock of {problem.items[i]} is {figure(peak)}, {breach}."
    findings.add(message, peak - ceiling, allowed)


def _check_balance(
    item: str, runs: list[Run], demand_rate: float, cycle: float, findings: Findings, allowed: float
) -> None:
    made = sum(run.quantity for run in runs)
    needed = demand_rate * cycle
    if abs(made - needed) <= NOISE * needed:
        return
    if not made:
        findings.faults.append(
            f"{item} is never made, so it falls short from time 0, by {figure(needed)} a cycle."
        )
        return
    if made < needed:
        message = (
            f"{item} falls short by {figure(needed - made)} each cycle: it makes {figure(made)} of "
            f"the {figure(needed)} needed. Counted from its first run at {figure(runs[0].start)}, "
            f"that runs out at {figure(runs[0].start + made / demand_rate)}."
        )
    else:
        message = (
            f"{item} is overproduced by {figure(made - needed)} each cycle: it makes "
            f"{figure(made)} for a demand of {figure(needed)}, so its stock grows without end."
        )
    findings.add(message, abs(made - needed), allowed)


def confirmed(problem: CyclicProblem, schedule: CyclicSchedule) -> Verdict:
    """For the timeline behind a check's yes. If it fails, that is no proof of a no."""
    verdict = replay(problem, schedule)
    return verdict if verdict else replace(verdict, verdict="undecided")


def replayed_cost(problem: CyclicProblem, schedule: CyclicSchedule) -> float:
    """Infinite if the schedule does not work."""
    cost = replay(problem, schedule).cost
    return math.inf if cost is None else cost


def cheapest(problem: CyclicProblem, outcomes: Iterable[Outcome]) -> Outcome:
    """The first of the cheapest; a difference in the last digits does not count."""
    priced = [(replayed_cost(problem, outcome.schedule), outcome) for outcome in outcomes]
    lowest = min(cost for cost, _ in priced)
    return next(outcome for cost, outcome in priced if cost <= lowest * (1 + LEAST_GAIN))
