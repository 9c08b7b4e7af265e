"""The best run lengths, idle times and cycle length for a given sequence of runs.

Each run starts at zero stock, so it covers the time x until its item's next run. That is linear
in the dead times (setup plus idle) before the runs. See docs/mathematics.md.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, full_rate_schedule
from lotwise.core.cyclic.setups import setups_around
from lotwise.core.errors import InfeasibleError, InputError, unknown
from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Floats, Ints, rounded_up

MOST_RUNS = 2000  # The exact timing is cubic in the number of runs.
MOST_SOLVED_DIRECTLY = 150  # From here on, iterating is faster than a dense linear solve.


@dataclass(frozen=True)
class Timing:
    """`items` holds each run's item position, and `dead` the setup and idle time before it."""

    items: Ints
    dead: Floats
    covers: Floats
    cycle_length: float
    cost: float

    def starts(self, problem: CyclicProblem) -> Floats:
        durations = problem.load[self.items] * self.covers
        return np.cumsum(self.dead + durations) - durations

    def schedule(self, problem: CyclicProblem, from_first_item: bool = False) -> CyclicSchedule:
        """`from_first_item` turns the wheel to begin with the first item's largest run."""
        starts = self.starts(problem)
        if from_first_item:
            shares = np.round(self.covers / self.cycle_length, 6)
            j = int(np.where(self.items == 0, shares, 0).argmax())
            starts += setups_around(problem, self.items)[0][j] - starts[j]
        runs = zip(self.items.tolist(), starts.tolist(), self.covers.tolist())
        real = [run for run in runs if run[2] > ARITHMETIC * self.cycle_length]
        # The sum of the parts, so that the last run ends with the cycle to the last digit.
        cycle = float(np.cumsum(self.dead + problem.load[self.items] * self.covers)[-1])
        return full_rate_schedule(problem, cycle, real)


class Sequenced:
    """A sequence of runs, with its setups and the map from dead times to covered times."""

    def __init__(self, problem: CyclicProblem, items: Sequence[int] | Ints) -> None:
        self.problem = problem
        self.items = np.asarray(items)
        self.setups, costs = setups_around(problem, self.items)
        self.setup_cost = float(costs.sum())
        self.load = problem.load[self.items]
        self.holding = problem.holding_factor[self.items]
        self.spare = 1 - problem.utilization
        self.shortest = float(self.setups.sum()) / self.spare
        self.following = following_runs(self.items)

    @cached_property
    def spans(self) -> Floats:
        """Row j marks the runs from j up to, but not including, its item's next."""
        run = np.arange(len(self.items))
        after = run >= run[:, None]
        before = run < self.following[:, None]
        return np.where((self.following > run)[:, None], after & before, after | before) * 1.0

    @cached_property
    def response(self) -> Floats:
        """The matrix that turns the dead times into the covered times."""
        system = np.eye(len(self.items)) - self.spans * self.load
        return np.linalg.solve(system, np.roll(self.spans, 1, axis=1))

    def covered(self, idle: Floats, shift: int = 1) -> Floats:
        """Solve x = spans (b x + dead times), each dead time `shift` places after its run."""
        dead = np.roll(self.setups + idle, -shift)
        if len(dead) <= MOST_SOLVED_DIRECTLY:
            return np.linalg.solve(np.eye(len(dead)) - self.spans * self.load, self.spans @ dead)
        # The iteration contracts by the utilization at worst, and much faster from the true T.
        cycle = dead.sum() / self.spare
        wraps = self.following <= np.arange(len(dead))
        covers = cycle / np.bincount(self.items)[self.items]
        for _ in range(100_000):
            gaps = self.load * covers + dead
            starts = np.cumsum(gaps) - gaps
            covers, before = starts[self.following] - starts + wraps * cycle, covers
            if np.abs(covers - before).max() < ARITHMETIC * cycle:
                break
        return covers

    def idle_within(self, cycle: float) -> float:
        """The idle time that a cycle of this length leaves."""
        return max(0.0, cycle - self.shortest) * self.spare

    def timed(self, idle: Floats, covers: Floats | None = None) -> Timing:
        """The timing with this idle time before each run."""
        covers = self.covered(idle) if covers is None else covers
        cycle = self.shortest + float(idle.sum()) / self.spare
        cost = (self.setup_cost + float(self.holding @ covers**2) / 2) / cycle
        return Timing(self.items, self.setups + idle, covers, cycle, cost)

    def best(self, max_cycle: float = math.inf, estimate: float | None = None) -> Timing:
        """Dinkelbach's iteration. With a close `estimate` of the cost, one step is near enough."""
        from scipy.optimize import nnls

        count = len(self.items)
        frequencies = np.bincount(self.items)[self.items]
        response = self.response
        holding = float((self.holding / frequencies**2).sum())
        cycle = max(math.sqrt(2 * self.setup_cost / holding), self.shortest)
        cost = estimate or self.setup_cost / cycle + holding * cycle / 2
        weight = np.sqrt(self.holding / holding)
        matrix = weight[:, None] * response
        tight = response @ self.setups
        room = self.idle_within(max_cycle)
        for _ in range(1 if estimate else 50):
            # Minimising holding - cost * T is a least-squares fit of x to equal intervals.
            target = weight * (cost / holding / frequencies - tight) / cycle
            idle = nnls(matrix, target, maxiter=50 * count)[0] * cycle
            if idle.sum() > room:
                heavy = 1e4 * float(np.abs(matrix).max())
                rows = np.vstack([matrix, np.full(count, heavy)])
                idle = nnls(rows, np.append(target, heavy * room / cycle), maxiter=50 * count)[0]
                idle *= room / (idle.sum() or 1)
            timing = self.timed(idle, tight + response @ idle)
            cost, before = timing.cost, cost
            if abs(cost - before) <= 10 * ARITHMETIC * cost:
                break
        return timing

    def bound(self, timing: Timing, max_cycle: float) -> float:
        """A cost that no timing of this sequence beats. It meets the cost of the best one.

        The cost per cycle less `timing.cost` times its length is convex in the idle times, so it
        lies above its tangent plane, which is lowest with all the idle time before one run.
        """
        slopes = (self.holding * timing.covers) @ self.response - timing.cost / self.spare
        holding = float((self.holding / np.bincount(self.items)[self.items] ** 2).sum())
        room = self.idle_within(min(max_cycle, 2 * timing.cost / holding))
        fall = slopes @ (timing.dead - self.setups) - min(slopes.min(), 0) * room
        return timing.cost - max(fall, 0) / max(self.shortest, self.setup_cost / timing.cost)


