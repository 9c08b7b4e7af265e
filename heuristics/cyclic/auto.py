"""The default method for cyclic problems."""

import math

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import common_cycle_length, tcl
from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import divisors
from lotwise.core.cyclic.replay import replayed_cost
from lotwise.core.options import Count, Positive
from lotwise.core.search import Outcome, Search
from lotwise.heuristics.cyclic.equal_lots.period_annealing import anneal_periods
from lotwise.heuristics.cyclic.equal_lots.timeline import lay_out
from lotwise.heuristics.cyclic.varying_lots.time_varying import require_caps, time_varying

# Those that were best most often on Bomberger's problem come first.
HORIZONS = (8, 4, 12, 24, 6, 16, 2, 3, 18, 36, 32, 48, 60)
MOST_UNNESTED = 100  # Items for which multipliers that do not nest can be laid out in time.


def auto(
    problem: CyclicProblem,
    search: Search,
    *,
    max_cycle: Positive | None = None,
    max_runs: Count | None = None,
    equal_lots: bool = False,
    iterations: Count | None = None,
) -> Outcome:
    """Runs `time-varying`, and is never dearer than the common cycle within the same caps.

    `max_cycle` caps the cycle's length and `max_runs` its number of runs. With `equal_lots`, all
    the lots of an item have one size: it then anneals multipliers over horizons of 2 to 60 basic
    periods, one horizon per iteration. With groups, equal lots means the common cycle.
    """
    if not equal_lots:
        return time_varying(
            problem, search, max_cycle=max_cycle, max_runs=max_runs, iterations=iterations
        )
    require_caps(problem, max_cycle, max_runs)
    return _equal_lots(problem, search, max_cycle or math.inf, max_runs or math.inf, iterations)


def _equal_lots(
    problem: CyclicProblem,
    search: Search,
    max_cycle: float,
    max_runs: float,
    iterations: int | None,
) -> Outcome:
    best = Outcome(rotation(problem, min(common_cycle_length(problem), max_cycle)))
    search.record(replayed_cost(problem, best.schedule), lambda: best.schedule)
    if problem.has_group_setups:
        return Outcome(best.schedule, notes=("With groups, equal lots means the common cycle.",))
    bound = tcl(problem).cost
    for step in search.steps(min(iterations or len(HORIZONS), len(HORIZONS))):
        if search.best <= bound * (1 + 1e-8):
            break
        if len(problem) > MOST_UNNESTED and not periods.nested(divisors(HORIZONS[step]).tolist()):
            continue  # Laying out so many multipliers that do not nest would outlast the limit.
        plan = anneal_periods(problem, HORIZONS[step], search.share(0.4), 4, max_cycle, max_runs)
        if plan and plan.cost < search.best:
            schedule = lay_out(problem, plan.k, plan.period, plan.first, search.share(0.3))
            if search.record(replayed_cost(problem, schedule)):
                best = Outcome(schedule, details=periods.described(plan.k, plan.period))
    return best
