"""One annealing walk, from its start to a timed wheel. It runs in a worker thread."""

from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.values import Ints
from lotwise.heuristics.cyclic.varying_lots import estimates
from lotwise.heuristics.cyclic.varying_lots import parameters as tuned
from lotwise.heuristics.cyclic.varying_lots.annealing import Scratch, Tuning, anneal
from lotwise.heuristics.cyclic.varying_lots.estimates import Pool
from lotwise.heuristics.cyclic.varying_lots.first_sequences import Start, in_order
from lotwise.heuristics.cyclic.varying_lots.pieces import PIECES, Piece, SetupSums
from lotwise.models.cyclic.timing import Timing
from lotwise.models.cyclic.wheels.limited_timing import TWO_ITEMS, time_exactly, timing_of
from lotwise.models.cyclic.wheels.line import Line, Wheel, line_of, link, wheel_of
from lotwise.models.cyclic.wheels.timing_problem import workspace


@dataclass(frozen=True)
class WheelWalk:
    start: Start
    heat: float  # The first temperature.
    most_runs: int
    effort: float
    seed: int
    careful: bool = False  # Whether it times each promising move exactly.
    strictness: float = 1.0  # By which the penalties are multiplied.


@dataclass(frozen=True)
class PricedWheel:
    """`timing` is None if the wheel breaks a limit, and `cost` then includes a penalty."""

    start: Start
    cost: float
    timing: Timing | None
    heat: float  # That of the walk which found it.

    @property
    def runs(self) -> int:
        return len(self.start.items)


def style_of(problem: CyclicProblem) -> tuned.Style:
    return tuned.ORDERED if problem.has_changeovers or problem.has_group_setups else tuned.PLAIN


def take(problem: CyclicProblem, line: Line, walk: WheelWalk, stop: Ints) -> PricedWheel:
    items = walk.start.items
    room = min(walk.most_runs, tuned.ROOM_FACTOR * len(items) + tuned.SPARE_RUNS)
    room = max(room, len(items))
    times_exactly = line.limited or walk.careful
    scratch = Scratch(
        pieces=Piece.zeros(PIECES),
        sums=SetupSums.zeros(room),
        pools=Pool.zeros(room),
        timing=workspace(min(room, tuned.EXACT_IN_WALK) if times_exactly else 0),
    )
    best = wheel_of(line, items, room)
    now = _started(line, walk.start, room)
    anneal(
        line, best, now, wheel_of(line, items, room), _tuning(problem, walk, room), scratch, stop
    )
    if _can_time_exactly(line, int(best.totals["count"][0]), walk, stop):
        time_exactly(line, best)
    return _priced(problem, line, best, walk.heat)


def _started(line: Line, start: Start, room: int) -> Wheel:
    wheel = wheel_of(line, start.items, room)
    wheel.runs["start"][: len(start.items)] = start.starts
    link(line, wheel)
    if start.cycle:
        estimates.keep_cycle(line, wheel, start.cycle / line.time_unit)
    return wheel


def _tuning(problem: CyclicProblem, walk: WheelWalk, room: int) -> Tuning:
    style = style_of(problem)
    runs = len(walk.start.items)
    checks_estimates = walk.careful and runs <= tuned.EXACT_IN_WALK
    return Tuning(
        moves=style.moves,
        block=style.block,
        reach=style.reach + len(problem) / style.reach_items,
        hot=walk.heat,
        cold=walk.heat / tuned.COOLING,
        mendable=min(1.0, style.mended_runs / runs),
        estimate_error=tuned.ESTIMATE_ERROR if checks_estimates else 0.0,
        most_runs=min(room, walk.most_runs),
        effort=float(walk.effort),
        seed=walk.seed,
        forbidden_price=tuned.FORBIDDEN_PRICE * walk.strictness,
        breach_price=tuned.BREACH_PRICE * walk.strictness,
    )


def _can_time_exactly(line: Line, runs: int, walk: WheelWalk, stop: Ints) -> bool:
    if runs <= tuned.EXACT_ALWAYS_AT_END:
        return True
    affordable = max(walk.effort, tuned.LEAST_EXACT_EFFORT)
    if line.limited:
        affordable *= tuned.LIMITED_EXACT_FACTOR
    return runs <= tuned.EXACT_AT_END and runs**3 / tuned.EXACT_CUBES < affordable and not stop[0]


def _priced(problem: CyclicProblem, line: Line, wheel: Wheel, heat: float) -> PricedWheel:
    totals = wheel.totals
    runs = wheel.runs[: totals["count"][0]]
    start = Start(
        runs["item"].astype(int), runs["start"].copy(), totals["cycle"][0] * line.time_unit
    )
    timing = timing_of(problem, line, wheel)
    if timing:
        return PricedWheel(start, timing.cost, timing, heat)
    factor = tuned.BROKEN_FACTOR + tuned.BREACH_PRICE * estimates.breach(line, wheel)
    factor += totals["forbidden"][0]
    return PricedWheel(start, totals["cost"][0] * line.cost_unit * factor, None, heat)


def trial() -> None:
    start = in_order(TWO_ITEMS, np.arange(2))._replace(cycle=1.0)
    walk = WheelWalk(start, heat=0.01, most_runs=4, effort=100, seed=0)
    line = line_of(TWO_ITEMS)
    take(TWO_ITEMS, line, walk, np.zeros(1, np.int64))
