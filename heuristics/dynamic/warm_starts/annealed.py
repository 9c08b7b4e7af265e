"""A plant's compiled search, as a warm start for one machine with a capacity."""

from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.lots import made
from lotwise.core.plant.problem import MOST_CELLS, PlantProblem
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.heuristics.plant.best_plan import Best

# For each item and period. HiGHS is weak with whole multiples, so those get far more.
MOVES, MOVES_WITH_MULTIPLES = 15_000, 100_000
SHARE = 0.8  # Of the time, at most.


def annealed_lots(problem: DynamicProblem, search: Search, whole: Search) -> Floats | None:
    """`whole` is the search of which this one is a stage. Neither pays for compiling."""
    if problem.demand.size > MOST_CELLS:
        return None
    before, own = search.elapsed, whole.elapsed
    with search.starting():
        from lotwise.heuristics.plant import generations, walks
        from lotwise.models.compiled import compile_first

        compile_first(search, walks.TRIALS[False])
    whole.refund((whole.elapsed - own) - (search.elapsed - before))
    plant, stage = PlantProblem(problem), search.share(SHARE)
    moves = MOVES_WITH_MULTIPLES if problem.uses("lot_multiple") else MOVES
    generations.Generations(plant, stage, best := Best(plant, stage)).run(
        moves * problem.demand.size
    )
    return None if best.lots is None else made(plant, best.lots)
