"""The default method for cyclic problems."""

from dataclasses import replace
from typing import Any

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import tcl
from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.limits import without_limits
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.cyclic.ranges import divisors
from lotwise.core.options import Count, Fraction, Positive
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import PROOF_GAP
from lotwise.heuristics.cyclic.equal_lots.period_annealing import anneal_periods
from lotwise.heuristics.cyclic.equal_lots.timeline import lay_out
from lotwise.heuristics.cyclic.simpler_wheels import Caps, Frontier, checked_caps
from lotwise.heuristics.cyclic.varying_lots.time_varying import time_varying

# Those that were best most often on Bomberger's problem come first.
HORIZONS = (8, 4, 12, 24, 6, 16, 2, 3, 18, 36, 32, 48, 60)
MOST_UNNESTED = 100  # Items for which multipliers that do not nest can be laid out in time.


def auto(
    problem: CyclicProblem,
    search: Search,
    *,
    max_cycle: Positive | None = None,
    max_runs: Count | None = None,
    cycle_length: Positive | None = None,
    within: Fraction | None = None,
    equal_lots: bool = False,
    iterations: Count | None = None,
) -> Outcome:
    """Runs `time-varying`, and lists a few simpler wheels beside the cheapest.

    `max_cycle` caps the cycle's length, `cycle_length` fixes it, and `max_runs` caps the number of
    runs. `within=0.02` gives the wheel with the fewest runs that was found within 2% of the
    cheapest.

    With `equal_lots`, all the lots of an item have one size: it then anneals multipliers over
    horizons of 2 to 60 basic periods, one horizon per iteration. With groups, changeovers or a
    fixed cycle, equal lots means the common cycle.
    """
    options: dict[str, Any] = {
        "max_cycle": max_cycle,
        "cycle_length": cycle_length,
        "iterations": iterations,
    }
    if not equal_lots:
        return time_varying(problem, search, max_runs=max_runs, within=within, **options)
    caps = checked_caps(problem, max_runs, max_cycle, cycle_length)
    if problem.has_group_setups or problem.has_changeovers or cycle_length:
        once = time_varying(problem, search, max_runs=len(problem), **options)
        return replace(once, notes=("Here, equal lots means making every item once per cycle.",))
    frontier = Frontier(problem, search, caps, within)
    simplest = Outcome(rotation(problem, None, caps.shortest, caps.longest))
    frontier.offer(simplest)
    _equal_lots(without_limits(problem), search, caps, frontier, iterations)
    # If all of them break a limit, the replay of the simplest says which.
    return frontier.outcome() or simplest


def _equal_lots(
    problem: CyclicProblem, search: Search, caps: Caps, frontier: Frontier, iterations: int | None
) -> None:
    bound = tcl(solvable(problem)).cost
    for step in search.steps(min(iterations or len(HORIZONS), len(HORIZONS))):
        if frontier.cost <= bound * (1 + PROOF_GAP):
            break
        if len(problem) > MOST_UNNESTED and not periods.nested(divisors(HORIZONS[step]).tolist()):
            continue  # Laying out so many multipliers that do not nest would outlast the limit.
        plan = anneal_periods(
            problem, HORIZONS[step], search.share(0.4), 4, caps.longest, caps.runs
        )
        if plan and (plan.cost < frontier.cost or len(problem) <= MOST_UNNESTED):
            schedule = lay_out(problem, plan.k, plan.period, plan.first, search.share(0.3))
            frontier.offer(Outcome(schedule, details=periods.described(plan.k, plan.period)))
