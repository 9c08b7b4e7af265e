"""Simulated annealing where each lot pays its own setup. It is compiled."""

import numpy as np

from lotwise.core.values import Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import NONE, Plant, Score
from lotwise.heuristics.plant.lot_moves import propose, relieve
from lotwise.heuristics.plant.pricing import (
    Cooling,
    cool,
    hours_price,
    least_penalty,
    next_round,
    restock,
)
from lotwise.heuristics.plant.transfers import LotTable, carry_out, room_for
from lotwise.heuristics.random_draws import exponential, seed_random
from lotwise.models.compiled import kernel


@kernel
def anneal(plant: Plant, table: LotTable, cooling: Cooling, stop: Ints) -> float:
    """Gives the cost of `table.best`, which is infinite if no plan was free of violations."""
    seed_random(cooling.seed)
    score = table.score[0]
    score.penalty = max(score.penalty, tuned.FIRST_LOT_PENALTY * least_penalty(plant))
    lowest = np.inf
    done = 0
    while True:
        recount(plant, table)
        if done and score.violation <= tuned.NO_VIOLATION and score.cost < lowest:
            lowest = score.cost
            for m, i, t in np.ndindex(table.lots.shape):
                table.best[m, i, t] = table.lots[m, i, t]
        if done == cooling.rounds or stop[0]:
            break
        cool(plant, score, cooling, done / cooling.rounds)
        _reweigh_periods(plant, score, done >= tuned.EVEN_WEIGHTS_FROM * cooling.rounds)
        for _ in range(cooling.moves // cooling.rounds):
            step(plant, table)
        done = next_round(cooling, done, stop)
    return lowest


@kernel
def step(plant: Plant, table: LotTable) -> None:
    """Make one move, and keep it or take it back."""
    score = table.score[0]
    old_cost = score.cost
    old_violation = score.violation
    count = propose(plant, table)
    limit = old_cost + score.penalty * old_violation + exponential(score.temperature)
    if not count:
        return
    # A move that overloads a period may yet pay, if other lots make room.
    for _ in range(tuned.MOST_RELIEFS):
        is_hopeless = score.cost > limit + plant.run_cost
        if _with_penalty(score) < limit or is_hopeless:
            break
        n = _last_overloading(plant, table, count)
        if n == NONE:
            break
        count += relieve(plant, table, count, table.chain[n].target, table.chain[n].target_period)
    if _with_penalty(score) >= limit:
        for n in range(count - 1, -1, -1):
            carry_out(plant, table, table.chain[n], False)
        score.cost = old_cost
        score.violation = old_violation


@kernel
def _with_penalty(score: Score) -> float:
    return score.cost + score.penalty * score.violation


@kernel
def _last_overloading(plant: Plant, table: LotTable, count: int) -> int:
    """The last of the chain's transfers that went to a period that is now too full, or NONE."""
    for n in range(count - 1, -1, -1):
        move = table.chain[n]
        if move.target_period == plant.horizon:
            continue
        if room_for(plant, move.target, move.item, move.target_period) < -tuned.NO_VIOLATION:
            return n
    return NONE


@kernel
def _reweigh_periods(plant: Plant, score: Score, evenly: bool) -> None:
    """An hour too many costs little in a period that is seldom over, so lots can pass through."""
    for m in range(len(plant.machines)):
        for t in range(plant.horizon):
            period = plant.periods[m, t]
            before = hours_price(period, period.used)[1]
            if evenly:
                period.weight = 1.0
            elif before > tuned.NO_VIOLATION * tuned.LEAST_WEIGHT:
                period.weight = min(period.weight * tuned.WEIGHT_RISE, 1.0)
            else:
                period.weight = max(period.weight / tuned.WEIGHT_FALL, tuned.LEAST_WEIGHT)
            score.violation += hours_price(period, period.used)[1] - before


@kernel
def recount(plant: Plant, table: LotTable) -> None:
    """Work the score out afresh, so that rounding errors do not add up."""
    cost = 0.0
    violation = 0.0
    for m in range(len(plant.machines)):
        for t in range(plant.horizon):
            used = 0.0
            for i in range(len(plant.items)):
                lot = table.lots[m, i, t]
                if not lot:
                    continue
                route = plant.routes[m, i, t]
                cost += route.setup_cost + route.unit_cost * lot
                used += route.setup_time + route.unit_time * lot
                arrival = t + plant.items[i].lead_time
                if arrival < plant.horizon:
                    plant.cells[i, arrival].change += lot
            plant.periods[m, t].used = used
            overtime_cost, excess = hours_price(plant.periods[m, t], used)
            cost += overtime_cost
            violation += excess
    stock_cost, stock_violation = restock(plant)
    table.score[0].cost = cost + stock_cost
    table.score[0].violation = violation + stock_violation
