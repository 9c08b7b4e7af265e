"""Simulated annealing where setups carry over. It is compiled."""

from typing import Any

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import tapes
from lotwise.heuristics.plant.arrays import NO_FAULT, Plant, cool
from lotwise.heuristics.plant.tape_moves import propose
from lotwise.heuristics.plant.tapes import Walk
from lotwise.models.compiled import exponential, kernel, seed_random

# In temperatures. Cutting a block in two costs nothing, so without this the tapes would crumble.
BLOCK_PRICE = 1.5


@kernel
def anneal(
    plant: Plant,
    walk: Walk,
    best: Any,
    counts: Ints,
    hot: float,
    cold: float,
    moves: int,
    rounds: int,
    seed: int,
    stop: Ints,
) -> float:
    """Leaves the best tapes after its start, if any was free of faults, and gives their cost."""
    seed_random(seed)
    prices, lowest, lightest = walk.prices[0], np.inf, 0.1 * plant.run_cost / plant.run_hours
    prices.weight = max(prices.weight, 30 * lightest)
    for done in range(rounds + 1):
        tapes.recount(plant, walk)
        if done and prices.fault <= NO_FAULT and prices.cost < lowest:
            lowest = prices.cost
            for m in range(len(counts)):
                counts[m] = plant.machines[m].count
                for j in range(counts[m]):
                    best[m, j] = walk.tapes[m, j]
        if done == rounds or stop[0]:
            break
        cool(prices, hot, cold, done / rounds, lightest)
        for _ in range(moves // rounds):
            step(plant, walk)
    return lowest


@kernel
def step(plant: Plant, walk: Walk) -> None:
    edits, prices, cost, fault, blocks = propose(plant, walk), walk.prices[0], 0.0, 0.0, 0
    if not edits:
        return
    for e in range(edits):
        money, hours = tapes.price_edit(plant, walk, e)
        edit = walk.edits[e]
        cost, fault, blocks = (
            cost + money,
            fault + hours,
            blocks + edit.count - edit.end + edit.first,
        )
    money, hours = tapes.price_stock(plant, walk)
    cost, fault = cost + money, fault + hours
    keep = cost + prices.weight * fault + BLOCK_PRICE * prices.heat * blocks < exponential(
        prices.heat
    )
    tapes.settle(plant, walk, edits, keep)
    if keep:
        prices.cost, prices.fault = prices.cost + cost, prices.fault + fault


@kernel
def list_lots(plant: Plant, walk: Walk, rows: Floats) -> int:
    """Rows of machine, item, period and quantity, from the last lot to the first."""
    count = 0
    for m in range(len(plant.machines)):
        for j in range(plant.machines[m].count):
            tapes.lay_block(plant, walk, m, j)
            block, pieces = walk.tapes[m, j], walk.counts[0]
            for n in range(pieces + 1):  # The last, of 0, is where the setup lies.
                rows[count, 0], rows[count, 1] = m, block.item
                rows[count, 2] = walk.pieces[n].period if n < pieces else block.period
                rows[count, 3] = walk.pieces[n].quantity if n < pieces else 0.0
                count += 1
    walk.counts[0] = 0
    return count
