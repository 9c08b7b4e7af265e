"""The method `common-cycle`: the best wheel that makes every item once."""

import math

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.limits import ceiling_for, cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import UndecidedError
from lotwise.core.options import Positive
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import PROOF, SLACK
from lotwise.core.values import figure
from lotwise.heuristics.cyclic.best_order import best_order
from lotwise.heuristics.cyclic.simpler_wheels import Frontier, checked_caps

AMONG = "common-cycle schedules"


def common_cycle(
    problem: CyclicProblem,
    search: Search,
    *,
    max_cycle: Positive | None = None,
    cycle_length: Positive | None = None,
) -> Outcome:
    """Hanssmann's common cycle; with groups, that of Ham, Hitomi and Yoshida.

    With a table of changeovers, a short search finds a good order, and a mixed-integer model proves
    the best. Twenty items take seconds. The cycle keeps to the limits on lots.
    """
    caps = checked_caps(problem, len(problem), max_cycle, cycle_length)
    among = f"{AMONG} within the cap" if caps.longest < math.inf else AMONG
    _require_one_cycle(problem)
    if not problem.has_changeovers or len(problem) <= 2:
        return Outcome(
            rotation(problem, None, caps.shortest, caps.longest), among=among, proven=True
        )

    from lotwise.heuristics.cyclic.varying_lots.time_varying import search_wheels

    frontier = Frontier(problem, search, caps)
    with search.limited(0.5):
        search_wheels(problem, search, caps, frontier, 16 + len(problem) ** 2 // 4)
    with search.stage("model of the best order"):
        bound, proven = best_order(problem, search, caps, frontier)
    outcome = frontier.outcome()
    if outcome is None:
        raise UndecidedError(
            "No order that makes every item once keeps all the limits and avoids the forbidden "
            "changeovers. --method auto may find a wheel with more runs."
            if proven
            else "Time ran out before an order was found that keeps all the limits."
        )
    return Outcome(
        outcome.schedule,
        among=among,
        bound=bound,
        proven=proven and frontier.cost <= bound * (1 + PROOF),
    )


def _require_one_cycle(problem: CyclicProblem) -> None:
    least, most = cover_limits(problem)
    i = int(least.argmax())
    j = int(most.argmin())
    if least[i] > most[j] * (1 + SLACK):
        raise UndecidedError(
            f"No common cycle keeps all the limits. The min_lot of item {problem.items[i]!r} lasts "
            f"{figure(least[i])}, and for such a cycle item {problem.items[j]!r} would need "
            f"{ceiling_for(problem, j, least[i])}. --method auto lets some items run more often."
        )
