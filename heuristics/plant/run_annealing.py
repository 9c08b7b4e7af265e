"""Simulated annealing of a plan of runs. It is compiled."""

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import NONE, Plant
from lotwise.heuristics.plant.pricing import Cooling, cool, least_penalty, next_round, restock
from lotwise.heuristics.plant.run_moves import propose
from lotwise.heuristics.plant.run_timing import lay, must_be_laid, note_pieces
from lotwise.heuristics.plant.runs import Run, Runs, machine_end, refit, settle
from lotwise.heuristics.plant.stock_changes import book_pieces, price_stock, settle_stock
from lotwise.heuristics.random_draws import exponential, seed_random
from lotwise.models.compiled import kernel, subroutine
from lotwise.models.records import Records


@kernel
def anneal(
    plant: Plant, plan: Runs, best: Records[Run], lots: Floats, cooling: Cooling, stop: Ints
) -> tuple[float, int]:
    """Gives the best cost, which is infinite if no plan was free of violations, and a count.

    So many rows of `lots` then hold the best plan, or else the last.
    """
    seed_random(cooling.seed)
    score = plan.score[0]
    score.penalty = max(score.penalty, tuned.FIRST_RUN_PENALTY * least_penalty(plant))
    _begin(plant, plan)
    lowest = np.inf
    best_size = 0
    done = 0
    while True:
        _recount(plant, plan)
        if score.violation <= tuned.NO_VIOLATION and score.cost < lowest:
            lowest = score.cost
            best_size = plan.ledger[0].highest + 1
            for r in range(best_size):
                best[r] = plan.runs[r]
        if done == cooling.rounds or stop[0]:
            break
        cool(plant, score, cooling, done / cooling.rounds)
        for _ in range(cooling.moves // cooling.rounds):
            _step(plant, plan)
        done = next_round(cooling, done, stop)
    for r in range(best_size):
        plan.runs[r] = best[r]
    return lowest, _list_lots(plant, plan, lots)


@kernel
def _begin(plant: Plant, plan: Runs) -> None:
    """Work out the quantities and the times of runs that are only linked so far."""
    size = plan.ledger[0].highest + 1
    for r in range(size):
        refit(plant, plan, r)
    for marker in range(plan.markers):
        _lay_back_from(plant, plan, marker, np.inf, size)
    settle(plan, True, 0)


@kernel
def _recount(plant: Plant, plan: Runs) -> None:
    """Add the score up afresh, so that rounding errors do not grow."""
    ledger = plan.ledger[0]
    score = plan.score[0]
    score.cost = plan.fixed_cost
    score.violation = 0.0
    for r in range(ledger.highest + 1):
        run = plan.runs[r]
        if r < plan.markers or run.machine != NONE:
            score.cost += run.cost
            score.violation += run.violation
            if plant.limits_stock and r >= plan.markers:
                _book(plant, plan, run, 1.0)
                plan.changes.counts[0].touched = 0
    if plant.limits_stock:
        ledger.overstock = restock(plant)[1]
        score.violation += ledger.overstock


@subroutine
def _book(plant: Plant, plan: Runs, run: Run, sign: float) -> None:
    note_pieces(plant, plan, run, sign)
    book_pieces(plant, plan.changes)


@kernel
def _step(plant: Plant, plan: Runs) -> None:
    """Make one move, and keep it or take it back."""
    ledger = plan.ledger[0]
    score = plan.score[0]
    free = ledger.free
    keep = propose(plant, plan)
    if keep:
        limit = exponential(score.temperature)
        # Only a move that may pay is tried against the limits on stock, since that takes longer.
        at_best = limit + score.penalty * ledger.overstock
        keep = _lay_changes(plant, plan, at_best) and _loss(plan) < at_best
        if keep and plant.limits_stock:
            keep = _stock_allows(plant, plan, limit)
    if keep:
        score.cost += ledger.cost
        score.violation += ledger.violation
    settle(plan, keep, free)


@kernel
def _loss(plan: Runs) -> float:
    return plan.ledger[0].cost + plan.score[0].penalty * plan.ledger[0].violation


@kernel
def _lay_changes(plant: Plant, plan: Runs, limit: float) -> bool:
    """Lay the stale runs again, the latest first. False if the loss is sure to pass the limit."""
    touched = plan.ledger[0].saved
    while True:
        latest = NONE
        count = 0
        for n in range(touched):
            run = plan.runs[plan.copied[n]]
            if run.is_stale:
                count += 1
                if latest == NONE or run.first_period > plan.runs[latest].first_period:
                    latest = plan.copied[n]
        if latest == NONE:
            return True
        while latest >= plan.markers and plan.runs[plan.runs[latest].after].is_stale:
            latest = plan.runs[latest].after
        if not _lay_back_from(plant, plan, latest, limit, count):
            return False


@subroutine
def _lay_back_from(plant: Plant, plan: Runs, r: int, limit: float, stale_count: int) -> bool:
    """Lay run r, and those before it, until one would lie just as it does."""
    while r != NONE and must_be_laid(plan, r):
        run = plan.runs[r]
        is_only_shifted = not stale_count
        stale_count -= run.is_stale
        began = (run.first_period, run.room)
        lay(plant, plan, r)
        # If this run was pushed to an earlier time, those before it will gain nothing either.
        is_pushed = (run.first_period, run.room) < began
        if is_only_shifted and is_pushed and _loss(plan) > limit:
            return False
        r = run.before
    return True


@kernel
def _stock_allows(plant: Plant, plan: Runs, limit: float) -> bool:
    """Whether the move's loss stays within the limit once the stock is counted."""
    ledger = plan.ledger[0]
    for n in range(ledger.saved):
        if plan.copied[n] < plan.markers:
            continue
        if plan.copies[n].machine != NONE:
            _book(plant, plan, plan.copies[n], -1.0)
        if plan.runs[plan.copied[n]].machine != NONE:
            _book(plant, plan, plan.runs[plan.copied[n]], 1.0)
    overstock = price_stock(plant, plan.changes)[1]
    ledger.violation += overstock
    keep = _loss(plan) < limit
    settle_stock(plant, plan.changes, keep)
    if keep:
        ledger.overstock += overstock
    return keep


@kernel
def _list_lots(plant: Plant, plan: Runs, lots: Floats) -> int:
    """Fills rows of machine, item, period and quantity, from the last lot to the first."""
    changes = plan.changes
    count = 0
    for m in range(len(plant.machines)):
        r = plan.runs[machine_end(m)].before
        while r >= plan.markers:
            run = plan.runs[r]
            note_pieces(plant, plan, run, 1.0)
            pieces = changes.counts[0].pieces
            for n in range(pieces + 1):
                is_setup = n == pieces  # A lot of 0 marks where the setup lies.
                lots[count, 0] = m
                lots[count, 1] = run.item
                lots[count, 2] = run.first_period if is_setup else changes.pieces[n].period
                lots[count, 3] = 0.0 if is_setup else changes.pieces[n].quantity
                count += 1
            changes.counts[0].pieces = 0
            r = run.before
    return count
