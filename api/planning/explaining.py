"""`explain`: why each lot of a plan is what it is."""

from typing import Any

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.errors import InputError
from lotwise.core.result import Result, problem_of
from lotwise.kinds.dynamic.why import explanations


def explain(result: Result) -> list[dict[str, Any]]:
    """For each lot: its `item`, `machine`, `period` and `quantity`, what it `serves`, and `why`.

    `serves` has the part of the lot that each period's demand takes, first in, first out. `why` has
    a sentence if part of the lot is made early, and one if part of it is never needed. Each reason
    is checked against the same plan without that choice. Where no such check gives one, none is
    listed.

    With a bill of materials, `serves` counts what parents use as demand too. `end_demand` then
    lists the `item` and the `period` of each sale that the lot goes into, with the `quantity` of
    the lot that it takes.

    Args:
        result: The result of a dynamic problem or a plant.
    """
    if not isinstance(result, Result) or not isinstance(result.schedule, LotPlan):
        raise InputError("explain takes the result of a dynamic problem or a plant.")
    return list(explanations(problem_of(result), result.schedule, result.details))
