"""One annealing walk, from a plan to a better one. It runs in a worker thread."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.lots import Lots, hours_used, in_order, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import price
from lotwise.core.search import Search
from lotwise.core.tolerances import PROOF, SLACK
from lotwise.core.values import Floats, Ints
from lotwise.heuristics.plant import block_annealing, lot_annealing, run_annealing
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.arrays import Plant, Score, arrays_of
from lotwise.heuristics.plant.block_moves import SPARE_PLACES
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.pricing import Cooling
from lotwise.heuristics.plant.run_plans import runs_of
from lotwise.heuristics.plant.sequences import DETOUR, Block, Edit, Sequences
from lotwise.heuristics.plant.stock_changes import no_changes
from lotwise.heuristics.plant.transfers import LotTable, Stage, Transfer
from lotwise.heuristics.plant.under_way import finishing_lots, once_finished, with_finishing
from lotwise.models.plant.quantities import best_quantities, cleaned


class Form(Enum):
    """How a walk sees a plan."""

    LOTS = "lots"  # If each lot pays a setup.
    RUNS = "runs"  # If setups carry over. The quantities follow from the order.
    BLOCKS = "blocks"  # The same, with quantities of their own. It is slower, but sees every plan.


@dataclass(frozen=True)
class PlanWalk:
    """Temperatures are in multiples of a typical run's cost.

    A `strict` walk never breaks a limit to save money. It finds a plan sooner, but a dearer one.
    """

    form: Form
    start: Lots
    hot: float
    cold: float
    moves: int
    seed: int
    strict: bool = False
    descent: int = 0  # Plans that were mended from each other share this number.


@dataclass(frozen=True)
class PricedPlan:
    """The cost is the replay's, and infinite for a plan with a violation."""

    lots: Lots
    cost: float
    violation: float = 0.0
    descent: int = 0


def arrays_for_walks(problem: PlantProblem) -> Plant:
    return arrays_of(once_finished(problem, finishing_lots(problem)))


def usual_form(problem: PlantProblem) -> Form:
    return Form.RUNS if problem.carry_over else Form.LOTS


def needs_blocks(problem: PlantProblem) -> bool:
    """Runs take turns at an item, and make it as late as they can. Blocks need do neither."""
    if not problem.carry_over:
        return False
    costs = (problem.unit_cost, problem.setup_cost)
    costs_vary = any(np.ptp(table, axis=2).any() for table in costs)
    hours = (problem.unit_time * problem.base.demand).sum(axis=2)
    is_large = hours > tuned.LARGE_ITEM * problem.capacity.sum(axis=1, keepdims=True)
    is_shared = problem.routes.sum(axis=0) > 1
    may_dip = problem.base.uses("below_safety_cost")  # Runs price that only roughly.
    return bool(may_dip or costs_vary or (is_large & is_shared & problem.routes).any())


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
    finishing = finishing_lots(problem)
    seen = once_finished(problem, finishing)
    lots, violation = _ANNEALINGS[walk.form](seen, plant, walk, cooling, stop)
    lots = with_finishing(problem, finishing, lots)
    annealed = cleaned(problem, lots)
    best = PricedPlan(annealed, price(problem, annealed), violation, walk.descent)
    if not _is_worth_polishing(problem, best):
        return best
    polished = best_quantities(problem, lots, max(search.remaining, tuned.LEAST_FOR_POLISHING))
    if polished is None:
        return best
    cost = price(problem, polished)
    return replace(best, lots=polished, cost=cost) if cost < best.cost else best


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


def _anneal_runs(
    problem: PlantProblem, plant: Plant, walk: PlanWalk, cooling: Cooling, stop: Ints
) -> tuple[Lots, float]:
    """The best lots, or else the last ones with their violation."""
    plan = runs_of(problem, plant, walk.start)
    plan.score["penalty"] = _first_penalty(plant, walk)
    # A row for each run's setup and its last piece, and one more for each need and each spill.
    rows = np.zeros((2 * len(plan.runs) + plan.needs.size + plant.periods.size, 4))
    cost, count = run_annealing.anneal(plant, plan, plan.runs.copy(), rows, cooling, stop)
    lots = in_order(problem, *rows[:count][::-1].T)
    return lots, 0.0 if cost < math.inf else float(plan.score["violation"][0])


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
        changes=no_changes(plant, 2 * (places + plant.horizon) + tuned.SPARE_BLOCKS),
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


def _trial(form: Form) -> None:
    base = DynamicProblem([1, 1], setup_cost=1, holding_cost=1)
    problem = PlantProblem(base, carry_over=form is not Form.LOTS)
    plant = arrays_of(problem)
    walk = PlanWalk(form, first_lots(problem), hot=1.0, cold=0.1, moves=1, seed=0)
    _ANNEALINGS[form](problem, plant, walk, Cooling(1.0, 0.1, 1, 1, 0), np.zeros(2, np.int64))


_ANNEALINGS = {Form.LOTS: _anneal_lots, Form.RUNS: _anneal_runs, Form.BLOCKS: _anneal_blocks}
TRIALS = {form: partial(_trial, form) for form in Form}
