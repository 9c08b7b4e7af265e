"""Simulated annealing of sequences of blocks. It is compiled."""

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant import sequences
from lotwise.heuristics.plant.arrays import Plant
from lotwise.heuristics.plant.block_moves import propose
from lotwise.heuristics.plant.pricing import Cooling, cool, least_penalty, next_round
from lotwise.heuristics.plant.sequences import Block, Sequences
from lotwise.heuristics.plant.stock_changes import price_stock, settle_stock
from lotwise.heuristics.random_draws import exponential, seed_random
from lotwise.models.compiled import kernel
from lotwise.models.records import Records


@kernel
def anneal(
    plant: Plant,
    plan: Sequences,
    best: Records[Block],
    best_counts: Ints,
    cooling: Cooling,
    stop: Ints,
) -> float:
    """Gives the cost of `best`, which is infinite if no plan was free of violations."""
    seed_random(cooling.seed)
    score = plan.score[0]
    score.penalty = max(score.penalty, tuned.FIRST_BLOCK_PENALTY * least_penalty(plant))
    lowest = np.inf
    done = 0
    while True:
        sequences.recount(plant, plan)
        if done and score.violation <= tuned.NO_VIOLATION and score.cost < lowest:
            lowest = score.cost
            for m in range(len(plant.machines)):
                best_counts[m] = plant.machines[m].block_count
                for j in range(best_counts[m]):
                    best[m, j] = plan.blocks[m, j]
        if done == cooling.rounds or stop[0]:
            break
        cool(plant, score, cooling, done / cooling.rounds)
        for _ in range(cooling.moves // cooling.rounds):
            step(plant, plan)
        done = next_round(cooling, done, stop)
    return lowest


@kernel
def step(plant: Plant, plan: Sequences) -> None:
    """Price one move, and carry it out or forget it."""
    edits = propose(plant, plan)
    if not edits:
        return
    cost = 0.0
    violation = 0.0
    more_blocks = 0
    for e in range(edits):
        machine_cost, machine_violation = sequences.price_edit(plant, plan, e)
        cost += machine_cost
        violation += machine_violation
        more_blocks += sequences.more_blocks(plan.edits[e])
    stock_cost, stock_violation = price_stock(plant, plan.changes)
    cost += stock_cost
    violation += stock_violation
    score = plan.score[0]
    loss = cost + score.penalty * violation + tuned.BLOCK_PRICE * score.temperature * more_blocks
    keep = loss < exponential(score.temperature)
    settle_stock(plant, plan.changes, keep)
    if keep:
        for e in range(edits):
            sequences.carry_out(plant, plan, e)
        score.cost += cost
        score.violation += violation


@kernel
def list_lots(plant: Plant, plan: Sequences, rows: Floats) -> int:
    """Fills rows of machine, item, period and quantity, from the last lot to the first."""
    count = 0
    for m in range(len(plant.machines)):
        for j in range(plant.machines[m].block_count):
            sequences.lay_block(plant, plan, m, j)
            block = plan.blocks[m, j]
            pieces = plan.changes.counts[0].pieces
            for n in range(pieces + 1):
                is_setup = n == pieces  # A lot of 0 marks where the setup lies.
                rows[count, 0] = m
                rows[count, 1] = block.item
                rows[count, 2] = block.first_period if is_setup else plan.changes.pieces[n].period
                rows[count, 3] = 0.0 if is_setup else plan.changes.pieces[n].quantity
                count += 1
    plan.changes.counts[0].pieces = 0
    return count
