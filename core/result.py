"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lotwise.core import display
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.errors import InputError
from lotwise.core.search import Progress
from lotwise.core.verdict import Schedule

Problem = CyclicProblem | DynamicProblem


@dataclass(frozen=True, kw_only=True)
class Result:
    """A replayed schedule, its cost, and how far that can be from the best.

    `lower_bound` holds for every schedule of the problem. "optimal" is proven within the class
    that `among` names (every schedule if None), and `class_bound` is that class's own bound.
    """

    method: str
    status: Literal["optimal", "feasible"]
    cost: float
    lower_bound: float
    seconds: float
    schedule: Schedule
    among: str | None = None
    class_bound: float | None = None
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    progress: tuple[Progress, ...] = field(default=(), repr=False)
    problem: Problem | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / lower_bound, as a fraction; None if only the bound is 0."""
        if self.cost <= self.lower_bound:
            return 0.0
        return self.cost / self.lower_bound - 1 if self.lower_bound > 0 else None

    def _repr_html_(self) -> str | None:
        return display.html(self)


def problem_of(result: Result) -> Problem:
    if result.problem is None:
        raise InputError("This result does not carry its problem, so it cannot be shown.")
    return result.problem
