"""`bound`: how cheap a schedule could be at best, and what the simplest one costs."""

from dataclasses import dataclass
from typing import Any

from lotwise.core.cyclic import bounds
from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.problem import solvable
from lotwise.core.cyclic.replay import replay
from lotwise.kinds.table import require_kind
from lotwise.loading import load


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """Costs per unit time. `independent` and `tcl` leave group setups out; `lower_bound` does not.

    `machine_price` is the shadow price: what one more unit of machine time would save.
    """

    independent: float
    tcl: float
    lower_bound: float
    common_cycle: float
    machine_price: float
    cycle_times: dict[str, float]


def bound(problem: Any) -> Bounds:
    """The lower bounds of a cyclic problem, and the common cycle's replayed cost above them."""
    refusal = "bound is for cyclic problems. solve reports a dynamic problem's bound."
    problem = solvable(require_kind(load(problem), "cyclic", refusal))
    tcl = bounds.tcl(problem)
    return Bounds(
        independent=bounds.independent_cost(problem),
        tcl=tcl.cost,
        lower_bound=lower_bound(problem),
        common_cycle=replay(problem, rotation(problem)).cost or 0.0,
        machine_price=tcl.machine_price,
        cycle_times=dict(zip(problem.items, tcl.cycle_times.tolist())),
    )
