"""A plant's compiled search, as a warm start for one machine with a capacity."""

from typing import TYPE_CHECKING

import numpy as np

from lotwise.core.plant.lots import Lots, made
from lotwise.core.plant.problem import MOST_CELLS, PlantProblem
from lotwise.core.search import Search
from lotwise.core.tolerances import SMALLEST
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.dynamic.cleaning import cleaned

if TYPE_CHECKING:
    from lotwise.models.dynamic.milp import Milp

# For each item and period. HiGHS is weak with whole multiples, so those get far more.
MOVES = 15_000
MOVES_WITH_MULTIPLES = 100_000
SHARE = 0.85  # Of the time, at most.
SECONDS_TO_BEGIN = 1e-5  # For each item and period: a first plan and a first walk.


def offer_annealed(model: "Milp", whole: Search) -> None:
    """`whole` is the search of which the model's is a stage. Neither pays for compiling."""
    problem = model.problem
    search = model.search
    if problem.demand.size > min(MOST_CELLS, search.remaining / SECONDS_TO_BEGIN):
        return
    before = search.elapsed
    own = whole.elapsed
    with search.starting():
        from lotwise.heuristics.plant import generations, walks
        from lotwise.models.compiled import compile_first

        compile_first(search, walks.TRIALS[walks.Form.LOTS])
    whole.refund((whole.elapsed - own) - (search.elapsed - before))
    plant = PlantProblem(problem)
    stage = search.share(SHARE)
    sizes = np.maximum(problem.demand.max(axis=1, keepdims=True), SMALLEST)

    def pass_on(lots: Lots) -> None:
        model.offer(cleaned(problem, made(plant, lots), sizes))

    moves = MOVES_WITH_MULTIPLES if problem.uses("lot_multiple") else MOVES
    generations.Generations(plant, stage, Best(plant, stage, pass_on)).run(
        moves * problem.demand.size
    )
