"""Simulated annealing of one wheel, compiled.

A move is priced in three stages, and dropped at the first that it fails: its setups and frequencies
alone, then an estimate of its timing, and, if that breaks a limit or is in doubt, the exact timing.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.cyclic.varying_lots import estimates, moves
from lotwise.heuristics.cyclic.varying_lots.moves import (
    COPY,
    DROP,
    RESPACE,
    SLIDE,
    STRETCH,
    TRADE,
)
from lotwise.models.compiled import below, chance, exponential, kernel, seed_random
from lotwise.models.cyclic.wheels.interior_point import Workspace, best_timing
from lotwise.models.cyclic.wheels.line import Line, Wheel, ideal, link

MOST_ROUNDS = 6  # Of the estimate, for a move that keeps looking as if it might pass.
BREACH_PRICE = 10.0  # Of a broken limit, in multiples of the cost, beside a fine for any at all.
FINE = 0.01
BARRED_PRICE = 0.3  # Of a forbidden changeover: more than any one changeover could save.
TURN_EVERY = 64  # Moves. No move spans the end of the list, so that end must wander.


class Tuning(NamedTuple):
    """`shares` adds up the moves' chances. Temperatures are shares of the cost."""

    shares: Floats
    block: float
    reach: float
    hot: float
    cold: float
    # The share of the present cost of unequal lots that one move might remove.
    hope: float
    # The share of that cost by which an estimate may be too high. Above 0, it is checked exactly.
    doubt: float
    most_runs: int
    effort: float
    seed: int
    barred_price: float
    breach_price: float


class Scratch(NamedTuple):
    pieces: Ints
    sums: Any
    pools: Floats
    timing: Workspace


@kernel
def anneal(
    line: Line, best: Wheel, now: Wheel, new: Wheel, tuning: Tuning, scratch: Scratch, stop: Ints
) -> None:
    """Sets out from `now`, and leaves its best wheel in `best`. Effort is in runs looked at."""
    seed_random(tuning.seed)
    link(line, now)
    cost, plain, work = _price(line, now, tuning, scratch, np.inf)
    moves.turn(now, best, 0)
    lowest, heat, step = cost, 0.0, 0
    while work < tuning.effort and not stop[0]:
        if step % TURN_EVERY == 0:
            moves.turn(now, new, below(now.totals[0].count))
            now, new = new, now
            link(line, now)
            moves.add_up_setups(line, now, scratch.sums)
            heat = lowest * tuning.hot * (tuning.cold / tuning.hot) ** (work / tuning.effort)
            work += now.totals[0].count
        step, work = step + 1, work + 5
        limit = cost + exponential(min(heat, cost * tuning.hot))
        if not _move(line, now, new, tuning, scratch, limit - (1 - tuning.hope) * (cost - plain)):
            continue
        link(line, new)
        found, even, spent = _price(line, new, tuning, scratch, limit)
        work += spent
        if found < limit:
            now, new, cost, plain = new, now, found, even
            moves.add_up_setups(line, now, scratch.sums)
            if cost * (1 + 1e-8 * (now.totals[0].count - best.totals[0].count)) < lowest:
                moves.turn(now, best, 0)
                lowest = cost
    link(line, best)


@kernel
def _even_cost(
    line: Line, tuning: Tuning, time: float, cost: float, barred: int, holding: float
) -> float:
    even = ideal(cost, time / line.spare, holding, line.shortest, line.longest)[1]
    return even * (1 + tuning.barred_price * barred)


