"""One annealing walk, from its start to a timed wheel. It runs in a worker thread."""

from dataclasses import dataclass

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.values import Ints
from lotwise.heuristics.cyclic.varying_lots import estimates, moves
from lotwise.heuristics.cyclic.varying_lots.annealing import (
    BARRED_PRICE,
    BREACH_PRICE,
    Scratch,
    Tuning,
    anneal,
)
from lotwise.heuristics.cyclic.varying_lots.first_sequences import Start, in_order
from lotwise.models.cyclic.timing import Timing
from lotwise.models.cyclic.wheels.interior_point import workspace
from lotwise.models.cyclic.wheels.limited_timing import TWO_ITEMS, time_exactly, timing_of
from lotwise.models.cyclic.wheels.line import Line, line_of, link, wheel_of

# The chances of: shift, swap, reverse, copy, drop, respace, slide, trade and stretch.
PLAIN_MOVES = np.cumsum([0.36, 0.2, 0, 0.02, 0.02, 0.25, 0.1, 0.03, 0.03])
# Where the order decides the setups, most moves fail on those alone, so they cost little to try.
ORDERED_MOVES = np.cumsum([0.4, 0.15, 0.08, 0.2, 0.13, 0.02, 0.005, 0.01, 0.015])
DOUBT = 0.03  # Of the cost of unequal lots: about the worst error of an estimate.
COOLING = 30  # The first temperature over the last.
EXACT_IN_WALK = 70  # Runs. Beyond this, timing a move exactly takes as long as 300 estimates.
EXACT_AT_END = 900  # Runs. The exact timing then takes about a second.


@dataclass(frozen=True)
class Walk:
    """`heat` is the first temperature, as a share of the cost. `effort` is in runs looked at."""

    start: Start
    heat: float
    most_runs: int
    effort: float
    seed: int
    careful: bool = False  # Whether it times each promising move exactly.
    strictness: float = 1.0


@dataclass(frozen=True)
class Found:
    """`timing` is None if the wheel breaks a limit, and `cost` then includes a fine."""

    start: Start
    cost: float
    timing: Timing | None
    heat: float


def take(problem: CyclicProblem, line: Line, walk: Walk, stop: Ints) -> Found:
    items, starts, cycle = walk.start
    room = max(min(walk.most_runs, 3 * len(items) + 20), len(items))
    best, now, new = (wheel_of(line, items, room) for _ in range(3))
    now.runs["start"][: len(items)] = starts
    link(line, now)
    estimates.choose_cycle(line, now)
    now.totals["stretch"] = cycle / line.time_unit / now.totals["cycle"] if cycle else 1
    ordered = problem.has_changeovers or problem.has_group_setups
    tuning = Tuning(
        shares=ORDERED_MOVES if ordered else PLAIN_MOVES,
        block=1.2 if ordered else 0.4,
        reach=3.0 if ordered else 1.5 + len(problem) / 30,
        hot=walk.heat,
        cold=walk.heat / COOLING,
        hope=min(1.0, (20 if ordered else 10) / len(items)),
        doubt=DOUBT * (walk.careful and len(items) <= EXACT_IN_WALK),
        most_runs=min(room, walk.most_runs),
        effort=float(walk.effort),
        seed=walk.seed,
        barred_price=BARRED_PRICE * walk.strictness,
        breach_price=BREACH_PRICE * walk.strictness,
    )
    timing = workspace(min(room, EXACT_IN_WALK) * (line.limited or walk.careful))
    pieces = np.zeros((moves.PIECES, 3), int)
    anneal(
        line,
        best,
        now,
        new,
        tuning,
        Scratch(pieces, np.zeros((room, 6)), np.zeros((room, 3)), timing),
        stop,
    )

    (totals,) = best.totals
    count = int(totals["count"])
    affordable = count**3 / 20 < max(walk.effort, 1e6) * (1 + 4 * line.limited) and not stop[0]
    if count <= 2 * EXACT_IN_WALK or (count <= EXACT_AT_END and affordable):
        time_exactly(line, best)
    timed, runs = timing_of(problem, line, best), best.runs[:count]
    fine = 2 + 10 * estimates.breach(line, best) + totals["barred"]
    cost = timed.cost if timed else totals["cost"] * line.cost_unit * fine
    start = Start(runs["item"].astype(int), runs["start"].copy(), totals["cycle"] * line.time_unit)
    return Found(start, cost, timed, walk.heat)


def trial() -> None:
    walk = Walk(in_order(TWO_ITEMS, np.arange(2)), 0.01, 4, 100, 0)
    take(TWO_ITEMS, line_of(TWO_ITEMS), walk, np.zeros(1, np.int64))
