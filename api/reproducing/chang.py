"""Chang, Chen and Wong's tables."""

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import cycle_cost
from lotwise.inputs.loading import load
from lotwise.planning.solving import solve
from lotwise.reproducing.rows import Omitted, Printed, Row, Rows

WHY = "The published idle time leaves the multipliers out of the first period's load."


def rows(printed: Printed, full: bool) -> Rows:
    problem = load("chang")
    found = solve("chang", "genetic", policy="power-of-two", iterations=100)
    k = found.details["multipliers"]
    period = found.details["basic_period"]
    yield Row("Table V: the data", "utilization", printed["utilization"], problem.utilization, 2)
    table = "Table VI: at full speed"
    yield Row(table, "genetic", printed["cost"], found.cost, 3, True)
    yield Row(table, "basic period", printed["basic_period"], period, 3)
    costs = cycle_cost(problem, np.array(k) * period)
    busy = periods.busy_times(problem, k, period)
    for what, ours, decimals in (("cost", costs, 2), ("load", busy, 3)):
        for item, theirs, value in zip(problem.items, printed[f"item_{what}s"], ours.tolist()):
            yield Row(table, f"{what} of {item}", theirs, value, decimals)
    loads = periods.period_totals(busy, k, [0] * len(k)).tolist()
    for number, (theirs, load_) in enumerate(zip(printed["period_loads"], loads), 1):
        yield Row(table, f"load of period {number}", theirs, load_, 3)
    yield from _slowed(printed, k, period, found.cost)
    yield Omitted(
        "Tables I to III, Figures 1 and 2", "They illustrate the method, with no results."
    )


def _slowed(printed: Printed, k: list[int], period: float, cost: float) -> Rows:
    table = "Table VII: slowed"
    problem = load("chang")
    idle = printed["idle_time"]
    busy = float(periods.busy_times(problem, k, period).sum())
    loose = period - float(periods.busy_times(problem, [1] * len(k), period).sum())
    item, its_cost, _ = printed["slowed_item"]
    i = problem.items.index(item)
    saving = float(problem.holding_cost[i] * problem.demand_rate[i]) * loose / 2
    own = float(cycle_cost(problem, np.array(k) * period)[i])
    yield Row(table, "idle time, without the multipliers", idle, loose, 3)
    yield Row(table, f"cost of {item} by formula, with that", its_cost, own - saving, 2)
    yield Row(table, "whole cost by formula, with that", printed["slowed_cost"], cost - saving, 2)
    yield Row(table, "first period's length, with that", period, busy + loose, 3, reason=WHY)
    yield Row(table, "idle time, with the multipliers", idle, period - busy, 3, reason=WHY)
    slowed = solve(problem, "fixed-rate", idle="first-period", multipliers=k).cost
    yield Row(table, "fixed-rate, idle=first-period", printed["slowed_cost"], slowed, 3, reason=WHY)
    ours = solve(problem, "fixed-rate", iterations=100).cost
    yield Row(table, "fixed-rate", printed["slowed_cost"], ours, 3, True)
