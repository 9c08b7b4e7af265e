"""One annealing walk, from a plan to a better one. It runs in a worker thread."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.lots import Lots, hours_used, in_order, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import price
from lotwise.core.search import Search
from lotwise.core.tolerances import PROOF, SLACK
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import block_annealing, lot_annealing
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import Plant, Score, arrays_of
from lotwise.heuristics.plant.block_moves import SPARE_PLACES
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.pricing import Cooling
from lotwise.heuristics.plant.sequences import DETOUR, Block, Counts, Edit, Piece, Sequences
from lotwise.heuristics.plant.transfers import LotTable, Stage, Transfer
from lotwise.models.plant.quantities import best_quantities, cleaned


@dataclass(frozen=True)
class PlanWalk:
    """Temperatures are in multiples of a typical run's cost.

    A `strict` walk never breaks a limit to save money. It finds a plan sooner, but a dearer one.
    """

    start: Lots
    hot: float
    cold: float
    moves: int
    seed: int
    strict: bool = False


@dataclass(frozen=True)
class PricedPlan:
    """The cost is the replay's, and infinite for a plan with a violation."""

    lots: Lots
    cost: float
    violation: float = 0.0


def take(
    problem: PlantProblem, shared: Plant, walk: PlanWalk, search: Search, stop: Ints
) -> PricedPlan:
    """Anneal, and then let a linear programme size the lots, where that is quick."""
    plant = shared.copy()
    rounds = walk.moves // (tuned.MOVES_PER_ROUND * plant.cells.size)
    cooling = Cooling(
        hot=walk.hot * plant.run_cost,
        cold=walk.cold * plant.run_cost,
        moves=walk.moves,
        rounds=int(np.clip(rounds, tuned.FEWEST_ROUNDS, tuned.MOST_ROUNDS)),
        seed=walk.seed,
    )
    anneal = _anneal_blocks if problem.carry_over else _anneal_lots
    lots, violation = anneal(problem, plant, walk, cooling, stop)
    annealed = cleaned(problem, lots)
    best = PricedPlan(annealed, price(problem, annealed), violation)
    if not _is_worth_polishing(problem, best):
        return best
    polished = best_quantities(problem, lots, max(search.remaining, tuned.LEAST_FOR_POLISHING))
    if polished is None:
        return best
    cost = price(problem, polished)
    return PricedPlan(polished, cost, violation) if cost < best.cost else best


def _is_worth_polishing(problem: PlantProblem, plan: PricedPlan) -> bool:
    cells = problem.base.demand.size
    if problem.lot_multiple.any() and plan.cost < math.inf:
        # Whole multiples leave little to polish, unless a run may be split among periods.
        return problem.carry_over and cells <= tuned.MOST_POLISHED_WHOLE
    return cells <= tuned.MOST_POLISHED


def _first_penalty(plant: Plant, walk: PlanWalk) -> float:
    return tuned.STRICT_PENALTY * plant.run_cost / plant.run_hours if walk.strict else 0.0


def _anneal_lots(
    problem: PlantProblem, plant: Plant, walk: PlanWalk, cooling: Cooling, stop: Ints
) -> tuple[Lots, float]:
    """The best lots, or else the last ones with their violation."""
    table = lot_table(plant, walk.start)
    table.score["penalty"] = _first_penalty(plant, walk)
    if lot_annealing.anneal(plant, table, cooling, stop) < math.inf:
        return lots_of_table(problem, table.best), 0.0
    return lots_of_table(problem, table.lots), float(table.score["violation"][0])


def lot_table(plant: Plant, start: Lots) -> LotTable:
    lots = np.zeros(plant.routes.shape)
    lots[start.routes] = start.quantity
    chain = Transfer.zeros(tuned.LONGEST_REPLAN + tuned.MOST_RELIEFS)
    stages = Stage.zeros(tuned.LONGEST_REPLAN + 1)
    return LotTable(lots, lots.copy(), chain, stages, Score.zeros(1))