@kernel
def _move(
    line: Line, now: Wheel, new: Wheel, tuning: Tuning, scratch: Scratch, limit: float
) -> bool:
    """Make a neighbour, unless even with equal lots it would cost more than `limit`."""
    totals, draw, move = now.totals[0], chance(), 0
    while draw > tuning.shares[move]:
        move += 1
    new.totals[0].stretch = totals.stretch
    if move < RESPACE:
        reach = tuning.reach if chance() < 0.8 else max(tuning.reach, totals.count / 6)
        block = tuning.block if chance() < 0.8 else 4 * tuning.block
        first, end = moves.propose(now, move, block, reach, scratch.pieces)
        if first == end or (move == COPY and totals.count + end - first > tuning.most_runs):
            return False
        holding = totals.holding
        if move in (COPY, DROP):
            holding = moves.holding_after(line, now, first, end, 1 if move == COPY else -1)
        if not holding:
            return False
        time, cost, barred = moves.setups_after(line, now, scratch.sums, scratch.pieces)
        if _even_cost(line, tuning, time, cost, barred, holding) > limit:
            return False
        moves.splice(now, new, scratch.pieces)
        return True
    item = below(len(line.items))
    had, own = now.frequencies[item], line.items[item]
    if move == RESPACE:
        wanted = had + (below(3) - 1) * (1 + int(exponential(0.3 + had / 20)))
        if wanted < 1 or totals.count + wanted - had > tuning.most_runs:
            return False
        time = totals.setup_time + (wanted - had) * own.setup_time
        cost = totals.setup_cost + (wanted - had) * own.setup_cost
        holding = totals.holding + own.holding * (1 / wanted - 1 / had)
        if wanted > had and _even_cost(line, tuning, time, cost, 0, holding) > limit:
            return False
        moves.respace(line, now, new, item, wanted, chance())
    elif move == SLIDE:
        moves.respace(line, now, new, item, 0, (0.4 * (chance() - chance()) / had) % 1)
    elif move == TRADE:
        other = now.runs[below(totals.count)].item
        if other == item or abs(now.frequencies[other] - had) > 1:
            return False
        moves.trade(now, new, item, other)
    elif move == STRETCH:
        moves.turn(now, new, 0)
        new.totals[0].stretch *= 1 + 0.1 * (chance() - 0.5) * chance() ** 2
    return True


@kernel
def _price(
    line: Line, wheel: Wheel, tuning: Tuning, scratch: Scratch, limit: float
) -> tuple[float, float, float]:
    """The cost with its fines, or any number from `limit` up; that with equal lots; the effort."""
    totals = wheel.totals[0]
    count, fines = totals.count, 1 + tuning.barred_price * totals.barred
    plain = _even_cost(
        line, tuning, totals.setup_time, totals.setup_cost, totals.barred, totals.holding
    )
    even, limit = estimates.choose_cycle(line, wheel), limit / fines
    if even * (1 + tuning.breach_price * totals.excess) >= limit:
        return np.inf, plain, 1.0 * count
    cost, work = estimates.measure_covers(wheel), 1.0 * count
    near = limit + tuning.doubt * min(limit - even, even)
    for n in range(MOST_ROUNDS if limit < np.inf else 5 * MOST_ROUNDS):
        cost, before = estimates.improve(line, wheel, scratch.pools), cost
        work += count
        change = abs(cost - before)
        if cost - (1.0 if n else 0.5) * change > near + (
            0.0 if n else tuning.hope * (near - even) / 4
        ):
            return np.inf, plain, work
        if n and change < 1e-3 * (cost - even):
            break
    cost = estimates.close_up(wheel)
    excess = estimates.breach(line, wheel)
    if (excess > 1e-9 or tuning.doubt) and cost < near and count + 2 <= len(scratch.timing.point):
        steps = best_timing(line, wheel, scratch.timing, tuning.breach_price, 1e-6, limit)
        work += steps * count * (15 + count**2 / 200)
        if totals.bound >= limit:
            return np.inf, plain, work
        cost, excess, found = totals.cost, totals.excess, totals.cycle
        totals.stretch = 1.0
        estimates.choose_cycle(line, wheel)
        totals.stretch, totals.cycle = found / totals.cycle, found
    totals.cost = cost
    return fines * cost * (1 + tuning.breach_price * excess + FINE * (excess > 1e-5)), plain, work
