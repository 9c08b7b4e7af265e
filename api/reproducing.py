"""The papers' result tables, recomputed. docs/papers.md explains each difference."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise.bounding import bound
from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import cycle_cost
from lotwise.core.cyclic.replay import replayed_cost
from lotwise.core.dynamic.replay import price
from lotwise.core.search import Search
from lotwise.heuristics.cyclic.groups.frequency_searches import (
    evolved,
    kuo_inman_trials,
    moon_rounds,
)
from lotwise.heuristics.cyclic.groups.group_cycle import GroupCycle
from lotwise.loading import load
from lotwise.solving import solve

YEAR = 240  # Bomberger's working days.
Printed = Mapping[str, Any]


@dataclass(frozen=True)
class Row:
    """`searched` marks a cost that a method found, where lower is better."""

    case: str
    published: float
    ours: float
    decimals: int
    searched: bool = False
    reason: str = ""

    @property
    def verdict(self) -> str:
        # The papers round some figures and cut others off, so the last digit may be one out.
        if abs(self.ours - self.published) <= 1.000001 * 10.0**-self.decimals:
            return "matches"
        return "cheaper" if self.searched and self.ours < self.published else "differs"


def tunasar(printed: Printed) -> Iterator[Row]:
    for name, case in printed["cases"].items():
        why = "These figures do not follow from doubled demand." * (name == "bom2")
        bounds, problem = bound(name), load(name)
        for key in ("independent", "common_cycle"):
            ours = getattr(bounds, key) * YEAR
            close = "The published bound is 0.04% higher." * (
                name == "bom1" and key == "independent"
            )
            yield Row(f"{name}, {key.replace('_', ' ')}", case[key], ours, 0, reason=why or close)
        for policy in ("power-of-two", "integer"):
            cost, k = case[policy]
            priced = periods.period_cost(problem, k, periods.economic_period(problem, k)) * YEAR
            yield Row(f"{name}, their {policy} multipliers", cost, priced, 1, reason=why)
            found = solve(problem, "les", policy=policy, iterations=1000).cost * YEAR
            yield Row(f"{name}, les, {policy}", cost, found, 1, True, why)
    ours = solve("bom4", "haessler").cost * YEAR
    yield Row("bom4, haessler", printed["haessler_bom4"], ours, 0, True)


def tabu(printed: Printed) -> Iterator[Row]:
    for percent, independent, tcl, genetic, searched in printed["table_2"]:
        problem = load("bomberger", utilization=percent / 100)
        bounds = bound(problem)
        yield Row(f"{percent}%, independent", independent, bounds.independent * YEAR, 3)
        yield Row(f"{percent}%, TCL bound", tcl, bounds.tcl * YEAR, 3)
        for method, cost, decimals in (("genetic", genetic, 2), ("tabu", searched, 3)):
            ours = solve(problem, method, iterations=1000).cost * YEAR
            yield Row(f"{percent}%, {method}", cost, ours, decimals, True)


def chang(printed: Printed) -> Iterator[Row]:
    problem, found = load("chang"), solve("chang", "genetic", policy="power-of-two", iterations=100)
    k, period = found.details["multipliers"], found.details["basic_period"]
    yield Row("genetic", printed["cost"], found.cost, 3, True)
    yield Row("basic period", printed["basic_period"], period, 3)
    costs = cycle_cost(problem, np.array(k) * period).tolist()
    for item, theirs, ours in zip(problem.items, printed["item_costs"], costs):
        yield Row(f"cost of {item}", theirs, ours, 2)
    why = "The published idle time leaves the multipliers out of the first period's load."
    idle, busy = printed["idle_time"], float(periods.busy_times(problem, k, period).sum())
    loose = period - float(periods.busy_times(problem, [1] * len(k), period).sum())
    saving = float((problem.holding_cost * problem.demand_rate).max()) * loose / 2
    yield Row("idle time, without the multipliers", idle, loose, 3)
    yield Row("slowed cost by formula, with that", printed["slowed_cost"], found.cost - saving, 2)
    yield Row("first period's length, with that", period, busy + loose, 3, reason=why)
    yield Row("idle time, with the multipliers", idle, period - busy, 3, reason=why)
    slowed = solve(problem, "fixed-rate", idle="first-period", multipliers=k).cost
    yield Row("fixed-rate, idle=first-period", printed["slowed_cost"], slowed, 3, reason=why)
    ours = solve(problem, "fixed-rate", iterations=100).cost
    yield Row("fixed-rate", printed["slowed_cost"], ours, 3, True)


def moon(printed: Printed) -> Iterator[Row]:
    problem = load("ham")
    for table, modified, search in (("3", False, kuo_inman_trials), ("4", True, moon_rounds)):
        cycle = GroupCycle(problem, modified, printed=True)
        for (_, theirs), trial in zip(printed[f"table_{table}"], search(cycle, Search())):
            case = f"Table {table}, as printed, {','.join(map(str, trial))}"
            yield Row(case, theirs, cycle.cost(trial), 2)
    best, theirs = evolved(cycle, Search(), 100, 1000, 50), printed["table_5"]["moon-genetic"][1]
    yield Row(f"Table 5, as printed, {','.join(map(str, best))}", theirs, cycle.cost(best), 2, True)
    why = "Equation 6 as printed leaves stock on hand when some runs start."
    replayed = replayed_cost(problem, cycle.timing(best).schedule(problem))
    yield Row("that timeline, replayed", theirs, replayed, 2, reason=why)
    for method, (frequencies, theirs) in printed["table_5"].items():
        aligned = solve(problem, method, frequencies=frequencies).cost
        yield Row(f"{method}, aligned", theirs, aligned, 2, reason=why * (method != "kuo-inman"))
        retimed = solve(problem, method, frequencies=frequencies, idle="best").cost
        yield Row(f"{method}, idle=best", theirs, retimed, 2, True)


def zenon(printed: Printed) -> Iterator[Row]:
    reasons = {
        ("zenon-2", "least-unit-cost"): "We use each period's own holding rate.",
        ("zenon-3b", "wagner-whitin"): "The published optimum is the Silver-Meal plan.",
    }
    for name, costs in printed["costs"].items():
        for method, theirs in costs.items():
            why = reasons.get((name, method), "")
            yield Row(f"{name}, {method}", theirs, solve(name, method).cost, 2, not why, why)
    second, third = load("zenon-2"), load("zenon-3b")
    theirs = printed["costs"]["zenon-2"]["least-unit-cost"]
    plan = printed["table_7_least_unit_cost"]
    yield Row("zenon-2, their least-unit-cost plan", theirs, price(second, plan), 2)
    theirs = printed["costs"]["zenon-3b"]["wagner-whitin"]
    plan = np.array([printed["table_11"].get(t, 0) for t in third.periods])
    yield Row("zenon-3b, their optimal plan", theirs, price(third, plan), 2)
    yield Row("zenon-3b, silver-meal", theirs, solve(third, "silver-meal").cost, 2)


PAPERS: dict[str, Callable[[Printed], Iterator[Row]]] = {
    paper.__name__: paper for paper in (tunasar, tabu, chang, moon, zenon)
}
