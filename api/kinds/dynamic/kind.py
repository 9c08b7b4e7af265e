"""The dynamic row of the table of kinds."""

from lotwise.core.dynamic.netting import require_columns
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.dynamic.replay import replay
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.search import Outcome, Search
from lotwise.files.dynamic import FORMAT
from lotwise.heuristics.dynamic.auto import auto
from lotwise.heuristics.dynamic.rolling import rolling
from lotwise.kinds.dynamic import summary
from lotwise.kinds.kind import Charts, Kind, Solve
from lotwise.methods import Method
from lotwise.models.dynamic.exact import relaxed_bound
from lotwise.models.dynamic.rounding import verify_rounded

BOUND_SECONDS = 10.0  # For the MILP that gives a heuristic its gap: as long as people will wait.


def _prepare(problem: DynamicProblem, method: Method) -> DynamicProblem:
    require_columns(problem, method.honours, method.name)
    return problem


def _run(problem: DynamicProblem, solve: Solve, search: Search, window: int | None) -> Outcome:
    return solve(problem, search) if window is None else rolling(problem, search, solve, window)


def _lower_bound(problem: DynamicProblem, method: Method, search: Search) -> float:
    if not (seconds := min(search.remaining, BOUND_SECONDS)):
        return relaxed_bound(problem)
    try:
        best = auto(problem, Search(seconds))
    except (InfeasibleError, UndecidedError):
        return relaxed_bound(problem)
    return (replay(problem, best.schedule).cost if best.proven else best.bound) or 0.0


def _charts() -> Charts:
    from lotwise.kinds.dynamic.charts import CHARTS

    return CHARTS


DYNAMIC = Kind(
    name=DynamicProblem.kind,
    files=FORMAT,
    prepare=_prepare,
    run=_run,
    replay=replay,
    verify=verify_rounded,
    lower_bound=_lower_bound,
    has_optimum=True,
    heading=summary.heading,
    cost_unit=lambda problem: "",
    facts=lambda problem, plan, details: {},
    baseline=summary.baseline,
    listings=summary.listings,
    charts=_charts,
)
