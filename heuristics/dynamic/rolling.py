"""A rolling horizon: plan over the forecast window, make the first period's lots, and move on."""

from collections.abc import Callable

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem, lead_periods, with_plain_limits
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import ROUNDING
from lotwise.core.values import tidied


def rolling(
    problem: DynamicProblem,
    search: Search,
    method: Callable[[DynamicProblem, Search], Outcome],
    window: int,
) -> Outcome:
    """Each plan treats its window as the whole horizon, so it clears backorders by its end."""
    problem = with_plain_limits(problem)
    made = np.zeros(problem.shape)
    stock = problem.initial_inventory
    count = problem.shape[1]
    error = ROUNDING / 2 * np.abs(stock)
    coming = np.array(problem.receipts)
    lead = lead_periods(problem)[:, 0]
    items = np.arange(len(made))
    for t in range(count):
        seen = problem.subset(periods=slice(t, t + window))
        seen = seen.replace(initial_inventory=stock, receipts=coming[:, t : t + window])
        stage = search.share(1 / (count - t))
        stage.logged = None  # A window's costs and bounds are not the problem's.
        try:
            plan = method(seen, stage).schedule
        except InfeasibleError as dead_end:
            raise UndecidedError(
                f"With a window of {window}, planning comes to a dead end in period "
                f"{problem.periods[t]}. A longer window may get through. {dead_end}"
            ) from None
        assert isinstance(plan, LotPlan)
        made[:, t] = plan.quantities(seen)[:, 0]
        in_time = t + lead < count
        coming[items[in_time], t + lead[in_time]] += made[in_time, t]
        stock = stock + coming[:, t] - problem.demand[:, t]
        error += ROUNDING / 2 * (coming[:, t] + problem.demand[:, t] + np.abs(stock))
        stock = tidied(stock, error)
    note = f"Planned on a rolling horizon, with a forecast window of {window}."
    return Outcome(
        LotPlan.from_quantities(problem, made), details={"window": window}, notes=(note,)
    )