def following_runs(items: Ints) -> Ints:
    """For each run, the position of its item's next one, wrapping around."""
    order = np.argsort(items, kind="stable")
    counts = np.bincount(items)
    ends = counts.cumsum()
    successor = np.arange(1, len(items) + 1)
    successor[ends - 1] = ends - counts
    following = np.empty(len(items), int)
    following[order] = order[successor]
    return following


def sequence_of(problem: CyclicProblem, labels: Iterable[object]) -> Sequenced:
    position = {item: i for i, item in enumerate(problem.items)}
    names = [str(label) for label in labels]
    for name in names:
        if name not in position:
            raise unknown("item in the sequence, or one without demand,", name, problem.items)
    made = set(names)
    missing = [item for item in problem.items if item not in made]
    if missing:
        raise InputError(f"The sequence never makes {', '.join(missing)}.")
    if len(names) > MOST_RUNS:
        raise InputError(f"A sequence may have {MOST_RUNS:,} runs, not {len(names):,}.")
    runs = Sequenced(problem, np.array([position[name] for name in names]))
    for j in np.flatnonzero(np.isinf(setups_around(problem, runs.items)[1])):
        raise InputError(
            f"The sequence has the forbidden changeover from {names[j - 1]} to {names[j]}."
        )
    return runs


def longest_cycle(max_cycle: float | None, cycle_length: float | None) -> tuple[str, float]:
    """The option that caps the cycle, and its value."""
    if cycle_length and max_cycle and cycle_length > max_cycle:
        raise InputError(f"cycle_length={cycle_length:g} is above max_cycle={max_cycle:g}.")
    return ("cycle_length", cycle_length) if cycle_length else ("max_cycle", max_cycle or math.inf)


def least_value(value: float, exact: bool) -> str:
    """`exact` says that the value is proven to be enough, and not only to be needed."""
    if exact:
        return f"The smallest that can is {rounded_up(value)}."
    return f"It must be at least {rounded_up(value)}."


def require_cycle(shortest: float, longest: float, needs: str, name: str, exact: bool) -> None:
    if longest < shortest * (1 - ARITHMETIC):
        raise InfeasibleError(
            f"{name}={longest:g} cannot be met: {needs} take too long. "
            + least_value(shortest, exact)
        )
