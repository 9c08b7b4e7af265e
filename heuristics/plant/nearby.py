"""Walks that stay near an old plan, because its setups are made cheap and new ones dear."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lotwise.core.plant.lots import Lots
from lotwise.core.plant.problem import PlantProblem, is_plain
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.heuristics.plant import parameters as tuned
from lotwise.models.compiled import compile_first


class Nearby(NamedTuple):
    """`walk` takes a start, the setup costs, a heat, a seed, a clock and the crew's `stop`."""

    walk: Callable[[Lots, Floats, float, int, Search, Any], Lots]
    setup_cost: float  # A typical one.


def nearby_walks(problem: PlantProblem, search: Search) -> Nearby:
    moves = int(np.clip(tuned.STEADY_MOVES * problem.base.demand.size, *tuned.STEADY_MOVES_IN_ALL))
    return (_of_a_plain_plant if is_plain(problem) else _with_a_bill)(problem, search, moves)


def _of_a_plain_plant(problem: PlantProblem, search: Search, moves: int) -> Nearby:
    from lotwise.heuristics.plant import walks

    form = walks.usual_form(problem)
    compile_first(search, walks.TRIALS[form])
    plant = walks.arrays_for_walks(problem)

    def walk(start: Lots, costs: Floats, heat: float, seed: int, clock: Search, stop: Any) -> Lots:
        sticky = plant._replace(routes=plant.routes.copy())
        sticky.routes["setup_cost"] = costs
        own = walks.PlanWalk(form, start, heat, tuned.COLDEST, moves, seed)
        return walks.take(problem, sticky, own, clock, stop).lots

    return Nearby(walk, plant.run_cost)


def _with_a_bill(problem: PlantProblem, search: Search, moves: int) -> Nearby:
    from lotwise.heuristics.plant.levels import walks

    compile_first(search, walks.trial)
    walker = walks.Walker(problem)
    routes = walker.plant.routes

    def walk(start: Lots, costs: Floats, heat: float, seed: int, clock: Search, stop: Any) -> Lots:
        plant, plan = walker.state_of(start)
        sticky = plant._replace(terms=plant.terms.copy())
        sticky.terms["setup_cost"] = costs[routes["machine"], routes["item"]]
        return walker.walk((sticky, plan), heat, moves, clock, seed).lots

    return Nearby(walk, walker.lot_cost)
