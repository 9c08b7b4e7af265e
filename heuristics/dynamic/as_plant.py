"""Solves a dynamic problem as a plant of one machine, whose methods price any closing stock."""

from dataclasses import replace
from typing import Any, Literal

from lotwise.core.dynamic.plan import LotPlan, known_quantities
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import Outcome, Search


def as_a_plant(name: Literal["auto", "milp"], problem: DynamicProblem, search: Search) -> Outcome:
    from lotwise.heuristics.plant import auto as methods

    def without_machines(plan: Any) -> LotPlan:
        return LotPlan.from_quantities(problem, known_quantities(problem, plan))

    search.start = search.start and without_machines(search.start)
    try:
        outcome: Outcome = getattr(methods, name)(PlantProblem(problem), search)
    finally:
        build = search.fallback
        search.fallback = (lambda: without_machines(build())) if build else None
    return replace(outcome, schedule=without_machines(outcome.schedule))
