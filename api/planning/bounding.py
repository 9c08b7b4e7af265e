"""`bound`: how cheap a schedule could be at best, and what the simplest one costs."""

from dataclasses import dataclass, field
from typing import Any

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.limits import require_no_conflict, safety_cost
from lotwise.core.cyclic.problem import CyclicProblem, solvable
from lotwise.core.cyclic.replay import replay
from lotwise.core.errors import UndecidedError, with_reading_notes
from lotwise.core.search import Search
from lotwise.inputs.loading import load
from lotwise.kinds.table import require_kind
from lotwise.models.cyclic.wheels.line_bound import line_bound
from lotwise.planning.solving import solve

SECONDS = 10.0  # For the flow bound, and as long again for the best order, with changeovers.


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """What `bound` finds. The costs are per unit of time.

    Attributes:
        independent: The cost if each item had a machine of its own.
        tcl: The tight lower bound (TCL), which also asks that all setups fit in the spare time.
        lower_bound: The best bound known: no schedule costs less. Unlike the two above, it counts
            group setups and changeovers.
        common_cycle: The cost of the simplest schedule, which makes every item once per cycle.
            None if no such schedule keeps the limits.
        machine_price: What one more unit of machine time would save, by the TCL bound.
        cycle_times: The time between each item's runs at which that bound is reached.
        ignored: The columns and sheets of the input that were not used.
        assumed: Each reading of the input that could have gone another way.
    """

    independent: float
    tcl: float
    lower_bound: float
    common_cycle: float | None
    machine_price: float
    cycle_times: dict[str, float]
    ignored: list[str] = field(default_factory=list, repr=False)
    assumed: list[str] = field(default_factory=list, repr=False)


def bound(problem: Any) -> Bounds:
    """How cheap any cyclic schedule could be, and what the simplest one costs.

    Args:
        problem: A cyclic problem, or anything that `load` turns into one.
    """
    refusal = "bound is for cyclic problems. solve reports a dynamic problem's bound."
    problem = solvable(require_kind(load(problem), "cyclic", refusal))
    with with_reading_notes(problem):
        require_no_conflict(problem)
        best = line_bound(problem, Search(SECONDS))
    tcl = bounds.tcl(problem)
    fixed = safety_cost(problem)
    return Bounds(
        independent=bounds.independent_cost(problem) + fixed,
        tcl=tcl.cost + fixed,
        lower_bound=best,
        common_cycle=_common_cycle(problem),
        machine_price=tcl.machine_price,
        cycle_times=dict(zip(problem.items, tcl.cycle_times.tolist())),
        ignored=list(problem.ignored),
        assumed=list(problem.assumed),
    )


def _common_cycle(problem: CyclicProblem) -> float | None:
    if not problem.has_changeovers:
        return replay(problem, rotation(problem)).cost
    try:
        return solve(problem, "common-cycle", time_limit=SECONDS).cost
    except UndecidedError:
        return None