def lots_of_table(problem: PlantProblem, table: Floats) -> Lots:
    machine, item, period = np.nonzero(table)
    return in_order(problem, machine, item, period, table[machine, item, period])


def _anneal_blocks(
    problem: PlantProblem, plant: Plant, walk: PlanWalk, cooling: Cooling, stop: Ints
) -> tuple[Lots, float]:
    """The best lots, or else the last ones with their violation."""
    plan = sequences_of(problem, plant, walk.start)
    plan.score["penalty"] = _first_penalty(plant, walk)
    best = plan.blocks.copy()
    best_counts = np.zeros(len(plant.machines), int)
    if block_annealing.anneal(plant, plan, best, best_counts, cooling, stop) < math.inf:
        plant.machines["block_count"] = best_counts
        return lots_of_sequences(problem, plant, plan._replace(blocks=best)), 0.0
    return lots_of_sequences(problem, plant, plan), float(plan.score["violation"][0])


def sequences_of(problem: PlantProblem, plant: Plant, start: Lots) -> Sequences:
    """Each lot becomes a block, in whole multiples if it has any."""
    has_overtime = hours_used(problem, start) > problem.capacity + SLACK
    run = setups_of(problem, start).run
    multiple = problem.lot_multiple[start.routes]
    quantity = np.where(multiple > 0, _in_whole_blocks(start, run, multiple), start.quantity)
    is_setup_only = np.bincount(run, quantity)[run] == 0
    quantity[is_setup_only] = DETOUR
    lots = start._replace(quantity=quantity).where(quantity > 0)

    counts = np.bincount(lots.machine, minlength=len(plant.machines))
    plant.machines["block_count"] = counts
    per_period = min(plant.machines["item_count"].max(), tuned.BLOCKS_PER_PERIOD)
    places = int(max(2 * counts.max(), plant.horizon * per_period)) + tuned.SPARE_BLOCKS
    blocks = Block.zeros((len(counts), places))
    for m, count in enumerate(counts):
        own = lots.where(np.flatnonzero(lots.machine == m)[::-1])
        blocks["item"][m, :count] = own.item
        blocks["due"][m, :count] = own.period
        blocks["quantity"][m, :count] = own.quantity
        blocks["takes_overtime"][m, :count] = has_overtime[m, own.period]
    return Sequences(
        blocks=blocks,
        edits=Edit.zeros(2),
        drafts=Block.zeros((2, places + SPARE_PLACES)),
        pieces=Piece.zeros(2 * (places + plant.horizon) + tuned.SPARE_BLOCKS),
        touched=np.zeros(len(plant.items), int),
        counts=Counts.zeros(1),
        score=Score.zeros(1),
    )


def _in_whole_blocks(lots: Lots, run: Ints, multiple: Floats) -> Floats:
    """Each run's total so far is rounded up, so nothing is made later than it was."""
    begins_run = np.diff(run, prepend=-1) > 0
    so_far = np.cumsum(lots.quantity)
    so_far -= (so_far - lots.quantity)[begins_run][run]
    whole = np.ceil(so_far / np.where(multiple, multiple, 1) - PROOF)
    before = np.where(begins_run, 0, np.roll(whole, 1))
    return np.asarray((whole - before) * multiple)


def lots_of_sequences(problem: PlantProblem, plant: Plant, plan: Sequences) -> Lots:
    # A row for each block's setup and its last piece, and one more wherever a block spills.
    rows = np.zeros((2 * plant.machines["block_count"].sum() + plant.periods.size + 1, 4))
    count = block_annealing.list_lots(plant, plan, rows)
    return in_order(problem, *rows[:count][::-1].T)


def _trial(carry_over: bool) -> None:
    base = DynamicProblem([1, 1], setup_cost=1, holding_cost=1)
    problem = PlantProblem(base, carry_over=carry_over)
    walk = PlanWalk(first_lots(problem), hot=1.0, cold=0.1, moves=1000, seed=0)
    take(problem, arrays_of(problem), walk, Search(), np.zeros(1, np.int64))


TRIALS = {carry_over: partial(_trial, carry_over) for carry_over in (False, True)}
