"""Closed-form bounds on the cost of a cyclic schedule. docs/mathematics.md has the arguments."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic.limits import cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.tolerances import LARGEST, PROOF, SMALLEST
from lotwise.core.values import Floats, Ints

MOST_HALVINGS = 500  # Down to 1e-150 of the highest price, which spans all the data allowed.


@dataclass(frozen=True)
class CycleTimes:
    """Each item's time between runs, their cost, and the price of one unit of machine time."""

    cost: float
    cycle_times: Floats
    machine_price: float


def cycle_cost(problem: CyclicProblem, cycle_times: Floats) -> Floats:
    """Each item's cost per unit time with equal lots at these intervals."""
    return problem.setup_cost / cycle_times + problem.holding_factor * cycle_times / 2


def priced_cycle_times(problem: CyclicProblem, price: float) -> Floats:
    """The economic cycle times when setup time costs `price` per unit."""
    return np.sqrt(2 * (problem.setup_cost + price * problem.setup_time) / problem.holding_factor)


def independent_cost(problem: CyclicProblem) -> float:
    return float(np.sqrt(2 * problem.setup_cost * problem.holding_factor).sum())


def tcl(problem: CyclicProblem) -> CycleTimes:
    """The tight lower bound by its Lagrange form: the price at which the setups just fit.

    It keeps to the limits on lots. It leaves out safety stock, group setups and changeovers.
    """
    least, most = cover_limits(problem)
    least = np.maximum(least, SMALLEST)  # An item without a setup would run all the time.

    def cycle_times(price: float) -> Floats:
        return np.clip(priced_cycle_times(problem, price), least, most)

    def overloaded(price: float) -> bool:
        return bool((problem.setup_time / cycle_times(price)).sum() > 1 - problem.utilization)

    price = 0.0
    high = highest_price(problem)
    if overloaded(0.0):
        while overloaded(high) and high < LARGEST and np.isfinite(most).any():
            high *= 2
        price = _first_false(overloaded, high)
    times = cycle_times(price)
    return CycleTimes(float(cycle_cost(problem, times).sum()), times, price)


def highest_price(problem: CyclicProblem) -> float:
    """The machine's price if setups cost no money, which no setup cost can raise."""
    need = np.sqrt(problem.setup_time * problem.holding_factor / 2).sum()
    return float(need / (1 - problem.utilization)) ** 2


def _first_false(holds: Callable[[float], bool], high: float) -> float:
    # Bisection by hand keeps scipy's import time out of the core.
    low = 0.0
    for _ in range(MOST_HALVINGS):
        middle = (low + high) / 2
        if middle in (low, high):
            break
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def once_per_group(problem: CyclicProblem, values: Floats) -> float:
    """The total of a group column when each group is visited once."""
    if not problem.has_group_setups:
        return 0.0
    return float(values[np.unique(problem.group_index, return_index=True)[1]].sum())


def shortest_cycle(problem: CyclicProblem, frequencies: Ints | int = 1) -> float:
    """The least cycle length with room for these runs and one visit to each group."""
    time = (problem.setup_time * frequencies).sum()
    time += once_per_group(problem, problem.group_setup_time)
    return float(time) / (1 - problem.utilization)


def setups_per_cycle(problem: CyclicProblem, frequencies: Ints | int = 1) -> float:
    cost = float((problem.setup_cost * frequencies).sum())
    return cost + once_per_group(problem, problem.group_setup_cost)


def economic_cycle(problem: CyclicProblem, frequencies: Ints | int = 1) -> float:
    """The cycle length that balances setups against holding, if lots were equal."""
    holding = (problem.holding_factor / frequencies).sum()
    return math.sqrt(2 * setups_per_cycle(problem, frequencies) / holding)


def common_cycle_length(problem: CyclicProblem) -> float:
    return max(economic_cycle(problem), shortest_cycle(problem))


def slowed_bound(problem: CyclicProblem) -> float:
    """A bound that also holds when runs are slower than the production rate."""

    def dual(price: float) -> float:
        at_full_rate = problem.holding_factor * priced_cycle_times(problem, price)
        return float(np.minimum(at_full_rate + price * problem.load, price).sum()) - price

    # Above this price no item takes the whole machine, and the setups fit.
    high = 4 * (problem.holding_factor * tcl(problem).cycle_times / (1 - problem.load)).max()
    high += 4 * (2 * problem.holding_factor * problem.setup_time / (1 - problem.load) ** 2).max()
    return dual(peak(dual, high + highest_price(problem)))


def peak(concave: Callable[[float], float], high: float) -> float:
    """Where a concave function is highest, between 0 and `high`."""
    return _first_false(lambda x: concave(x * (1 + PROOF)) > concave(x), high)
