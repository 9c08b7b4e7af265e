"""The dynamic row of the table of kinds."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from lotwise.core.dynamic.lead_times import in_making_time
from lotwise.core.dynamic.netting import require_columns
from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.dynamic.replay import replay
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.plant.problem import MOST_CELLS, PlantProblem
from lotwise.core.search import Outcome, Search
from lotwise.files.dynamic import FORMAT
from lotwise.heuristics.dynamic.rolling import rolling
from lotwise.kinds.dynamic import grid, summary
from lotwise.kinds.kind import Kind, Solve
from lotwise.methods import Method
from lotwise.models.dynamic.rounding import verify_rounded

BOUND_SECONDS = 10.0  # For the MILP that gives a heuristic its gap: as long as people will wait.


def _prepare(problem: DynamicProblem, method: Method) -> DynamicProblem:
    require_columns(problem, method.honours, method.name)
    return problem


def _run(
    problem: DynamicProblem, method: Method, solve: Solve, search: Search, window: int | None
) -> Outcome:
    solve = partial(_with_lead_times, solve)
    if window is not None:
        with search.stage(f"{method.name}, on a rolling horizon"):
            return rolling(problem, search, solve, window)
    try:
        with search.stage(f"{method.name}, in all"):
            return solve(problem, search)
    except (InfeasibleError, UndecidedError) as error:
        has_advice = problem.uses("below_safety_cost")  # It was solved as a plant.
        if has_advice or not problem.uses("capacity") or problem.demand.size > MOST_CELLS:
            raise
        from lotwise.heuristics.plant.auto import best_plan
        from lotwise.heuristics.plant.misfit import remedies

        advice = remedies(PlantProblem(problem), search, best_plan)
        raise type(error)(f"{error} {advice}".strip()) from None


def _with_lead_times(solve: Solve, problem: DynamicProblem, search: Search) -> Outcome:
    shifted, fixed_cost = in_making_time(problem)
    if shifted is problem:
        return solve(problem, search)

    def restated(plan: Any) -> LotPlan:
        return LotPlan.from_quantities(problem, plan.quantities(problem))

    search.fixed_cost = fixed_cost
    try:
        outcome = solve(shifted, search)
    except InfeasibleError as error:
        if not problem.uses("lead_time"):
            raise
        later = "Periods here are those of making; each item's lead time later, its stock is short."
        raise InfeasibleError(f"{error} {later}") from None
    finally:
        search.fixed_cost = 0.0
        build = search.fallback
        search.fallback = (lambda: restated(build())) if build else None
    bound = None if outcome.bound is None else outcome.bound + fixed_cost
    return replace(outcome, schedule=restated(outcome.schedule), bound=bound)


def _lower_bound(problem: DynamicProblem, method: Method, search: Search) -> float:
    from lotwise.heuristics.dynamic.auto import auto
    from lotwise.models.dynamic.exact import relaxed_bound

    problem, fixed_cost = in_making_time(problem)
    seconds = min(search.remaining, BOUND_SECONDS)
    if seconds:
        with suppress(InfeasibleError, UndecidedError):
            best = auto(problem, Search(seconds))
            bound = replay(problem, best.schedule).cost if best.proven else best.bound
            return fixed_cost + (bound or 0.0)
    return fixed_cost + relaxed_bound(problem)


DYNAMIC = Kind(
    name=DynamicProblem.kind,
    files=FORMAT,
    prepare=_prepare,
    run=_run,
    replay=replay,
    verify=verify_rounded,
    lower_bound=_lower_bound,
    saving_seconds=10.0,
    usually_compared=lambda problem: True,
    heading=summary.heading,
    totals=summary.totals,
    cost_unit=lambda problem: "",
    facts=lambda problem, plan, details: {},
    baseline=summary.baseline,
    listings=summary.listings,
    sheets=grid.sheets,
    doubts=lambda problem, plan, details: summary.fractions(problem, plan),
)
