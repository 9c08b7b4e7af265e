"""From a compiled wheel to a `Timing` that keeps its limits to the last digits."""

import math

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.tolerances import ARITHMETIC, SLACK
from lotwise.core.values import Floats, Ints
from lotwise.models.cyclic.timing import Sequenced, Timing
from lotwise.models.cyclic.wheels.interior_point import best_timing
from lotwise.models.cyclic.wheels.line import Line, Wheel, line_of, link, wheel_of
from lotwise.models.cyclic.wheels.timing_problem import workspace

PENALTY = 100.0  # No limit is likely to be worth more than this: the whole cost for 1% of it.
PRECISION = 1e-10
NO_IDLE_TIME = 1e-8  # Of the cycle: what the interior-point method leaves of 0.
TWO_ITEMS = CyclicProblem(
    ["A", "B"], demand_rate=1, production_rate=4, setup_time=0.1, setup_cost=[1, 9], holding_cost=1
)


def time_exactly(line: Line, wheel: Wheel) -> None:
    link(line, wheel)
    best_timing(line, wheel, workspace(wheel.totals["count"][0]), PENALTY, PRECISION, math.inf)


def timing_of(problem: CyclicProblem, line: Line, wheel: Wheel) -> Timing | None:
    """With the wheel's idle times, and lots to match. None if it breaks a limit."""
    totals = wheel.totals
    if totals["forbidden"][0]:
        return None
    runs = wheel.runs[: totals["count"][0]]
    sequence = Sequenced(problem, runs["item"].astype(int))
    cycle = min(max(totals["cycle"][0], line.shortest), line.longest) * line.time_unit
    tidy = np.where(runs["idle"] > NO_IDLE_TIME, runs["idle"], 0)
    for shares in (tidy, runs["idle"]):
        timing = sequence.timed(shares * (sequence.idle_within(cycle) / (shares.sum() or 1)))
        if _within_limits(line, timing):
            return timing
    return None


def _within_limits(line: Line, timing: Timing) -> bool:
    """With half the slack that the replay allows, so that it surely passes."""

    def between(low: Floats | float, value: Floats | float, high: Floats | float) -> bool:
        value = value / line.time_unit
        return bool(np.all((low * (1 - SLACK / 2) <= value) & (value <= high * (1 + SLACK / 2))))

    items = line.items[timing.items]
    least = np.where(items["least_cover"] > 0, items["least_cover"], -ARITHMETIC)
    lots_fit = between(least, timing.covers, items["most_cover"])
    return lots_fit and between(line.shortest, timing.cycle_length, line.longest)


def limited_timing(problem: CyclicProblem, line: Line, items: Ints) -> tuple[Timing | None, float]:
    """A sequence's best timing, if it has one within the limits, and a cost that none beats."""
    wheel = wheel_of(line, items)
    time_exactly(line, wheel)
    return timing_of(problem, line, wheel), float(wheel.totals["bound"][0]) * line.cost_unit


def trial() -> None:
    limited_timing(TWO_ITEMS, line_of(TWO_ITEMS), np.arange(2))
