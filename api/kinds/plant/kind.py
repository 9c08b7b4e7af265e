"""The plant's row of the table of kinds."""

import math

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.errors import InputError
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import replay
from lotwise.core.search import Outcome, Search
from lotwise.files.plant import FORMAT
from lotwise.files.plant.dated_runs import dated_columns
from lotwise.kinds.dynamic import summary as dynamic
from lotwise.kinds.kind import Details, Kind, Solve
from lotwise.kinds.plant import levels, summary
from lotwise.methods import Method
from lotwise.models.plant.rounding import verify_rounded

SECONDS_PER_CELL = 1e-5  # Kept back from the search, to list and replay the lots.
BOUND_SECONDS = 10.0  # For the gap of a method that has no bound of its own.


def _prepare(problem: PlantProblem, method: Method) -> PlantProblem:
    if method.needs_bill and not problem.bill:
        raise InputError(f"{method.name} is for problems with a bill of materials.")
    return problem


def _run(
    problem: PlantProblem, method: Method, solve: Solve, search: Search, window: int | None
) -> Outcome:
    if window is not None:
        raise InputError("A forecast window applies to one machine whose setups do not carry over.")
    if math.isfinite(search.time_limit):
        search.time_limit -= min(SECONDS_PER_CELL * problem.base.demand.size, search.time_limit / 2)
    with search.stage(f"{method.name}, in all"):
        return solve(problem, search)


def _lower_bound(problem: PlantProblem, method: Method, search: Search) -> float:
    from lotwise.heuristics.plant.auto import model_bound

    seconds = min(search.remaining, BOUND_SECONDS)
    return max(model_bound(problem, Search(seconds)), search.known_bound)


def _doubts(problem: PlantProblem, plan: LotPlan, details: Details) -> list[str]:
    fractions = [] if (problem.links.quantity % 1).any() else dynamic.fractions(problem.base, plan)
    return [*fractions, *levels.needless_parents(problem, plan)]


PLANT = Kind(
    name=PlantProblem.kind,
    files=FORMAT,
    prepare=_prepare,
    run=_run,
    replay=replay,
    verify=verify_rounded,
    lower_bound=_lower_bound,
    saving_seconds=10.0,
    usually_compared=lambda problem: True,
    heading=summary.heading,
    totals=lambda problem: dynamic.totals(problem.base),
    cost_unit=lambda problem: "",
    facts=summary.facts,
    baseline=lambda problem: None,
    listings=summary.listings,
    sheets=summary.sheets,
    own_columns=lambda problem, plan: problem.calendar and dated_columns(problem, plan),
    extras=summary.extras,
    doubts=_doubts,
)
