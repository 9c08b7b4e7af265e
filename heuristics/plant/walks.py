"""One annealing walk, from a plan to a better one. It runs in a worker thread."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.lots import Lots, hours_used, in_order, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import price
from lotwise.core.search import Search
from lotwise.core.values import Ints
from lotwise.heuristics.plant import lot_annealing, replanning, tape_annealing, tapes
from lotwise.heuristics.plant.arrays import PRICES, Plant, arrays_of
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.models.plant.quantities import best_quantities, cleaned

LEAST_ROUNDS, MOST_ROUNDS = 100, 1500  # The price of faults changes once in each.
STRICT = 1e5  # The first price of a typical run's hours of fault, in its costs.
MOST_POLISHED = 4000  # Items times periods. Beyond this the linear programme takes seconds.
MOST_WHOLE = 300  # The same, where multiples make it a mixed-integer one.


@dataclass(frozen=True)
class Task:
    """Temperatures are in multiples of a typical run's cost.

    A `strict` walk never lets a fault in to save money. It finds a plan sooner, but a dearer one.
    """

    start: Lots
    hot: float
    cold: float
    moves: int
    seed: int
    strict: bool = False


@dataclass(frozen=True)
class Found:
    """The cost is the replay's, and infinite for a plan with faults."""

    lots: Lots
    cost: float
    fault: float = 0.0


def take(problem: PlantProblem, shared: Plant, task: Task, search: Search, stop: Ints) -> Found:
    plant = shared.copy()
    rounds = int(np.clip(task.moves // (10 * plant.cells.size), LEAST_ROUNDS, MOST_ROUNDS))
    cooling = (
        task.hot * plant.run_cost,
        task.cold * plant.run_cost,
        task.moves,
        rounds,
        task.seed,
        stop,
    )
    lots, fault = (_by_tapes if problem.carry_over else _by_lots)(problem, plant, task, cooling)
    options = [cleaned(problem, lots)]
    # Lots in whole multiples leave little to polish, unless a run may be split among periods.
    whole = problem.lot_multiple.any() and price(problem, options[0]) < math.inf
    if plant.cells.size <= (MOST_WHOLE * problem.carry_over if whole else MOST_POLISHED):
        options += filter(None, [best_quantities(problem, lots, max(search.remaining, 0.1))])
    return min(
        (Found(each, price(problem, each), fault) for each in options), key=lambda found: found.cost
    )


def lot_walk(plant: Plant, start: Lots) -> lot_annealing.Walk:
    table = np.zeros(plant.routes.shape)
    table[start.routes] = start.quantity
    chain = np.zeros(lot_annealing.LONGEST_CHAIN, lot_annealing.TRANSFER)
    stages = np.zeros(replanning.LONGEST + 1, replanning.STAGE)
    return lot_annealing.Walk(table, table.copy(), chain, stages, np.zeros(1, PRICES))


def table_lots(problem: PlantProblem, table: np.ndarray) -> Lots:
    machine, item, period = np.nonzero(table)
    return in_order(problem, machine, item, period, table[machine, item, period])


def _by_lots(problem: PlantProblem, plant: Plant, task: Task, cooling: Any) -> tuple[Lots, float]:
    walk = lot_walk(plant, task.start)
    walk.prices["weight"] = task.strict * STRICT * plant.run_cost / plant.run_hours
    if lot_annealing.anneal(plant, walk, *cooling) < math.inf:
        return table_lots(problem, walk.best), 0.0
    return table_lots(problem, walk.lots), float(walk.prices["fault"][0])


def tape_walk(problem: PlantProblem, plant: Plant, start: Lots) -> tapes.Walk:
    """Each lot becomes a block, in whole multiples if it has any."""
    run, overtime = (
        setups_of(problem, start).run,
        hours_used(problem, start) > problem.capacity + 1e-9,
    )
    joined = problem.lot_multiple[start.routes] > 0
    quantity = np.where(
        joined, _in_whole_blocks(start, run, problem.lot_multiple[start.routes]), start.quantity
    )
    quantity[np.bincount(run, quantity)[run] == 0] = tapes.BRIDGE
    lots, periods = start._replace(quantity=quantity).where(quantity > 0), len(problem.periods)
    counts = plant.machines["count"] = np.bincount(lots.machine, minlength=len(plant.machines))
    room = int(max(2 * counts.max(), periods * min(plant.machines["items"].max(), 12))) + 20
    blocks = np.zeros((len(counts), room), tapes.BLOCK)
    for m, tape in enumerate(blocks):
        own = lots.where(np.flatnonzero(lots.machine == m)[::-1])
        for name, values in (
            ("item", own.item),
            ("due", own.period),
            ("quantity", own.quantity),
            ("overtime", overtime[m, own.period]),
        ):
            tape[name][: counts[m]] = values
    scratch = (
        np.zeros(2, tapes.EDIT),
        np.zeros((2, room + 4), tapes.BLOCK),
        np.zeros(2 * (room + periods) + 20, tapes.PIECE),
    )
    return tapes.Walk(
        blocks, *scratch, np.zeros(len(plant.items), int), np.zeros(2, int), np.zeros(1, PRICES)
    )


def _in_whole_blocks(lots: Lots, run: Ints, multiple: np.ndarray) -> np.ndarray:
    """Each run's total so far is rounded up, so nothing is made later than it was."""
    so_far, first = np.cumsum(lots.quantity), np.diff(run, prepend=-1) > 0
    so_far -= (so_far - lots.quantity)[first][run]
    whole = np.ceil(so_far / np.where(multiple, multiple, 1) - 1e-7)
    return np.asarray((whole - np.roll(whole, 1) * ~first) * multiple)


def tape_lots(problem: PlantProblem, plant: Plant, walk: tapes.Walk) -> Lots:
    rows = np.zeros((2 * plant.machines["count"].sum() + plant.periods.size + 1, 4))
    return in_order(problem, *rows[: tape_annealing.list_lots(plant, walk, rows)][::-1].T)


def _by_tapes(problem: PlantProblem, plant: Plant, task: Task, cooling: Any) -> tuple[Lots, float]:
    walk = tape_walk(problem, plant, task.start)
    walk.prices["weight"] = task.strict * STRICT * plant.run_cost / plant.run_hours
    best, counts = walk.tapes.copy(), np.zeros(len(plant.machines), int)
    if tape_annealing.anneal(plant, walk, best, counts, *cooling) < math.inf:
        plant.machines["count"] = counts
        return tape_lots(problem, plant, walk._replace(tapes=best)), 0.0
    return tape_lots(problem, plant, walk), float(walk.prices["fault"][0])


def _trial(carry_over: bool) -> None:
    problem = PlantProblem(
        DynamicProblem([1, 1], setup_cost=1, holding_cost=1), carry_over=carry_over
    )
    task = Task(first_lots(problem), 1.0, 0.1, 1000, 0)
    take(problem, arrays_of(problem), task, Search(), np.zeros(1, np.int64))


TRIALS = {False: lambda: _trial(False), True: lambda: _trial(True)}
