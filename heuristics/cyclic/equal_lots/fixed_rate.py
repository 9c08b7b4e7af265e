"""Chang, Chen and Wong's fixed-rate approach: one run per period is slowed into the idle time.

With powers of two, a period's level is the largest multiplier made in it, as an exponent. The
period holds every item up to that level, so periods of one level are all alike.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.errors import InputError
from lotwise.core.options import Count, Positive, Size, Start
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.core.values import Floats, Ints, rounded_up
from lotwise.heuristics.crossover import Crossover
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import warm_multipliers
from lotwise.heuristics.cyclic.equal_lots.genetic import Rates, evolve

Idle = Literal["own", "first-period"]


def fixed_rate(
    problem: CyclicProblem,
    search: Search,
    *,
    idle: Idle = "own",
    multipliers: Sequence[int] | None = None,
    basic_period: Positive | None = None,
    start: Start = "cold",
    crossover: Crossover = "uniform",
    rates: Rates = "fixed",
    population: Size | None = None,
    iterations: Count = 1000,
    patience: Count | None = None,
) -> Outcome:
    """Slow the machine to hold less stock. The paper's genetic algorithm picks powers of two.

    `idle=first-period` is the paper's rule: W from equation 13 (raised if it does not fit), and
    in every period the first period's idle time goes to the item with the largest d h. That idle
    time counts the multipliers, which the paper's example leaves out.

    The default goes further: each period's own idle time goes to the item with the largest
    d h k, which saves the most, and W is the best for the slowed cost.
    """
    if len(problem) == 1:
        raise InputError(
            "With one item, slowing has no finite optimum: it could run at the demand rate for "
            "ever. Use --method auto."
        )

    def outcome(k: Multipliers) -> Outcome:
        period = basic_period or float(_slowed(problem, np.array([k]), idle)[1][0])
        schedule = _timeline(problem, k, period, idle)
        return Outcome(schedule, details=periods.described(k, period) | {"slowed": True})

    if multipliers is not None:
        return outcome(_checked(problem, multipliers, basic_period))
    if basic_period is not None:
        raise InputError("fixed-rate takes basic_period only together with multipliers.")
    seeds = warm_multipliers(problem, start, "power-of-two", 10, search)
    settings = (crossover, rates, population, iterations, patience)
    return outcome(
        evolve(
            problem,
            search,
            lambda rows: _slowed(problem, rows, idle)[0],
            outcome,
            seeds,
            "power-of-two",
            *settings,
        )
    )


def _checked(problem: CyclicProblem, given: Sequence[int], period: float | None) -> Multipliers:
    k = periods.whole_numbers(problem, given, "multipliers")
    if any(each.bit_count() > 1 for each in k):
        raise InputError(f"fixed-rate needs multipliers that are powers of two, not {list(k)}.")
    smallest = periods.smallest_period(problem, k, [0] * len(k))
    if np.isinf(smallest):
        raise InputError("No basic period holds one lot of every item with these multipliers.")
    if period is not None and period < smallest * (1 - LEAST_GAIN):
        raise InputError(
            f"These multipliers need a basic_period of at least {rounded_up(smallest)}."
        )
    return k


def _slowed(problem: CyclicProblem, k: Ints, idle: Idle) -> tuple[Floats, Floats]:
    """The cost and the W of each row of multipliers."""
    setups = (problem.setup_cost / k).sum(axis=1)
    holding = k @ problem.holding_factor / 2
    smallest = periods.fitting_period(problem.setup_time.sum(), k @ problem.load)
    fits = np.isfinite(smallest)
    slope = holding.copy()
    constant = np.zeros(len(k))
    top = int(k.max()).bit_length() - 1
    weight = problem.demand_rate * problem.holding_cost
    for level in range(top + 1):
        present = k <= 2**level
        slowed = (_priority(problem, k, idle) * present).argmax(axis=1)
        # Lengthening one run by 1 takes d k W / 2 off the area under its stock curve.
        saving = weight[slowed] * k[np.arange(len(k)), slowed] / 2 * present.any(axis=1)
        saving /= 2 ** min(level + 1, top)
        loaded = present if idle == "own" else np.ones_like(present)
        slope -= saving * (1 - (loaded * k) @ problem.load)
        constant += saving * (loaded @ problem.setup_time)
    economic = np.sqrt(setups / (np.where(fits, slope, 1) if idle == "own" else holding))
    period = np.maximum(economic, np.where(fits, smallest, 1))
    return np.where(fits, setups / period + slope * period + constant, np.inf), period


def _priority(problem: CyclicProblem, k: Ints, idle: Idle) -> Floats:
    return problem.demand_rate * problem.holding_cost * (k if idle == "own" else np.ones_like(k))


def _timeline(problem: CyclicProblem, k: Multipliers, period: float, idle: Idle) -> CyclicSchedule:
    """Every item keeps one place in the period, so that its runs begin at equal intervals.

    The items that are ever slowed come first, by rising multiplier, then the first period's idle
    time, then the rest by falling multiplier. All of a period's idle time follows its slowed run.
    """
    each = np.array(k)
    busy = periods.busy_times(problem, k, period)
    priority = _priority(problem, each, idle)
    count = periods.period_count(k)
    slowed = {level: int(np.where(each <= level, priority, 0).argmax()) for level in sorted(set(k))}
    front = list(dict.fromkeys(slowed.values()))
    back = sorted((i for i in range(len(k)) if i not in front), key=lambda i: -k[i])
    least_idle = max(0.0, period - busy.sum())
    starts = np.zeros(len(k))
    starts[front + back] = np.cumsum(busy[front + back]) - busy[front + back]
    starts[back] += least_idle
    position = {item: i for i, item in enumerate(problem.items)}
    runs = []
    for run in periods.equal_interval_schedule(problem, k, period, starts).runs:
        i = position[run.item]
        number = round((run.start - starts[i] - problem.setup_time[i]) / period) % count
        level = max(level for level in slowed if number % level == 0)
        extra = least_idle + (busy[each > level].sum() if idle == "own" else 0.0)
        runs.append(replace(run, duration=run.duration + extra) if slowed[level] == i else run)
    return CyclicSchedule(count * period, runs)
