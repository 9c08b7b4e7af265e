"""Schedules built on a basic period W, in which item i runs every k[i] periods."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lotwise.core.cyclic.bounds import cycle_cost
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, full_rate_schedule
from lotwise.core.errors import InputError, raise_faults
from lotwise.core.search import Outcome
from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Floats

Multipliers = tuple[int, ...]
MOST_PERIODS = 30_000  # With MOST_RUNS, what can be listed and replayed in a second or two.
MOST_RUNS = 150_000
LARGEST_MULTIPLIER = 10**6  # Lists of all the multipliers up to it stay small.


def whole_numbers(problem: CyclicProblem, values: Iterable[float], name: str) -> Multipliers:
    """One checked multiplier or frequency per item."""
    given = list(values)
    if len(given) != len(problem):
        raise InputError(f"{name}: {len(given)} values are given for {len(problem)} items.")
    raise_faults(
        [
            f"item {item!r}, {name}: {k!r} is not a whole number from 1 to {LARGEST_MULTIPLIER:,}"
            for item, k in zip(problem.items, given)
            if not (isinstance(k, int | float | np.number) and 1 <= float(k) <= LARGEST_MULTIPLIER)
            or k != int(k)
        ]
    )
    return tuple(map(int, given))


def listable(k: Sequence[int]) -> bool:
    """Whether one whole cycle of these multipliers is short enough to write out."""
    periods = math.lcm(*k)
    return periods <= MOST_PERIODS and sum(periods // each for each in k) <= MOST_RUNS


def period_count(k: Sequence[int]) -> int:
    if not listable(k):
        raise InputError(
            f"These multipliers repeat only after {math.lcm(*k):,} periods, too many to list "
            f"(at most {MOST_PERIODS:,} periods and {MOST_RUNS:,} runs). "
            "Vemuganti's check decides them without a list."
        )
    return math.lcm(*k)


def busy_times(problem: CyclicProblem, k: Sequence[int], period: float) -> Floats:
    """sigma = s + b k W: setup plus production time per lot."""
    return problem.setup_time + problem.load * np.asarray(k) * period


def period_cost(problem: CyclicProblem, k: Sequence[int], period: float) -> float:
    """The textbook cost, which the replay confirms only if lots come at equal intervals."""
    return float(cycle_cost(problem, np.asarray(k) * period).sum())


def economic_period(problem: CyclicProblem, k: Sequence[int]) -> float:
    """The cheapest W for these multipliers, if the machine were never full."""
    each = np.asarray(k)
    return math.sqrt(2 * (problem.setup_cost / each).sum() / (problem.holding_factor @ each))


def capacity_period(problem: CyclicProblem, k: Sequence[int]) -> float:
    """The W below which the setups do not fit even on average."""
    return float((problem.setup_time / np.asarray(k)).sum()) / (1 - problem.utilization)


def period_totals(values: Floats, k: Sequence[int], first: Sequence[int]) -> Floats:
    """For each period of the cycle, the sum of `values` over the items made in it."""
    totals = np.zeros(period_count(k))
    for value, each, offset in zip(values, k, first):
        totals[offset::each] += value
    return totals


def fitting_period(setups: Floats, shares: Floats) -> Floats:
    """The least W with setups + shares W <= W, elementwise; infinite where there is none."""
    room = 1 - shares
    never = np.where((setups == 0) & (room > -ARITHMETIC), 0.0, np.inf)
    return np.where(room > ARITHMETIC, setups / np.maximum(room, ARITHMETIC), never)


def smallest_period(problem: CyclicProblem, k: Sequence[int], first: Sequence[int]) -> float:
    setups = period_totals(problem.setup_time, k, first)
    shares = period_totals(problem.load * np.asarray(k), k, first)
    return float(fitting_period(setups, shares).max())


def best_period(problem: CyclicProblem, k: Sequence[int], first: Sequence[int]) -> float:
    return max(economic_period(problem, k), smallest_period(problem, k, first))


def bomberger_period(problem: CyclicProblem, k: Sequence[int]) -> float:
    """The best W when one period must hold every item; infinite if none can."""
    smallest = fitting_period(problem.setup_time.sum(), problem.load @ np.asarray(k))
    return max(economic_period(problem, k), float(smallest))


def nested(k: Sequence[int]) -> bool:
    """Whether each multiplier divides the next larger one."""
    ordered = sorted(set(k))
    return all(large % small == 0 for small, large in zip(ordered, ordered[1:]))


def equal_interval_schedule(
    problem: CyclicProblem, k: Sequence[int], period: float, setup_starts: Iterable[float]
) -> CyclicSchedule:
    """Each item's setup begins at its given time, and again every k W."""
    periods = period_count(k)
    runs = [
        (i, start + problem.setup_time[i] + lot * k[i] * period, k[i] * period)
        for i, start in enumerate(setup_starts)
        for lot in range(periods // k[i])
    ]
    return full_rate_schedule(problem, periods * period, runs)


def bomberger_schedule(problem: CyclicProblem, k: Sequence[int], period: float) -> CyclicSchedule:
    """Every item owns one slot of the period, and uses it every k periods."""
    busy = busy_times(problem, k, period)
    return equal_interval_schedule(problem, k, period, np.cumsum(busy) - busy)


def packed_schedule(
    problem: CyclicProblem, k: Sequence[int], period: float, first: Sequence[int]
) -> CyclicSchedule:
    """Each period's runs back to back, most frequent first.

    Nested multipliers then run at equal intervals. Others may not, and the replay prices that.
    """
    periods = period_count(k)
    busy = busy_times(problem, k, period)
    clock = np.arange(periods) * float(period)
    runs = []
    for i in sorted(range(len(k)), key=lambda i: k[i]):
        starts = clock[first[i] :: k[i]] + problem.setup_time[i]
        runs += [(i, start, k[i] * period) for start in starts.tolist()]
        clock[first[i] :: k[i]] += busy[i]
    return full_rate_schedule(problem, periods * period, runs)


def described(k: Sequence[int], period: float) -> dict[str, object]:
    """The `details` of a result that is built on a basic period."""
    return {"multipliers": [int(each) for each in k], "basic_period": float(period)}


def bomberger_outcome(
    problem: CyclicProblem, k: Sequence[int], period: float | None = None, **claims: Any
) -> Outcome:
    """These multipliers laid out, by default at their best W."""
    period = period or bomberger_period(problem, k)
    return Outcome(bomberger_schedule(problem, k, period), details=described(k, period), **claims)
