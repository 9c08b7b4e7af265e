"""The methods `auto` and `milp` for a plant."""

import math

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.options import Count
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.search import Outcome, OutOfTime, Search
from lotwise.core.values import figure
from lotwise.heuristics.plant import model_search, one_per_period
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.misfit import remedies
from lotwise.models.plant.bounds import quick_bound, trusted
from lotwise.models.plant.size import choices

# Choices. HiGHS proves the first at once, the second in seconds, and the third fairly often.
TINY, QUICK, SMALL = 60, 300, 1500
# With `iterations`, HiGHS gets work in step with the walks', so that a short run stays short.
CHOICES_PER_ITERATION, NODES_PER_ITERATION, MOST_NODES = 20, 10, 2000
MOVES = 100_000  # In one iteration of each walk: about 50 ms.
FIRST_MOVES, MOST_MOVES = 1500, 1e6  # For each item and period: for a first plan, and in all.
# Shares of the time that is left: for the whole model, for its relaxation, and for the walks.
WHOLE_SHARE, RELAXATION_SHARE, WALKS_SHARE = 0.2, 0.15, 0.88
# For the bound that needs no model. It delays the first plan, so its seconds are capped.
BOUND_SHARE, BOUND_SECONDS = 0.1, (0.3, 3.0)
SWEEPS_SHARE = 0.3  # With one batch per period. Wider sweeps seldom gain after that.
EXPLAINING_SHARE = 0.3  # Kept back while there is no plan, to say what would make one.
NOT_TRUSTED = (
    "The problem's numbers lie too many orders of magnitude apart for HiGHS to prove anything. "
    "Where a huge number stands for no limit, leave the cell blank."
)


def auto(problem: PlantProblem, search: Search, *, iterations: Count | None = None) -> Outcome:
    """Anneals each machine's runs on all the cores, and sizes the lots by a linear programme.

    The mixed-integer model gives the bound, proves a small plant's plan optimal, and improves a few
    periods at a time. A machine that makes one batch per period gets a dynamic programme instead.
    An iteration is 100,000 moves in each of two walks. A run of few iterations on a large plant
    leaves the model out, and so has a weaker bound.
    """
    return _answer(problem, search, best_plan(problem, search, iterations))


def milp(problem: PlantProblem, search: Search) -> Outcome:
    """HiGHS on the whole model, with no search before it. A time-out reports the gap."""
    from lotwise.models.plant.milp import PlantMilp

    best = _started(problem, search)
    try:
        model_search.solve_whole(PlantMilp(problem, search), best, search.remaining)
    except OutOfTime:
        best.offer(first_lots(problem))
    return _answer(problem, search, best)


def best_plan(problem: PlantProblem, search: Search, iterations: int | None = None) -> Best:
    best, count, counted = _started(problem, search), choices(problem), iterations is not None
    use_model = iterations is None or count <= max(QUICK, CHOICES_PER_ITERATION * iterations)
    if one_per_period.applies(problem):
        _discrete(problem, search, best, iterations, use_model)
        if best.lots is not None:
            return best
    model = model_search.build(problem, search) if count <= TINY else None
    if model:
        seconds = WHOLE_SHARE * search.remaining
        model_search.solve_whole(model, best, seconds, mip_max_nodes=MOST_NODES)
    if best.settled:
        return best
    with search.starting():
        from lotwise.heuristics.plant import generations, walks
        from lotwise.models import compiled

        compiled.compile_first(search, walks.TRIALS[problem.carry_over])
    walkers, cells = generations.Generations(problem, search, best), problem.base.demand.size
    most = iterations * MOVES if iterations else MOST_MOVES * cells
    walkers.run(min(FIRST_MOVES * cells, most / 4), 0.5 * search.remaining, counted)
    stage = search.share(WHOLE_SHARE if count <= SMALL or best.lots is None else RELAXATION_SHARE)
    if use_model and (model := model or model_search.build(problem, stage)) and count <= SMALL:
        model_search.relax(None, best, stage)
        limits = {}
        if iterations:
            limits["mip_max_nodes"] = min(NODES_PER_ITERATION * iterations, MOST_NODES)
        model_search.solve_whole(model, best, stage.remaining, **limits)
    elif stage.remaining > 3e-6 * problem.unit_time.size:
        model_search.relax(model, best, stage)
    share = 1 - EXPLAINING_SHARE if best.lots is None else WALKS_SHARE if model else 1
    walkers.run(most, share * search.remaining, counted)
    if model and best.lots is not None:
        rounds, workers = (1 + iterations // 100, 2) if iterations else (None, compiled.cores())
        model_search.improve_parts(model, best, search.share(1), rounds, workers)
    if model and not (counted or best.settled) and search.remaining > 1:
        model_search.solve_whole(model, best, search.remaining / (1 + (best.lots is None)))
    return best


def _discrete(
    problem: PlantProblem, search: Search, best: Best, iterations: int | None, use_model: bool
) -> None:
    """The sweeps find the plan. The model, if there is time for it, has the far better bound."""
    modelled = use_model and model_search.can_build(problem, (1 - SWEEPS_SHARE) * search.remaining)
    with search.limited(SWEEPS_SHARE if modelled else 1):
        one_per_period.solve_discrete(problem, search, best, iterations)
    if not best.settled and modelled and (model := model_search.build(problem, search)):
        model_search.relax(model, best, search.share(0.9))
        if not best.settled and iterations is None:
            model_search.solve_whole(model, best, search.remaining)


def _started(problem: PlantProblem, search: Search) -> Best:
    lack = np.where(
        problem.routes.T.any(axis=1, keepdims=True),
        0,
        least_stock(problem) - untouched_stock(problem.base),
    )
    for i, t in np.argwhere(lack > 1e-9)[:1].tolist():
        raise InfeasibleError(
            f"No machine can make {problem.base.place(i, t)}, where {figure(lack[i, t])} are short."
        )
    best = Best(problem, search)
    best.prove(quick_bound(problem, float(np.clip(BOUND_SHARE * search.remaining, *BOUND_SECONDS))))
    return best


def _answer(problem: PlantProblem, search: Search, best: Best) -> Outcome:
    doubts = [] if trusted(problem) or best.settled else [NOT_TRUSTED]
    if outcome := best.outcome(*doubts):
        return outcome
    found = remedies(problem, search, best_plan)
    if best.bound == math.inf:
        raise InfeasibleError(f"No plan keeps all the limits. {found}")
    why = doubts[0] if doubts else "Raise --time-limit."
    raise UndecidedError(
        f"No plan was found, but it is not proven that there is none. {why} {found}".strip()
    )
