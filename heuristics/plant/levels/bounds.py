"""The bounds for a plant with a bill or with groups, and when each is worth its time."""

from collections.abc import Iterator

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Search
from lotwise.core.tolerances import SLACK
from lotwise.heuristics.plant import parameters as plant_tuned
from lotwise.heuristics.plant.levels import parameters as tuned
from lotwise.models.plant.bounds import quick_bound
from lotwise.models.plant.echelon_plants import echelon_plants
from lotwise.models.plant.size import columns
from lotwise.models.plant.trust import trusted


def first_bound(problem: PlantProblem) -> float:
    """Each item alone, with unlimited hours."""
    plants, constant = echelon_plants(problem)
    return _total(constant, *map(quick_bound, plants))


def _total(*parts: float) -> float:
    """Parts of either sign may cancel, and leave their rounding errors."""
    return max(sum(parts) - SLACK * sum(map(abs, parts)), 0)


def load_bounds(problem: PlantProblem, search: Search) -> None:
    """The compiled code that `better_bounds` will need."""
    from lotwise.models.compiled import compile_first
    from lotwise.models.plant import echelon_bound
    from lotwise.models.plant.reach import rounds

    compile_first(search, rounds.trial if problem.carry_over else echelon_bound.trial)


def better_bounds(
    problem: PlantProblem, search: Search, iterations: int | None = None
) -> Iterator[float]:
    """Each is valid, wherever the time ends.

    The reach rows see the order of the runs, but not that parts must come before their parents.
    The echelon rows see that, but not the order.
    """
    from lotwise.models.plant import echelon_bound

    if not trusted(problem) or not search.remaining:
        return
    most = tuned.ROUNDS_PER_ITERATION * iterations if iterations else echelon_bound.MOST_ROUNDS
    if problem.carry_over:
        yield from _by_reach_rows(problem, search, most)
    if search.remaining:
        yield from echelon_bound.echelon_bounds(problem, search, most)


def _by_reach_rows(problem: PlantProblem, search: Search, most: int) -> Iterator[float]:
    from lotwise.models.plant.reach.rounds import Rounds

    plants, constant = echelon_plants(problem)
    others = [quick_bound(plant) for plant in plants if not plant.carry_over]
    for plant in (plant for plant in plants if plant.carry_over):
        size = columns(plant)
        has_time = plant_tuned.SECONDS_PER_COLUMN * size <= search.remaining
        if has_time and size <= plant_tuned.MOST_COLUMNS and trusted(plant):
            for bound in Rounds(plant).bounds(search, most):
                yield _total(constant, bound, *others)
